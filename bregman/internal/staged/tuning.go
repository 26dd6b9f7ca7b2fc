package staged

// These are all of the engine's tuning constants. Those that only bear on speed were
// set on bench's portfolio, limit and backtest benchmarks, where most have a flat
// optimum. None bears on what is called optimal.

// What the engine takes, and when it gives up.
const (
	// maxTerms is the most long rows that may touch a stage, on average. Each is
	// stored densely over its stages, and may widen their fronts.
	maxTerms = 64
	// A row of G is short, and not stored densely, if it has at most shortRow
	// entries or 1/shortShare of a stage's. An active one costs their square.
	shortRow   = 2
	shortShare = 16
	// maxFactor is the most entries that a factorisation may store. A larger face is
	// left to the sweeps, for as long as they halve their residual every idleSweeps.
	maxFactor  = 1 << 26
	idleSweeps = 80
	// The engine hands over after maxIterations in all, after maxRounds of descent and
	// one more per chain, or at patience setbacks. More would finish a few problems,
	// and delay all the others.
	maxIterations = 20000
	maxRounds     = 300
	patience      = 12
)

// The scales. With h the mean curvature and t the mean τ over a stage's size, the
// unit of σ is h + slopeChange·t, and the first ρ is rhoSlope·t + √(th) + a share of h.
const (
	slopeChange = 0.4
	// A larger ρ finds zeros and ties sooner, and a smaller one the values between them.
	rhoSlope = 0.3
	// The share of h is rhoFree, plus rhoLimited where bounds or inequalities may
	// take up any part of the gradient.
	rhoFree    = 1e-5
	rhoLimited = 2.0
	// normShare is the usual length of the shortest solution of Au = b beside the true one.
	normShare = 0.3
	// leastShare is how far below its usual size anything is taken to be.
	leastShare = 1e-3
)

// The sweeps.
const (
	// relaxation lies between 1 and 2. Near 2 it is fastest, but can oscillate.
	relaxation = 1.7
	// totalRelaxation is that of a total, whose swings would shake all its shares.
	totalRelaxation = 1.0
	// seedShare is the part of the first penalty's weight that a cold start's subgradients get.
	seedShare = 0.8
	// bandRho is the least ρ, in units of the band's norm, that is stable at that relaxation.
	bandRho = 1.7
	// A block is taken as rank one plus a rest if ρ is at least rankOneRho times the norm of its rest, by powerSteps of
	// the power method. Less can diverge. Under rankOneCurvature times h it is not worth trying.
	rankOneRho       = 0.9
	powerSteps       = 3
	rankOneCurvature = 2.0
	// With k factors among n chains, the rest's norm is about n/k times h. So it also takes
	// ρ ≥ rankOneFactors·(n/k)·rankOneCurvature·h.
	rankOneFactors = 0.05
	// firstBatch sweeps come before the first review, and from leastBatch to batch between
	// later ones. A review costs about two sweeps, and counts the changes of face in the last leastBatch.
	firstBatch = 12
	batch      = 8
	leastBatch = 4
	// A change of ρ costs new inverses, so it must be by minRhoChange on average. One
	// estimate is trusted for maxRhoChange. After maxRhoChanges it stays, so that the
	// sweeps converge.
	minRhoChange  = 2.5
	maxRhoChange  = 20.0
	maxRhoChanges = 12
	// ρ stays within these factors of its first value. The estimates run away if z
	// or its multipliers stand still, as on an infeasible problem.
	rhoBelow = 1e4
	rhoAbove = 30.0
	// longAscent and shortAscent are the rows' steps, as shares of the most that one
	// row alone could take. A long row's grows by gainGrowth, up to maxGain times.
	// Longer steps meet a row sooner, until rows that overlap overshoot.
	longAscent  = 0.3
	shortAscent = 0.5
	gainGrowth  = 1.3
	maxGain     = 15.0
	// maxRatio is the largest share of a total that the prox takes as a bound. Beyond it
	// the row moves the total more than the entry.
	maxRatio = 1.0
	// If the state grows by divergence between reviews, the steps are cut by ascentCut.
	divergence = 10.0
	ascentCut  = 4.0
	// The prox stops guessing at a stretch once it has pooled mostPooled times its entries,
	// which keeps the time linear.
	mostPooled = 2
	// sweptShare is the residual, in units of the tolerance, at which a sweep is worth checking.
	sweptShare = 1e-3
)

// The shortlist.
const (
	// shortlistCost is the least cost of a sweep that repays copying a part of the problem.
	shortlistCost = 1e6
	// It has shortlistRoom times the chains that are not zero, and at most shortlistShare of all.
	shortlistRoom  = 2.0
	shortlistShare = 0.5
	// maxShortlists is the most shortlists in a solve. The whole problem's descent mends what the last one missed.
	maxShortlists = 2
)

// When the descent takes over. The sweeps go on until they have cost what it would.
const (
	// It is taken to need leastRounds + changes^changePower rounds, at most mostRounds.
	// Under inequalities it is a round for each change, at most mostLimitRounds. A round
	// costs a factorisation and roundSweeps sweeps.
	leastRounds     = 1.0
	changePower     = 0.45
	mostRounds      = 12.0
	mostLimitRounds = 200.0
	roundSweeps     = 0.6
	// A warm start skips the sweeps if a factorisation costs at most warmSweeps of them.
	warmSweeps = 6.0
	// coldShare is the part of a cold start's cost that a warm one may waste (worseThanCold).
	coldShare = 0.5
	// farViolation is the relative residual at which a face is far from meeting its
	// long rows. The descent mends that slowly, so the sweeps keep such a face for up
	// to unmetSweeps, which is also how long an infeasible problem waits for its proof.
	farViolation = 0.04
	farShare     = 0.1 // of a row's expected size, which that residual is also relative to
	unmetSweeps  = 150
)

// The rows' penalty σ (sigma.go).
const (
	// It starts at firstSigma, or at settledSigma over the entries that still change face,
	// of which a warm start is taken to have none.
	firstSigma   = 10.0
	settledSigma = 300.0
	// It stays below maxSigma, but for rows that are nearly dependent.
	maxSigma  = 1e5
	lastSigma = 1e10
	// By the openings per unknown: up to fewOpenings it grows by fastGrowth, and up to
	// manyOpenings by sigmaGrowth.
	fewOpenings  = 0.02
	manyOpenings = 0.5
	fastGrowth   = 25.0
	sigmaGrowth  = 5.0
	// It grows by farGrowth while the face is far from meeting its rows.
	farGrowth = 2.0
)

// A round of descent.
const (
	// Between two stages there is room for the ends of leastRoom openings, and of roomShare
	// for each run that ends or begins there, times a factor that grows and falls by roomGrowth.
	// More saves rounds, but most close again.
	leastRoom  = 2.0
	roomShare  = 0.4
	roomGrowth = 2.0
	// A step is confined to the edges that it crosses if that costs at most confineShare times
	// a factorisation and searchSweeps sweeps. Closing one edge avoids several others.
	// Beyond searchEdges the search is always tried first.
	searchEdges  = 64
	confineShare = 1.5
	searchSweeps = 0.5
	// One factor takes closingBatch edges at a time, the nearest first, and maxClosings in
	// all: a pivot costs their square. Beyond pivotsPerEdge, rounding is making the pivots cycle.
	closingBatch  = 24
	maxClosings   = 384
	pivotsPerEdge = 3
	// If those will not do, the gradient is scaled down, as far as leastScale.
	leastScale = 0x1p-30
	// damping is a further shift of the system until the face has settled. On a singular
	// face the free step is otherwise so long that confining it cancels every digit.
	damping = 1e-6
	// In the first updateRounds, y is updated on a face with at most manyOpenings.
	updateRounds = 30
	// The projected search shortens its step by backtrack, down to leastStep. The gradient's scale
	// falls by it too, and grows back to exactly one as it is a power of two.
	backtrack = 0.25
	leastStep = 0.05
	// leastRefinement is the factor by which a refinement must cut the residual. If it
	// is slower, a new factor with a larger σ is the cheaper way.
	leastRefinement = 8.0
	// A direction of y that the face cannot resist is found in farkasSteps solves, and y
	// goes aheadGrowth times as far along it each time. Too far takes rounds to undo.
	farkasSteps = 4
	aheadGrowth = 2.0
)

// What counts as rounding, each beside its own terms.
const (
	// exact is the residual of a row at which refinement ends, and nearlyExact one at
	// which it may cease to gain.
	exact       = 1e-14
	nearlyExact = 1e-12
	// roughGain is the least gain that opens a face before the check has asked for
	// more. σ amplifies rounding to not far below it.
	roughGain = 1e-7
	// negligible is a multiplier whose wrong sign is no reason for another round.
	negligible = 1e-11
	// snapShare is the distance from an edge within which a run is put on it.
	snapShare = 1e-11
	// overshoot is the share of a confined step by which it may miss an edge.
	overshoot = 1e-7
	// dependent is the share of an edge's pivot that must be left after the active edges,
	// and redundant that of a row of A after the earlier rows.
	dependent = 1e-9
	redundant = 1e-13
	// leastSpecific is the least diagonal, beside the mean curvature, that Woodbury's
	// formula may divide by.
	leastSpecific = 1e-6
	// The system's shift is shiftShare·max(σ, shiftSigma): a little more than the
	// rounding of its largest entries. It grows by shiftGrowth, shiftTries times at most.
	shiftShare  = 1e-15
	shiftSigma  = 1e3
	shiftGrowth = 100.0
	shiftTries  = 6
)

// Sizes at which one kernel overtakes another.
const (
	// parallelCost is the least cost of a sweep that repays a second thread.
	parallelCost = 1e5
	// window is the number of entries of the fronts that threads assemble at a time.
	window = 1 << 16
	// panel is the number of pivots between two looks at cancellation.
	panel = 192
	// smallFactor is the most entries of a front's factor for which plain loops beat two kernels.
	smallFactor = 200
	// maxExplicit is the largest block whose inverse repays forming it, over two triangular solves.
	maxExplicit = 256
	// chunk is the number of columns of F that are scaled at a time, to stay in the cache.
	chunk = 256
	// Under 1/sparseShare of the chains are better read by their own columns of F.
	// Each such column also costs as much as columnCost entries.
	sparseShare = 3
	columnCost  = 24
)
