package newton

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
)

// A balance looks for a size of each row of Ku that makes the terms of each row alike,
// and less so those of the objective, by least squares on logarithms (Curtis and Reid).
// Sizes spread from the data that have the units of u: bounds, right-hand sides, and
// gradient over curvature. No guess enters, so any change of units carries over exactly.
//
// All its numbers are logarithms. NaN stands for a size that is not known yet.
type balance struct {
	entries, anchors []logEntry // of K below I; and the data, whose col is not used
	slope, curvature []float64  // of the objective, by row and by unknown
	size             []float64
	objective        float64
	means            []mean
}

type logEntry struct {
	row, col int32
	log      float64
}

// A mean skips what is not finite. That of nothing is NaN.
type mean struct{ sum, weight float64 }

func (m *mean) add(x, weight float64) {
	if simd.IsFinite(x) {
		m.sum, m.weight = m.sum+weight*x, m.weight+weight
	}
}

// estimateTypical sets the typical sizes, from the data and the derivatives of f at u.
func (e *engine) estimateTypical() {
	k, s, b := e.k, &e.scales, e.newBalance()
	for sweep, known := 0, 0; sweep < mostSweeps && !e.stopped(); sweep++ {
		moved, reached := b.sweep()
		if moved < settledSize && reached == known && !b.guess() {
			break
		}
		known = reached
	}
	share := quantile
	if !e.hessian.constant {
		share = curvedQuantile
	}
	level, terms, count := b.level(share), 0.0, 0.0
	for j := range s.perColumn {
		size := math.Exp(simd.FiniteOrZero(b.size[j]) + level)
		if widest := max(-k.lower[j], k.upper[j]); widest > 0 {
			size = min(size, widest)
		}
		s.perColumn[j] = size * size
	}
	e.sizeRows(s.typical, s.perColumn)
	for i, size := range s.typical {
		term := math.Exp(b.slope[i]) * size
		if i < k.n {
			term += math.Exp(b.curvature[i]) * size * size
		}
		if term > 0 {
			terms, count = terms+term, count+1
		}
	}
	if s.objective = terms / count; count == 0 {
		s.objective = 1
	}
}

func (e *engine) newBalance() *balance {
	k, rows := e.k, e.k.b.end
	b := &balance{size: slices.Repeat([]float64{math.NaN()}, rows), objective: math.NaN(), means: make([]mean, rows)}
	b.slope, b.curvature = make([]float64, rows), make([]float64, k.n)
	add := func(list *[]logEntry, row, col int, x float64) {
		if x != 0 && simd.IsFinite(x) {
			*list = append(*list, logEntry{int32(row), int32(col), math.Log(math.Abs(x))})
		}
	}
	for i, slope := range k.weight {
		add(&b.anchors, i, 0, k.lower[i])
		add(&b.anchors, i, 0, k.upper[i])
		if i < k.n {
			g, h := math.Abs(e.gradient[i])+math.Abs(e.model.Linear[i]), e.system.factor.hDiagonal[i]
			add(&b.anchors, i, 0, g/h)
			slope, b.curvature[i] = slope+g, math.Log(h)
		}
		b.slope[i] = math.Log(slope)
	}
	for _, block := range k.blocks {
		for i := block.first; i < block.end && block.entries != nil; i++ {
			cols, vals := block.entries.Row(i - block.first)
			for at, j := range cols {
				add(&b.entries, i, j, vals[at])
			}
		}
	}
	return b
}

// sweep fits the rows to the unknowns, the unknowns to the rows, and the objective to
// both. It returns the largest change, and the number of sizes that are known.
func (b *balance) sweep() (moved float64, known int) {
	var terms mean
	fit := func(i int) {
		b.means[i].add(b.objective-b.slope[i], objectivePull)
		size := b.means[i].sum / b.means[i].weight
		if change := size - b.size[i]; simd.IsFinite(change) {
			size, moved = b.size[i]+overRelaxation*change, max(moved, math.Abs(change))
		}
		if b.size[i] = size; !math.IsNaN(size) {
			known++
		}
		terms.add(b.slope[i]+size, 1)
	}
	clear(b.means)
	for _, a := range b.anchors {
		b.means[a.row].add(a.log, anchorPull)
	}
	for _, a := range b.entries {
		b.means[a.row].add(a.log+b.size[a.col], 1)
	}
	for i := len(b.curvature); i < len(b.size); i++ {
		fit(i)
	}
	for _, a := range b.entries {
		b.means[a.col].add(b.size[a.row]-a.log, 1)
	}
	for j, h := range b.curvature {
		b.means[j].add((b.objective-h)/2, objectivePull)
		fit(j)
		terms.add(h+2*b.size[j], 1)
	}
	if terms.weight > 0 {
		b.objective = terms.sum / terms.weight
	}
	return moved, known
}

// guess fixes one of the sizes that the data leave open, and that may therefore be
// anything. It reports whether there was one.
func (b *balance) guess() bool {
	j := slices.IndexFunc(b.size[:len(b.curvature)], math.IsNaN)
	if j >= 0 && math.IsNaN(b.objective) {
		b.objective = 0
	} else if j >= 0 {
		b.anchors = append(b.anchors, logEntry{row: int32(j)})
	}
	return j >= 0
}

// level returns what to add to all sizes so that few anchors are larger. The mean would
// be dragged down by right-hand sides that are rounding errors of zero, and a start
// that is too small costs many more steps than one that is too large.
func (b *balance) level(quantile float64) float64 {
	if len(b.anchors) == 0 {
		return 0
	}
	excess := make([]float64, len(b.anchors))
	for at, a := range b.anchors {
		excess[at] = simd.FiniteOrZero(a.log - b.size[a.row])
	}
	slices.Sort(excess)
	return excess[int(quantile*float64(len(excess)))]
}
