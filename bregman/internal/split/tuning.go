package split

// The numbers that tune the engine. None bears on what counts as optimal.

// Which problems it takes.
const (
	// Below leastUnknowns the general engine finds the entries of any operator, and ends within a second or so.
	leastUnknowns = 1500
	// A solve costs about typicalIterations, with its subspace steps. The engine hands over when it has
	// spent what the general engine would, or after mostIterations. A conjugate gradient counts as one.
	typicalIterations, mostIterations = 500, 20000
	// An iteration costs vectorPasses per unknown besides its products. A matrix-free operator is
	// taken to cost matrixFreeEntries per row and column.
	vectorPasses, matrixFreeEntries = 60, 10
	// An interior-point solve takes about this many factorisations. A sparse one costs dissectionFlops
	// times the cube of its separator, and sparseOverhead per unknown. Its operations are sparseSpeedup
	// times as fast as an iteration's, and those of a dense one denseSpeedup times.
	factorizations, dissectionFlops, sparseOverhead, sparseSpeedup, denseSpeedup = 40, 10, 500, 5, 80
)

// The course of a solve.
const (
	// The steps and the gap are reviewed every firstReview iterations, and later after one in
	// reviewShare of those so far. A review costs about four iterations, half of which
	// is saved by skipping the gap, up to mostSkips times in a row.
	firstReview, reviewShare, mostSkips = 5, 5, 3
	// firstGoal is the relative gap at which the subspace steps begin. At ten times as much they
	// take half as long again, as the face is not yet right. After they stall, the goal falls by goalShare.
	firstGoal, goalShare = 1e-4, 1e-2
	// factoredGoal takes its place where the subspace steps have a factor, and so mend a face cheaply.
	// That halves the time of a source problem over ten time samples.
	factoredGoal = 1e-2
	// They also begin if the gap has not halved while the count of iterations grew by the
	// factor stagnation, and by leastStagnation more.
	stagnation, leastStagnation = 2, 100
	// dust is the share of the largest entry below which another may be a rounding error of zero.
	dust = 1e-13
	// mostAttempts is the number of them that may stall. The driver's patience is never the limit.
	mostAttempts, patience = 3, 100
	// flatShare over τ stands for the curvature of an f that has none. The penalties on the rows
	// follow it, and large ones magnify the rounding in their multipliers.
	flatShare = 0.1
	// progressEvery keeps the reports of progress to about a twentieth of the work.
	progressEvery = 20
)

// The steps.
const (
	// relaxation lengthens each update. The method converges below 2, but is no faster near it.
	relaxation = 1.6
	// safety is the share of the longest stable steps that is taken.
	safety = 0.95
	// firstStep is the first τ times the curvature. The best is from 1 to 100 on images.
	firstStep = 3
	// A review changes τ by the power smoothing of the ratio that it finds, up to mostChange. A ratio
	// below leastChange is not worth starting the sweeps again for.
	smoothing, leastChange, mostChange = 0.6, 1.5, 100.0
	// A step is shortened if it meets over curvatureGrowth times the known curvature, down to the
	// share leastShare. A curvature that is no longer met falls by curvatureDecay at each review.
	curvatureGrowth, leastShare, curvatureDecay = 4, 1e-12, 2
	// gradientNoise is the share of the gradient below which a change in it may be rounding.
	gradientNoise = 1e-10
	// The power method takes powerSteps for the norm of D, which then is within a few percent.
	// That of K is raised as the iterations reveal it, so it starts from firstPowerSteps.
	powerSteps, firstPowerSteps = 20, 2
	// Curvatures are brought within a factor of the typical one: exactSpread if they are exact or
	// above it, and otherwise what random estimates for columns and for rows may be short by.
	// Steps that then differ by less than evenRange are left equal.
	exactSpread, columnSpread, rowSpread, evenRange = 4, 16, 1000, 8
)

// The proximal map.
const (
	// On a graph each map takes leastSweeps up to sweptNodes, and more by the fourth root of the nodes
	// beyond. With a third as many, the flat regions of a phantom ring for ten times the iterations.
	leastSweeps, sweptNodes = 12, 1 << 16
	// For any other D it takes innerSteps, each innerRelaxation times the inverse of the norm.
	innerSteps, innerRelaxation = 6, 1.8
	// These weigh the way that the multipliers of D have come, when τ is balanced.
	sweepWeight, productWeight = 0.25, 2
)
