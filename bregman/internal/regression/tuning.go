package regression

// The numbers that tune the engine. None bears on what counts as optimal.

// Which problems it takes.
const (
	// maxConstraints is the most rows of A. Each lengthens every dense column.
	maxConstraints = 32
	// The general engine is as fast below these numbers of unknowns: with any f, and
	// on a graph with the fill of a volume.
	leastFitted = 32
	leastVolume = 10000
	// bandShare is the share of the columns below which the rows of a sparse X span
	// so few that the general engine's sparse factor is the faster.
	bandShare = 1.0 / 16
)

// When it gives up.
const (
	maxIterations     = 150   // working sets in one solve
	patience          = 4     // those among them that gain nothing
	maxRounds         = 300   // releases within one working set
	maxIdleRounds     = 3     // those in a row that lead nowhere
	maxConjugateSteps = 2000  // on one face
	maxStagnantSteps  = 50    // those since the least gradient, beyond as many as led to it
	maxSteps          = 20000 // on all faces of one solve
	maxBacktracks     = 60    // in one line search
	maxUpdates        = 30    // of the multipliers, for one working set
)

// How exactly it solves.
const (
	// accuracy is the residual to reach, as a share of Tol times the size of the
	// problem. The check grants an entry without a penalty about five times this.
	accuracy = 2e-5
	// relaxedAccuracy is the share of Tol times its weight for an entry with a penalty. The
	// check grants it twice the whole.
	relaxedAccuracy = 0.8
	// leastAccuracy is that share of the size at the limit of double precision.
	leastAccuracy = 0x1p-52
	// tightening multiplies the accuracy after the check has refused a point.
	tightening = 0.05
	// A face is solved until its reduced gradient has fallen by these factors: loosely
	// while parts are being freed, and tightly after that.
	looseForcing = 0.05
	tightForcing = 1e-5
	// outerForcing is the share of the whole residual that is left on a working set, when the start
	// is a first-order method's. Its working set is sure to change, which would waste an exact solve.
	outerForcing = 1e-2
	// roundCost is the ratio of a product with the working set to one with the face from
	// which each face is solved exactly, to save rounds.
	roundCost = 10
	// Conjugate gradients go on outside the face until the decrement has fallen by
	// leaveShare, or for leaveSteps. A better step merges more of the right parts at once.
	leaveShare = 1e-2
	leaveSteps = 20
	// leaveEvery is the number of those steps between two looks at the constraints.
	leaveEvery = 4
)

// The working set and the faces.
const (
	// lookahead multiplies the kinks when a working set is chosen, so that it takes
	// in what is about to be freed, as the strong rules do. Less means fewer passes
	// over X, but longer ones over the working set.
	lookahead = 0.95
	// leastCells is how many cells a dense working set may gain at once, if that is
	// more than twice the parts of the last face. Each must be copied from X.
	leastCells = 800
	// leastGrowth is how many parts a small factorised face may gain at once, and leastRoom
	// one that has as many parts as samples.
	leastGrowth = 16
	leastRoom   = 2
	// gramShape is the ratio of samples to unknowns from which repeated solves of least
	// squares work on the Gram matrix. gramIterations is how often one solve may correct
	// that by the true gradient, before the matrix counts as too ill-conditioned.
	gramShape      = 2
	gramIterations = 4
	// passesPerSolve is about what a warm solve costs without it, in products with X.
	passesPerSolve = 10
)

// Line searches.
const (
	// armijo is the share of the predicted decrease that a step must achieve. It is large,
	// as a poor projected step fixes the wrong parts.
	armijo    = 0.1
	backtrack = 0.4
	// leastCurvature, relative to the metric, keeps a step along a flat direction finite.
	// noiseCurvature keeps it short where the slope may be all rounding. It is
	// no more than the shift on a factor, so it never shortens Newton's step.
	leastCurvature = 1e-30
	noiseCurvature = 0x1p-40
)

// The metric and the preconditioner.
const (
	// metricRange is the least ratio of curvatures that a proximal map is given. It adds and
	// subtracts them, so a smaller one would be lost.
	metricRange = 1e-10
	// maxOrder bounds the factor's memory, and maxSolveCost the time of a solve with
	// it, in conjugate steps.
	maxOrder     = 4096
	maxSolveCost = 8
	// matrixSpeedup is how much faster a multiply-add is in a product of matrices than
	// in one with a vector, and sampleCost what a step costs per sample besides its products.
	matrixSpeedup = 5
	sampleCost    = 8
	// slowStep is the ratio of successive decrements from which a step counts as slow.
	slowStep = 1e-3
	// leastDiagonal keeps the diagonal, relative to the metric, from vanishing where
	// the loss is flat.
	leastDiagonal = 1e-8
)

// A schedule steers the method of multipliers. A penalty is given as the curvature of its row in
// the metric. A large one speeds the multipliers up, but makes projected steps fail.
type schedule struct {
	// The penalty starts at first, and grows when the ratio of successive violations is above slow.
	first, growth, slow float64
	// forcing is the accuracy of a solve, relative to the last violation.
	forcing float64
}

// A few rows cost conjugate gradients a few steps, whatever their penalty. Many rows cost them
// its square root.
var fewRows, manyRows = schedule{1e2, 30, 0.02, 0.02}, schedule{3, 4, 0.3, 0.1}

const (
	lastPenalty = 1e8
	// violationShare is the violation that is left, relative to the residual.
	violationShare = 100
)
