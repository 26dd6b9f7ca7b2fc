// Package linalg provides the linear operators that describe a problem, and
// two ways to solve positive definite systems with them.
//
// Everything is an [Operator]. The types here store structure instead of
// zeros, and the solver recognises them and takes the matching fast path:
//
//   - Hessians and data: [Dense], [Diagonal], [LowRank], [BlockDiagonal], [CSR].
//   - Differences: [Difference], [Grid], [Graph], [NewHigherDifference],
//     [NewDividedDifference].
//   - Measurements of signals and images: [Convolution], [Transform], [Selection].
//   - Constraints: [BlockBidiagonal], or any of the above.
//   - Combinations of operators: [Sum], [Product], [Stack], [Kronecker].
//
// [FromMatrix] adapts gonum's matrices and those of
// github.com/james-bowman/sparse. Any other type with the three methods of an
// Operator is a matrix-free operator.
//
// The operators of this package never change, and are safe for concurrent use.
// A constructor copies the slices that it is given, but may share the storage of
// a dense matrix. It returns an error for bad sizes and indices. Entries that are
// NaN or infinite are reported by the solver, along with the field that holds
// them; only a [Convolution] refuses them itself. Slices that a method returns
// belong to the operator: do not modify them.
package linalg
