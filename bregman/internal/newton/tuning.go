package newton

const epsilon = 0x1p-52

var (
	regularization      = env("REG", 1e-8)
	looseRegularization = env("LOOSE", 1e-3)
	leastRegularization = env("LEAST", 1e-14)
	trace               = env("TRACE", 1e-6)
	liftGrowth          = env("LIFT", 8)
	mostLift            = 1e9
	forcing             = env("FORCING", 1e-2)
	krylovNoise         = env("NOISE", 1e-14)
	interiorKrylovSteps = int(env("IK", 10))
	faceKrylovSteps     = int(env("FK", 20))
	toBoundary          = env("BOUNDARY", 0.995)
	activeShare         = env("ACTIVE", 0.3)
	leastFloor          = env("FLOOR", 1e-40)
	warmFloor           = env("WFLOOR", 1e-4)
	coarseTolerance     = env("COARSE", 1e-6)
	rounding            = env("ROUND", 2e-15)
	negligible          = env("NEG", 1e-13)
	mostSweeps          = int(env("SWEEPS", 40))
	overRelaxation      = env("SOR", 1.5)
	objectivePull       = env("OP", 0.1)
	anchorPull          = env("APULL", 0.01)
	quantile            = env("Q", 0.9)
	warmPatience        = int(env("WP", 3))
	late                = env("LATE", 1e-12)
	near                = env("NEAR", 1e-3)
	unsettled           = env("UNSETTLED", 1e-3)
	retry               = env("RETRY", 100)
	slow                = env("SLOW", 0.7)
	feasible            = env("FEASIBLE", 1e-10)
	dualTolerance       = env("DUAL", 1e-11)
	startLevel          = env("LEVEL", 1)
	useDual             = env("USEDUAL", 1)
	runaway             = env("RUNAWAY", 1e10)
	reward              = env("REWARD", 1e-6)
	doubt               = int(env("DOUBT", 2))
	asidePatience       = int(env("AP", 5))
	patience            = int(env("PATIENCE", 14))
	interiorNoise       = env("INOISE", 1e-14)
	iforcing            = env("IF", 1e-2)
	predictorK          = int(env("PK", 0))
	secondOrder         = env("SO", 1)
	saturated           = 16.0
	waiting             = env("WAIT", 1)
	curvedQuantile      = env("CQ", 0.5)
	curvedLevel         = env("CL", 1)
	vanish              = env("VANISH", 10)
	shortStep           = env("SHORT", 0.5)
	correctors          = int(env("GONDZIO", 2))
	restartAfter        = int(env("RA", 4))
	mostRestarts        = int(env("MR", 2))
	restartGrowth       = env("RG", 1e3)
	jammed              = env("JAMMED", 1e-8)
	budgetPower         = env("BP", 0.5)
	differenceStep      = 0x1p-26
	leastShare          = env("SHARE", 0.1)
	budgetSlope         = 0.7
	interiorTrace       = env("ITRACE", 1e-2)
	faceTrace           = env("FTRACE", 1e-2)
	leastLift           = env("LL", 1e-3)
	leastLeast          = env("LEASTLEAST", 1)
	idleSteps           = int(env("IDLE", 4))
	hopeless            = env("HOPELESS", 0.02)
	coldPatience        = int(env("CP", 1))
)

const (
	mostIterations    = 100
	stepsPerIteration = 5
	mostCGSteps       = 1500
	mostFaceSteps     = 30
	mostTrials        = 60
	wolfe             = 0.5
	mispredicted      = 0.1
	maxEntries        = 16 << 20
	maxFill           = 48 << 20
	maxFlops          = 4e10
)
const settledSize = 0.1
