// Package balance finds typical sizes for the unknowns of a problem, in their own units.
//
// It makes the terms of each row alike, and less so those of the objective, by least
// squares on logarithms (Curtis and Reid, 1972). Sizes spread from the anchors, which are
// data with the units of an unknown or a row, such as bounds and right-hand sides. No
// guess enters, so a change of units in any unknown, any row or the objective carries
// over to the sizes exactly.
package balance

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// The weights of a term of the objective and of an anchor, beside an entry of a
	// row. They are small because costs and anchors hold most of the outliers.
	objectivePull, anchorPull = 0.1, 0.01
	// overRelaxation speeds up the spread along chains of rows. Near 2 it oscillates.
	overRelaxation = 1.5
	// The sweeps end when no logarithm moves by settled, or after mostSweeps. More
	// would make the sizes smoother, which hardly shortens a solve.
	settled, mostSweeps = 0.1, 40
	// lastSweeps are those of equilibrate. Many would undo the pull of the objective.
	lastSweeps = 4
)

// A Balance has n unknowns, which are also its first n rows. All that it stores are
// logarithms, where NaN stands for a size that is not known yet.
type Balance struct {
	entries, anchors []entry // an anchor has no column
	slope, curvature []float64
	size             []float64
	objective        float64
	means            []mean
}

type entry struct {
	row, col int32
	log      float64
}

// New returns a balance with no data, for n unknowns and that many rows in all.
func New(n, rows int) *Balance {
	unknown := func(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
	return &Balance{slope: unknown(rows), curvature: unknown(n), size: unknown(rows), objective: math.NaN(), means: make([]mean, rows)}
}

func add(list []entry, row, col int, x float64) []entry {
	if x == 0 || !simd.IsFinite(x) {
		return list
	}
	return append(list, entry{int32(row), int32(col), math.Log(math.Abs(x))})
}

// Row gives the entries of row i.
func (b *Balance) Row(i int, cols []int, vals []float64) {
	for at, j := range cols {
		b.entries = add(b.entries, i, j, vals[at])
	}
}

// Anchor says that row i is compared with x. Zero, infinity and NaN say nothing.
func (b *Balance) Anchor(i int, x float64) { b.anchors = add(b.anchors, i, 0, x) }

// Slope gives the size of the objective's derivative along row i.
func (b *Balance) Slope(i int, slope float64) { b.slope[i] = math.Log(slope) }

// Curvature gives the objective's second derivative in unknown j.
func (b *Balance) Curvature(j int, h float64) { b.curvature[j] = math.Log(h) }

// Anchors returns the number of anchors that say something.
func (b *Balance) Anchors() int { return len(b.anchors) }

// Sizes sets dst to the sizes of the unknowns, all scaled so that just so many anchors
// exceed their rows. Where no anchor reaches, the objective's terms have the size of
// value, unless that is zero. If stop returns true the sizes are rougher.
func (b *Balance) Sizes(dst []float64, exceeding int, value float64, stop func() bool) {
	anchors := len(b.anchors)
	for sweep, known := 0, 0; sweep < mostSweeps && !stop(); sweep++ {
		moved, reached := b.sweep()
		if moved < settled && reached == known && !b.guess(value) {
			break
		}
		known = reached
	}
	b.equilibrate()
	level := 0.0
	if exceeding < anchors {
		excess := make([]float64, anchors)
		for at, a := range b.anchors[:anchors] {
			excess[at] = simd.FiniteOrZero(a.log - b.size[a.row])
		}
		slices.Sort(excess)
		level = excess[anchors-1-exceeding]
	}
	for j := range dst {
		dst[j] = math.Exp(simd.FiniteOrZero(b.size[j]) + level)
	}
}

// A mean skips what is not finite. That of nothing is NaN.
type mean struct{ sum, weight float64 }

func (m *mean) add(x, weight float64) {
	if simd.IsFinite(x) {
		m.sum, m.weight = m.sum+weight*x, m.weight+weight
	}
}

// sweep fits the rows to the unknowns, the unknowns to the rows, and the objective to
// both. It returns the largest change, and the number of sizes that are known.
func (b *Balance) sweep() (moved float64, known int) {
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
		b.means[j].add((b.objective-h)/2, 4*objectivePull) // The size is squared in that term.
		fit(j)
		terms.add(h+2*b.size[j], 1)
	}
	if terms.weight > 0 {
		b.objective = terms.sum / terms.weight
	}
	return moved, known
}

// equilibrate ends with a few sweeps on the terms themselves (Sinkhorn's). A mean of
// logarithms gives an entry of 1e-50 more say than all the entries that matter.
func (b *Balance) equilibrate() {
	for sweep := range 2*lastSweeps + 1 {
		clear(b.means)
		sign := float64(1 - 2*(sweep%2)) // Rows and unknowns take turns.
		for _, a := range b.entries {
			i := a.row
			if sign < 0 {
				i = a.col
			}
			b.means[i].add(math.Exp(a.log+b.size[a.col]-b.size[a.row]), 1)
		}
		for i, m := range b.means {
			b.size[i] += sign * simd.FiniteOrZero(math.Log(m.sum/m.weight))
		}
	}
}

// guess fixes one of the sizes that the data leave open, and that may therefore be
// anything. It reports whether there was one.
func (b *Balance) guess(value float64) bool {
	j := slices.IndexFunc(b.size[:len(b.curvature)], math.IsNaN)
	if j >= 0 && math.IsNaN(b.objective) {
		b.objective = simd.FiniteOrZero(math.Log(math.Abs(value)))
	} else if j >= 0 {
		b.anchors = append(b.anchors, entry{row: int32(j)})
	}
	return j >= 0
}
