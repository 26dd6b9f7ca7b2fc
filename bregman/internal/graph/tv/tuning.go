package tv

// The estimate. None of these affects the result, only the time taken.
const (
	// relaxation shortens each edge's exact step. With momentum, sweeps of whole steps
	// are at the edge of stability.
	relaxation = 0.95
	// damping sets the momentum of sweep k, which is k/(k+damping). Nesterov's 3 leaves
	// the flows ringing for longer.
	damping = 5
	// settled is the motion that ends the sweeps, times their number: about the
	// relative error left in the flows. Halving it costs a fifth more sweeps, and saves
	// most in the cuts where the flat regions are large.
	settled = 0.03
	// diverging is the same measure where momentum has made the sweeps unstable, as it does
	// round a hub. Flows that gather speed steadily grow like the square, and stay below it.
	diverging = 2
	// trialSweeps come before the choice of a start, which is a coarser graph's if they fill
	// less than the share fewFull of the edges. Above that the coarser graphs cost what they save.
	trialSweeps, fewFull = 16, 0.04
	// refiningSweeps follow such a start, or fewer if the vectors are not full. Half as
	// many leave more to the cuts than they save.
	refiningSweeps = 200
	// sweepsPerWidth bounds those on a thin graph, where they need only cross it sideways.
	sweepsPerWidth = 12
	// leastCoarsened is the fewest nodes that those sweeps cannot cross by themselves.
	leastCoarsened = 64
	// A coarser graph may keep these shares of the nodes and edges. Trees and random graphs
	// keep more, and have short paths anyway.
	mostNodes, mostEdges = 0.6, 0.8
	// sweepsPerSide bounds the sweeps by a multiple of the side of a square of as many
	// nodes. A graph that needs more is long and thin or has hubs, and is easier to cut.
	sweepsPerSide = 4
	// sweepsPerLook is the number of sweeps between two measures of the motion.
	sweepsPerLook = 8
	// widestRange keeps single precision from overflowing.
	widestRange = 0x1p40
	// leastBand is the fewest nodes that are worth a thread's while.
	leastBand = 1 << 14
	// longestRun keeps a sweep within a few rows of a grid at a time.
	longestRun = 512
	// openRuns is the number of distances for which a run can be under way: enough for
	// the axes of a grid, and few enough to search.
	openRuns = 8
)

// The cuts.
const (
	// roundoff is the relative difference below which two levels are one.
	roundoff = 0x1p-48
	// maxRounds bounds the withdrawals of predicted cuts. Each one raises the
	// dual objective, so they end; the bound is a guard against rounding.
	maxRounds = 40
	// nearlyFull is the share of its capacity beyond which a spanning tree avoids an edge.
	nearlyFull = 0.99
	// pollEvery is the number of nodes or edges between two looks at the Stopper.
	pollEvery = 1 << 14
)
