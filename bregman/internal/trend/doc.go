// Package trend is the engine of the auto method for trend filtering: a separable f,
// differences of order 2 to 4 in D, and nothing else. The samples may be weighted,
// missing and unevenly spaced, and each row of D may have a weight of its own.
//
// The solution is a discrete spline, whose knots are the rows of D at which it jumps.
// The engine is a primal active-set method on those knots, with the subspace step as
// its only step (activeset.go). Package spline minimises over a face, at a cost that
// grows with the knots and not with the samples, and finds the multipliers in one pass.
//
// It departs from the textbook method twice, so that the iterations grow only slowly
// with the number of knots (workingset.go). A row enters between every two knots
// where the multipliers break their limits, and the ratio test is local, so that
// knots far apart are dropped together. That may raise the objective. Such an
// iteration is undone, and the test is widened, in the end to the textbook's.
//
// The first working set comes from windows of the series, each solved by itself
// (guess.go). That keeps the time per sample from growing with the length. Where knots lie
// only a few samples apart, most would be added and dropped several times before they
// settled, so such windows go to an interior-point method (interior.go).
//
// Iterations run in double precision until its rounding would decide what enters or
// leaves, and then refine in double-double. The check is model's checkTrend.
//
// In the counts, a minimisation over a face is an acceleration and a factorisation, an
// iteration within a window an inner iteration, and an iteration undone a safeguard.
package trend
