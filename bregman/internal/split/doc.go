// Package split is the engine for problems that are too large to factorise. It takes any
// smooth f, any D, A and G, and bounds, and needs only their products.
//
// It is split Bregman with f and the constraints linearised, which is a primal-dual method
// (iterate.go). Write K for A above G, P for the penalties and the bounds, and y for the
// multipliers of K. With a step τ, one iteration is
//
//	x = prox of τP at u - τ(∇f(v) + c + Kᵀy)             penalty.go
//	y = y + ρ(K(2x - u) - b)                             the Bregman update
//	v = v + σ/(1 + σ)·(2x - u - v)
//	u = x
//
// and u, v and y are over-relaxed. The gradient is taken at the running average v, which
// gives the method Nesterov's acceleration (Lan and Zhou, 2018). On a chain the proximal map
// is exact. For any other D it is a few Bregman updates of the multipliers of Du, which
// cost no product with X or A. The engine measures the curvature of f and the norm of K as
// it goes, and balances τ between the primal and the dual progress (steps.go).
//
// Iterations come near the solution quickly, but not to the tolerance. So once the duality
// gap is small, one exact proximal map gives exact zeros and ties, and the active-set method
// of package regression takes the subspace steps from there (engine.go). It keeps the ties
// of a graph exactly, and enforces all other rows by the method of multipliers. If it stalls,
// the iterations go on, and it tries again from nearer.
package split
