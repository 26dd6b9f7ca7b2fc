package newton

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// scales gives every quantity a size in its own units, so that the engine compares
// only like with like. The data are neither copied nor scaled.
type scales struct {
	// What the data suggest: the size of a term of the objective, and of each row of Ku.
	objective float64
	typical   []float64

	// The sizes at the iterate. Each entry of u and y counts as at least floor
	// times its typical size, so that none of these is zero.
	floor      float64
	row        []float64 // of the terms of each row of Ku
	column     []float64 // of the terms of each entry of the Lagrangian's gradient
	entry      []float64 // the least change of uⱼ that is as large as a row that it is in
	multiplier []float64 // the least change of yᵢ that is as large as a column that it is in

	perRow, perColumn []float64
}

func newScales(n, rows int) scales {
	s := scales{}
	allocate(rows, &s.typical, &s.row, &s.multiplier, &s.perRow)
	allocate(n, &s.column, &s.entry, &s.perColumn)
	return s
}

// sizeRows sets dst to the length of the terms of each row, for the given squares
// of u. A bound that excludes zero is one of those terms.
func (x *iterate) sizeRows(dst, squares []float64) {
	k := x.k
	k.rowSquares(dst, squares)
	for _, t := range k.budgets.terms {
		dst[t.budget] += t.weight * t.weight * dst[t.row]
	}
	for i, sum := range dst {
		least := simd.Clamp(0, k.lower[i], k.upper[i])
		if dst[i] = math.Sqrt(sum + least*least); dst[i] == 0 {
			dst[i] = x.scales.floor * x.scales.typical[i]
		}
	}
}

// measure sets the sizes at the iterate.
func (x *iterate) measure() {
	k, s, curvature := x.k, &x.scales, x.system.factor.hDiagonal
	for j, u := range x.u {
		s.perColumn[j] = square(math.Abs(u) + s.floor*s.typical[j])
	}
	x.sizeRows(s.row, s.perColumn)
	for i, y := range x.y {
		s.perRow[i] = square(math.Abs(y) + s.floor*s.objective/s.typical[i])
	}
	for j, g := range x.gradient {
		s.column[j] = s.perRow[j] + g*g + square(x.model.Linear[j])
	}
	k.addColumnSquares(s.column, s.perRow)
	// The terms of Xᵀ(Xu - y) are as large as the residuals, however much cancels in Xu.
	residuals := x.hessian.samples
	if x.hessian.constant && x.hessian.sampled() {
		residuals = simd.Clamp(2*x.value, square(coarseTolerance)*residuals, residuals)
	}
	for j, sum := range s.column {
		curved := square(curvature[j] * s.row[j])
		s.perColumn[j] = 1 / (sum + curved)
		s.column[j] = math.Sqrt(sum + min(curved, curvature[j]*residuals))
	}
	k.rowSquares(s.multiplier, s.perColumn)
	for i, sum := range s.multiplier {
		if s.multiplier[i] = 1 / math.Sqrt(sum); sum == 0 {
			s.multiplier[i] = s.objective / s.row[i]
		}
		s.perRow[i] = 1 / square(s.row[i])
	}
	clear(s.entry)
	k.addColumnSquares(s.entry, s.perRow)
	for j, sum := range s.entry {
		s.entry[j] = 1 / math.Sqrt(sum)
	}
}

func square(x float64) float64 { return x * x }
