package newton

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/balance"
	"github.com/sbsa/sbsa/bregman/internal/model"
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

// estimateSizes sets the typical sizes, and takes the Hessian that they need. One that
// is probed needs sizes in turn, so a first estimate goes without it.
func (e *engine) estimateSizes() {
	h := e.hessian
	if e.scales.floor = 1; h.stale || !h.constant {
		if h.sizes != nil {
			clear(e.system.factor.hDiagonal)
			e.estimateTypical()
		}
		e.takeHessian()
	}
	e.estimateTypical()
}

// realCurvature returns the Hessian's diagonal, with zeros for its rounding errors.
func (e *engine) realCurvature() []float64 {
	var matrices []matrix
	for _, block := range e.k.blocks {
		if block.entries != nil {
			matrices = append(matrices, block.entries)
		}
	}
	diagonal := e.system.factor.hDiagonal
	curvature := model.RoundedCurvature(diagonal, matrices...)
	for j, h := range diagonal {
		if h > curvature[j] && e.history.starts%2 == 0 {
			curvature[j] = h
		} else {
			curvature[j] = 0
		}
	}
	return curvature
}

func withoutRounding(v []float64) []float64 {
	v = slices.Clone(v)
	least := 1e-11 * simd.MaxAbs(v)
	for i, x := range v {
		if math.Abs(x) < least {
			v[i] = 0
		}
	}
	return v
}

// estimateTypical sets the typical sizes, from the data and the derivatives of f at u.
func (e *engine) estimateTypical() {
	k, s, curvature := e.k, &e.scales, e.realCurvature()
	b, slope := balance.New(k.n, k.b.end), s.perRow
	copy(slope, k.weight)
	k.budgets.assume(budgetSlope)
	for j, h := range curvature {
		slope[j] += math.Abs(e.gradient[j]) + math.Abs(e.model.Linear[j])
		b.Curvature(j, h)
		b.Anchor(j, slope[j]/h)
	}
	for i := range slope {
		b.Slope(i, slope[i])
		b.Anchor(i, k.lower[i])
		b.Anchor(i, k.upper[i])
	}
	for _, block := range k.blocks {
		for i := block.first; i < block.end && block.entries != nil; i++ {
			cols, vals := block.entries.Row(i - block.first)
			if e.history.starts%2 == 1 {
				vals = withoutRounding(vals)
			}
			b.Row(i, cols, vals)
		}
	}
	share := quadraticExcess
	if !e.hessian.constant {
		share = otherExcess
	}
	b.Sizes(s.perColumn, int(share*float64(b.Anchors())), e.value, e.stopped)
	for j, size := range s.perColumn {
		if widest := max(-k.lower[j], k.upper[j]); widest > 0 {
			size = min(size, widest)
		}
		s.perColumn[j] = size * size
	}
	clear(s.typical)
	e.sizeRows(s.typical, s.perColumn)
	terms := floats.MulTo(slope, slope, s.typical)
	for j, h := range curvature {
		terms[j] += h * s.perColumn[j]
	}
	count := floats.Count(func(term float64) bool { return term > 0 }, terms)
	if s.objective = floats.Sum(terms) / float64(count); count == 0 {
		s.objective = 1
	}
	for i, size := range s.typical {
		if size == 0 { // an empty row
			end := cmp.Or(simd.FiniteOrZero(k.upper[i]), simd.FiniteOrZero(-k.lower[i]), 1)
			s.typical[i] = cmp.Or(simd.FiniteOrZero(s.objective/k.weight[i]), end)
		}
	}
	k.budgets.assume(0)
	e.system.current = false
}

// sizeRows sets dst to the length of the terms of each row, for the given squares
// of u. A bound that excludes zero is one of those terms.
func (e *engine) sizeRows(dst, squares []float64) {
	k := e.k
	k.rowSquares(dst, squares)
	for _, t := range k.budgets.terms {
		dst[t.budget] += t.weight * t.weight * dst[t.row]
	}
	for i, sum := range dst {
		least := simd.Clamp(0, k.lower[i], k.upper[i])
		if dst[i] = math.Sqrt(sum + least*least); dst[i] == 0 {
			dst[i] = e.scales.floor * e.scales.typical[i]
		}
	}
}

// measure sets the sizes at the iterate.
func (e *engine) measure() {
	k, s, curvature := e.k, &e.scales, e.system.factor.hDiagonal
	for j, u := range e.u {
		s.perColumn[j] = square(math.Abs(u) + s.floor*s.typical[j])
	}
	e.sizeRows(s.row, s.perColumn)
	for i, y := range e.y {
		s.perRow[i] = square(math.Abs(y) + s.floor*s.objective/s.typical[i])
	}
	for j, g := range e.gradient {
		s.column[j] = s.perRow[j] + g*g + square(e.model.Linear[j])
	}
	k.addColumnSquares(s.column, s.perRow)
	// The terms of Xᵀ(Xu - y) are as large as the residuals, however much cancels in Xu.
	residuals := e.hessian.samples
	if e.hessian.constant && e.hessian.sampled() {
		residuals = simd.Clamp(2*e.value, square(coarseTolerance)*residuals, residuals)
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
