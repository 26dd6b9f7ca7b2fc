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

// estimateSizes sets the typical sizes, and takes the Hessian that they need. One that
// is probed needs sizes in turn, so a first estimate goes without it.
func (x *iterate) estimateSizes(wary bool) {
	h := x.hessian
	if x.scales.floor = 1; h.stale || !h.constant {
		if h.sizes != nil {
			clear(x.system.factor.hDiagonal)
			x.estimateTypical(wary)
		}
		x.takeHessian()
	}
	x.estimateTypical(wary)
}

// estimateTypical sets the typical sizes, from the data and the derivatives of f at u. Bounds
// count only if something drives u anywhere near them.
func (x *iterate) estimateTypical(wary bool) {
	if x.fitTypical(true, wary); x.drive() < leastDrive {
		x.fitTypical(false, wary)
	}
}

// drive returns the size of what moves u away from zero, as a share of the typical sizes: the
// ends that exclude zero, and the slopes there. It is one if there is nothing, or no telling.
func (x *iterate) drive() float64 {
	k, s, h := x.k, &x.scales, x.hessian
	if !h.constant {
		return 1
	}
	var drive float64
	if h.sampled() {
		drive = math.Sqrt(h.samples / s.objective)
	}
	for i, size := range s.typical {
		drive = max(drive, math.Abs(simd.Clamp(0, k.lower[i], k.upper[i]))/size)
	}
	for j, c := range x.model.Linear {
		if c != 0 { // Without curvature, any slope may drive an entry to its bound.
			drive = max(drive, min(1, math.Abs(c)/(x.system.factor.hDiagonal[j]*s.typical[j])))
		}
	}
	return cmp.Or(drive, 1)
}

// fitTypical balances the data. A wary fit has no faith in the curvature, nor in the
// smallest entries of a row. Either may be rounding that an earlier start took at its word.
func (x *iterate) fitTypical(withBounds, wary bool) {
	k, s := x.k, &x.scales
	b, slope, curvature := balance.New(k.n, k.b.end), s.perRow, make([]float64, k.n)
	if !wary {
		curvature = x.realCurvature()
	}
	copy(slope, k.weight)
	k.budgets.dropSlopes()
	for j, h := range curvature {
		drive := math.Abs(x.gradient[j]) + math.Abs(x.model.Linear[j])
		if slope[j] += drive; withBounds {
			drive = slope[j]
		}
		b.Curvature(j, h)
		b.Anchor(j, drive/h)
	}
	for i := range slope {
		if b.Slope(i, slope[i]); withBounds {
			b.Anchor(i, k.lower[i])
			b.Anchor(i, k.upper[i])
		} else {
			b.Anchor(i, simd.Clamp(0, k.lower[i], k.upper[i]))
		}
	}
	for _, block := range k.blocks {
		for i := block.first; i < block.end && block.entries != nil; i++ {
			cols, vals := block.entries.Row(i - block.first)
			if wary {
				vals = withoutRounding(vals)
			}
			b.Row(i, cols, vals)
		}
	}
	share := quadraticExcess
	if !x.hessian.constant {
		share = otherExcess
	}
	b.Sizes(s.perColumn, int(share*float64(b.Anchors())), x.value, x.stopped)
	x.adoptTypical(s.perColumn, slope, curvature)
	x.system.current = false
}

// adoptTypical sets the sizes of the rows and the objective from those of the unknowns. It
// uses up sizes and slope.
func (x *iterate) adoptTypical(sizes, slope, curvature []float64) {
	k, s := x.k, &x.scales
	for j, size := range sizes {
		if widest := max(-k.lower[j], k.upper[j]); widest > 0 {
			size = min(size, widest)
		}
		sizes[j] = size * size
	}
	clear(s.typical)
	x.sizeRows(s.typical, sizes)
	terms := floats.MulTo(slope, slope, s.typical)
	for j, h := range curvature {
		terms[j] += h * sizes[j]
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
}

// realCurvature returns the Hessian's diagonal, with zeros for its rounding errors.
func (x *iterate) realCurvature() []float64 {
	var matrices []matrix
	for _, block := range x.k.blocks {
		if block.entries != nil {
			matrices = append(matrices, block.entries)
		}
	}
	h, _ := model.RealCurvature(x.system.factor.hDiagonal, matrices...)
	return h
}

// withoutRounding returns a row with zeros for the entries that are negligible beside its largest.
func withoutRounding(row []float64) []float64 {
	row = slices.Clone(row)
	least := roundedEntry * simd.MaxAbs(row)
	for at, v := range row {
		if math.Abs(v) < least {
			row[at] = 0
		}
	}
	return row
}
