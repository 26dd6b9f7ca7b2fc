package trend

import "github.com/sbsa/sbsa/bregman/internal/spline"

// The active-set method. None of these bears on what is certified.
const (
	// firstReach is how many knots on each side can shorten a knot's step. A shorter
	// reach drops more knots at once, and more often raises the objective.
	firstReach = 3
	// patience is the number of idle iterations after which the reach grows fourfold
	// and the jumps are refined. After twice as many, every other one adds a single row.
	patience = 3
	// mostIdle is the number of idle iterations that make a stall.
	mostIdle = 8 * patience
	// mostIterations is several times what the hardest problems take: the corners of
	// a noiseless line, at order 4 on a million samples.
	mostIterations = 2000
	// progressEvery spaces out the reports of progress, each of which costs as much as
	// ten iterations with few knots.
	progressEvery = 10

	// A row enters when its multiplier exceeds its limit by enteringShare of the tolerance,
	// and a spline is proposed when none does by finalShare. Without a margin between the
	// two, each new knot on a smooth curve would push a neighbour just over.
	enteringShare, finalShare = 0.4, 0.8

	// trustedMiss is the largest error in the multipliers, as a share of their violation,
	// at which they are used unrefined.
	trustedMiss = 0.01
	// An objective has fallen or risen if it has moved by these shares. An unrefined one
	// may also be off by as much as its multipliers, up to mostRounding.
	visibleGain, visibleRise, mostRounding = 1e-14, 1e-9, 1e-4
)

// The first guess. The suite "trend" of bench/peers has cases on both sides of it.
const (
	// shortWindow keeps the interior-point method's rows in cache, and its margins small.
	shortWindow = 4096
	// longWindow does that for the active-set method. With fewer knots than one in longProbe
	// samples, a million have too few to slow it down.
	longWindow, longProbe = 1 << 15, 1 << 10
	// marginProbes is the length of a window's margin, in probes. What it leaves wrong
	// costs iterations over the whole series.
	marginProbes = 4
	// knottyShare is the root mean square of the probes' multipliers, as a share of their
	// limits, beyond which a window is solved by itself.
	knottyShare = 0.5
	// mostWindowIterations is four times the usual number.
	mostWindowIterations = 200
	// toBoundary is the share of the way to the boundary that a step goes.
	toBoundary = 0.99
	// finalBarrier is the share of the first μ at which nearly every knot is clear.
	finalBarrier = 1e-6
	// mostInteriorSteps is three times the usual number.
	mostInteriorSteps = 40
)

// shortProbe is, for each order, a few times the distance between knots at which the
// interior-point method and the active-set method take equally long.
var shortProbe = [spline.MaxOrder + 1]int{2: 16, 3: 64, 4: 128}
