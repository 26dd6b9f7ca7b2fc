// Package newton is the general engine of the auto method. It takes any problem, and
// goes on where a structured engine stalls.
//
// # Rows
//
// Stack K = [I; D; A; G; B]. Each row t of Ku has a weight on |t| and two bounds, which
// are equal for an equality. B has a row per budget: with the signs of its terms fixed, or
// smoothed, a budget is linear, and its multiplier raises the weights (rows.go, budgets.go).
//
// # A solve
//
// Two methods move one iterate (iterate.go), and engine.go has them take turns.
//
//  1. Interior-point steps (Mehrotra's) approach the solution. Each bound has a slack,
//     and each |t| is split in two, but both are eliminated before the Newton system is
//     solved (interior.go, path.go).
//  2. Their predictor shows the face: which rows are held at zero or at a bound, and the
//     signs of the others (face.go).
//  3. An active-set method minimises on that face, to rounding, and corrects the working
//     set a few times. If that fails, step 1 goes on from where it was (activeset.go).
//  4. The result is projected, so that zeros, active bounds and ties are exact, and so is
//     every multiplier that should vanish. That is the candidate (project.go).
//
// A warm solve begins at step 3 with the face of its start, and keeps the last factor if
// that face is the same. So does a problem with no inequality and no kink. An interior
// point that jams, or whose candidates keep failing, starts again further from the bounds.
//
// An f that is not quadratic gets a line search, in which a NaN or Inf shortens the step.
// A caller's own f stays within the bounds until its face is known (search.go, domain.go).
//
// # Linear systems
//
// Both phases solve the same system (system.go). A sparse LDLᵀ factor, analysed once,
// holds it with proximal terms on u and on the multipliers. Each solve with the factor is
// then a Bregman iteration, which needs neither a definite Hessian nor independent rows,
// and a Krylov method speeds those up where they are slow. On a face, least squares is
// refined with products by X, so it loses digits to the condition of X and not to its square.
//
// Constraints and long rows (of a wide X, of the factors of a low-rank Q) border the
// matrix instead of filling it. The Hessian of a tall dense X is formed, and so is that of a
// caller's f of up to 512 unknowns; either is kept while it predicts the gradient well. A
// small matrix-free operator is probed for its entries, and so is a large one with short
// rows. Any other, or a part whose fill would be too great, enters the factor by its
// diagonal, and conjugate gradients do the rest: a large problem is never made dense.
//
// # Units
//
// The data are neither copied nor scaled. Package balance gives each unknown a typical size
// to start from (typical.go). From then on every residual, proximal term and tolerance is a share of the
// terms of its own equation at the iterate (scales.go). So the iterates are the same, to
// rounding, in any units of the unknowns, the rows and the objective.
//
// # No solution
//
// When the iterates run off or stall, the engine solves other problems whose solutions are
// the certificates (diverge.go): the least sum of violations, and the steepest ray.
// Nothing can be proved of a caller's own f. If it has no minimiser, the solve stalls.
package newton
