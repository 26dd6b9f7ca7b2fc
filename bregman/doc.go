// Package bregman solves
//
//	minimise   f(u) + cᵀu + τ₁‖u‖₁ + τ₂‖Du‖₁
//	subject to Au = b,  g_lower ≤ Gu ≤ g_upper,  lower ≤ u ≤ upper
//
// and to budgets on weighted ℓ1 norms of u and Du, for a smooth convex f,
// by split Bregman iterations with subspace acceleration.
//
// Describe the problem with a [Problem], taking f from package loss and the
// operators from package linalg, and call [Solve]. A [Solver] keeps its setup,
// so that a new τ, c or limit is a cheap re-solve from the last solution.
//
// The status [Optimal] means that the optimality conditions were checked on the
// problem as given, and hold to [Settings].Tol. The zeros of such a solution are
// exact, and so are its ties wherever a row of D is a difference of two entries.
//
// The package never modifies its inputs, prints, or reads the clock, and leaves
// no goroutine behind. The same input gives the same bits on one machine and
// backend, whatever the number of threads.
//
// The methods follow V. De Simone, D. di Serafino and M. Viola, "A
// subspace-accelerated split Bregman method for sparse data recovery with joint
// ℓ1-type regularizers", Electronic Transactions on Numerical Analysis, 2020.
package bregman
