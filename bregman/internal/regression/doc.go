// Package regression is the engine for the lasso, the fused lasso and their like. It takes
// the penalties that package graph does, a loss of samples or a quadratic, and a few rows of A.
// From the start that package split gives it, it takes any f, D, A and G.
//
// It is an active-set method. It writes f as h(Xu), and expands an f that has no samples to
// second order. The rows of A and G, and of a D that is no graph, join those of X, and their
// augmented Lagrangian joins h (constraints.go).
//
// The proximal map of the penalties' directional derivative gives the direction of
// steepest descent (level.go). It is zero at a solution, where its flows are the
// multipliers. Elsewhere it shows which zeros to free and which ties to cut. So:
//
//	repeat                                               engine.go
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
// face from one solve to the next, or the diagonal if X is not dense and the face large
// (precondition.go). Every residual comes from X itself, so the factor may be stale
// or ill-conditioned without harm to the answer.
//
// Repeated least squares on a tall X moves to the Gram matrix, and then previews the
// points of a path without reading X (smooth.go). Package design holds the columns,
// the loss and the factor, and tuning.go the numbers that steer the method.
//
// It proves nothing infeasible or unbounded: when it stalls, the general
// engine takes over.
package regression
