package newton

// The engine's tuning numbers. All shares are of the sizes in scales.go.

// The course of a solve.
const (
	// An iteration takes at most stepsPerIteration interior-point steps, and is a setback
	// if it keeps more than the share slow of the distance. A looser rule waits longer on
	// a problem with no solution, and a stricter one restarts hard linear programmes.
	stepsPerIteration, slow = 5, 0.7
	// The setbacks that call for the certificates, which cost about two solves; that call
	// for a fresh start; and that end the solve, which leaves each start its turn.
	doubtAfter, restartAfter, patience = 2, 4, 14
	// mostRefusals is the refused candidates that call for a fresh start. With fewer, the
	// interior point of a degenerate problem has no time to show its face.
	mostRefusals = 8
	// subsolvePatience is the patience with a problem behind a certificate.
	subsolvePatience = 5
	// mostIterations is about twice what the hardest reference problems take.
	mostIterations = 100
)

// startLevels are the distances from the bounds, in typical sizes, of successive starts.
// A quadratic jams if it starts much nearer than its solution lies. Any other f is flat
// or steep far out, where its Newton steps are short.
var startLevels = [...]struct{ quadratic, other float64 }{{1, 1}, {1e3, 0.1}, {1e6, 30}}

// Typical sizes.
const (
	// The share of the anchors that exceed the typical sizes. Few do for a quadratic f, so
	// that right-hand sides which are rounding errors cannot drag the sizes down.
	quadraticExcess, otherExcess = 0.1, 0.5
	// leastDrive is the share of the typical sizes below which the ends and slopes that move u
	// call for new sizes, as those of a regulator do when its state has decayed. So does its inverse.
	leastDrive = 1e-5
	// roundedEntry is the share of a row's largest entry below which a wary start ignores another.
	roundedEntry = 1e-11
	// warmFloor is the floor of the sizes in a warm solve. In a cold one the floor falls with
	// √μ, down to leastFloor, whose square is still far from underflow.
	warmFloor, leastFloor = 1e-4, 1e-40
	// An entry of u or y of so many typical sizes may be on its way to infinity. A false
	// alarm costs time. Beyond primalRunaway a broken row can pass by its own terms.
	primalRunaway, dualRunaway = 1e6, 1e10
	// fadedShare is the share of the other slopes at which that of a sample can pass for zero.
	fadedShare = 2e-7
	// reward is the gain per unit of margin that separates samples, beside the penalties.
	reward = 1e-6
	// straight is the change of slope, as a share of it, below which f has no edge to leave.
	straight = 1e-3
)

// Interior-point steps.
const (
	// toBoundary is the share of the way to the boundary that a step goes. More is faster
	// at the end, and less central before.
	toBoundary = 0.995
	// activeShare is the least -ds/s of an active pair. It is below a half, so that a zero
	// or bound which holds with nothing to spare is exact too.
	activeShare = 0.3
	// The face is tried when the distance is below near and at most the share unsettled of
	// the pairs have switched, or below late in any case. The same face is tried again when
	// the distance has fallen by retry. An attempt in vain costs a few factorisations.
	near, unsettled, late, retry = 1e-3, 1e-3, 1e-12, 100
	// Residuals below feasible no longer count towards the distance.
	feasible = 1e-10
)

// The active-set method.
const (
	// The rounds that may fail to cut the corrections by a quarter. A warm solve has more,
	// as its alternative is a cold one.
	warmPatience, coldPatience = 3, 1
	// More corrections than fewCorrections plus the share hopeless of the pairs show that the
	// interior point was not yet near. On a face with no minimiser, fewCorrections do.
	fewCorrections, hopeless = 10, 0.02
	// A face is given up after so many Newton steps, or so many in a row that gain little.
	// One such step settles the matter for a quadratic.
	mostFaceSteps, idleSteps = 30, 3
	// coarseTolerance is the accuracy of the rounds that still correct the working set,
	// and rounding that of the last.
	coarseTolerance, rounding = 1e-6, 2e-15
	// A value below negligible is zero, and a multiplier may be out of range by dualTolerance.
	// Less would act on rounding, and more would not pass the check.
	negligible, dualTolerance = 1e-13, 1e-11
)

// The line search of an f that is not quadratic.
const (
	// wolfe is the share of the first slope that a step may leave, either way.
	wolfe, mostTrials = 0.5, 60
	// mispredicted is the error in the new gradient, as a share of the residual, at which
	// the Hessian is taken again. It is the rate at which an old one converges.
	mispredicted = 0.1
	// differenceStep is the square root of the rounding unit, at which the two errors of a
	// forward difference balance.
	differenceStep = 0x1p-26
)

// Linear systems.
const (
	// regularization is the share by which ρ and δ change their equations: its square is the
	// rounding unit, so that any order of pivots is stable. Most orders can do with less,
	// which ill-conditioned rows need. So it halves with each factorisation, down to the
	// share leastLift of itself, and grows by liftGrowth where a pivot has the wrong sign.
	regularization, leastLift, liftGrowth, mostLift = 1e-8, 1e-3, 8, 1e9
	// faceDamping is the lift at which rounding moves a multiplier by about 1e-9 of its size.
	faceDamping = 10
	// looseRegularization replaces it if the factor lacks rows, as conjugate gradients then
	// pay for large penalties.
	looseRegularization = 1e-3
	// leastRegularization keeps the pivots of a singular Hessian positive.
	leastRegularization = 1e-14
	// The Krylov method keeps this share of ρ and δ. With thinTrace it solves the worst
	// conditioned faces, and with thickTrace it takes no long steps on singular ones.
	thickTrace, thinTrace = 1e-2, 1e-6
	// forcing is the share of the residuals that a solve may leave, down to krylovNoise.
	forcing, krylovNoise = 1e-2, 1e-14
	// The most Krylov steps, each of which stores two vectors, and the most of conjugate gradients.
	interiorKrylovSteps, faceKrylovSteps, mostCGSteps = 10, 40, 1500
	// The limits on a factorisation: the entries of the matrix and of its factor, and the
	// operations, which take a few seconds. Beyond them conjugate gradients take over.
	maxEntries, maxFill, maxFlops = 16 << 20, 48 << 20, 1e11
	// shortRow is the most entries that a row of X may have for its outer product to be formed.
	shortRow = 8
	// denseOrder is the largest n for which a Hessian that is known by its products is stored.
	denseOrder = 512
	// probeWork bounds rows × columns of a matrix-free operator whose entries are found by
	// products with unit vectors, and probeEntries those entries. fewProbes such products
	// are always worth taking.
	probeWork, probeEntries, fewProbes = 1 << 24, 1 << 21, 300
)
