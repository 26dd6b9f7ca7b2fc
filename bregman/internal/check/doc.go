// Package check alone decides whether a problem is solved, infeasible or unbounded. Package
// model states the problem.
//
// The budgets' multipliers λ ≥ 0 raise the weights of the penalties, to L1 + Absᵀλ
// and L2 + AbsDᵀλ. A point is optimal when u is feasible, v and λ are zero on the
// rows that are slack, z is a subgradient of the second penalty at Du, and
// -(∇f(u) + c + Aᵀy + Gᵀv + Linearᵀλ + Dᵀz) is a subgradient at u of the first
// penalty plus the bounds. Start reading at check.go.
package check
