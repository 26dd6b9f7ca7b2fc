package inspect

import (
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// borrowedShare is the part of another unknown's curvature that counts as rounding.
const borrowedShare = 1e-13

// Allowance returns the negative curvature that counts as rounding in each entry of q,
// beyond a share of its own. The variance of a riskless asset has none of its own to be
// small beside, so it borrows that of the unknowns with which it shares a row of the given
// matrices. Their entries in that row convert the units.
func Allowance(q linalg.Operator, matrices ...linalg.Operator) []float64 {
	n, _ := q.Dims()
	diagonal, allowance := make([]float64, n), make([]float64, n)
	model.AddDiagonal(diagonal, q, 1)
	for _, op := range matrices {
		s := linalg.ToCSR(op)
		rows, _ := s.Dims()
		for i := range rows {
			cols, vals := s.Row(i)
			var most float64
			for k, j := range cols {
				most = max(most, diagonal[j]/(vals[k]*vals[k]))
			}
			for k, j := range cols {
				allowance[j] = max(allowance[j], simd.FiniteOrZero(borrowedShare*most*vals[k]*vals[k]))
			}
		}
	}
	return allowance
}
