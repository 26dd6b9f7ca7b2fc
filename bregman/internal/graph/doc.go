// Package graph holds the engines of the auto method for a D whose rows are
// weighted differences of two entries: no D, chains, grids with or without a
// mask, graphs, and any explicit matrix of that form.
//
// Both engines rest on one operation, the exact proximal map of the two
// penalties and the bounds. It returns exact zeros and ties, and the multiplier
// of every row of D. On a chain, or a set of paths, it is package prox's direct,
// linear-time map. On any other graph it is package tv's: coordinate ascent estimates
// the multipliers, and minimum cuts finish exactly.
//
// # Denoising
//
// When f is separable and strictly convex and only bounds constrain u, the problem is
// that map. It is solved in one iteration, to rounding, whatever the tolerance. Entries
// with no curvature, which are missing data, take a few (denoise.go).
//
// # Fitting
//
// The fitter, which a Result names "regression", is an active-set method. It writes
// any other f as h(Xu), with the identity for X if f has no samples. The rows of A
// join those of X, and their augmented Lagrangian joins h (constraints.go).
//
// The proximal map of the penalties' directional derivative gives the direction of
// steepest descent (level.go). It is zero at a solution, where its flows are the
// multipliers. Elsewhere it shows which zeros to free and which ties to cut. So:
//
//	repeat                                               fit.go
//	    restrict the problem to a working set            working.go
//	    repeat                                           restricted.go
//	        minimise over the face                       subspace.go
//	        while that leaves it, project, and again     face.go
//	        enter the face of the steepest direction
//	    until that direction is zero on the working set
//	until it is zero on the whole problem
//
// A face has one unknown per connected set of tied entries, and is minimised over by
// conjugate gradients. Their preconditioner is a Cholesky factor that follows the
// face from one solve to the next, or the diagonal if X is sparse and the face large
// (precondition.go). Every residual comes from X itself, so the factor may be stale
// or ill-conditioned without harm to the answer.
//
// Repeated least squares on a tall X moves to the Gram matrix, and then previews the
// points of a path without reading X (smooth.go). Package design holds the columns,
// the loss and the factor, and tuning.go the numbers that steer the method.
//
// The fitter proves nothing infeasible or unbounded: when it stalls, the general
// engine takes over.
package graph
