package check

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
)

const (
	// maxCollinear is the most columns that are orthogonalised. In a problem with no more
	// than these, and up to fewSamples samples, that costs too little to choose among them.
	maxCollinear, fewSamples = 16, 2000
	// leastOffset is the ratio of a column's mean to its deviation from which it counts as
	// nearly constant. Below it, the gradient is accurate enough to tell.
	leastOffset = 1e3
	// dependent is the share of a column, left after the earlier ones, that is all rounding.
	dependent = 1e-14
)

// collinear holds the columns of X that may be nearly parallel, as timestamps and an
// intercept are. Along their difference the gradient is lost in its own rounding, so a
// point could pass far from the minimiser.
type collinear struct {
	entries []int
	columns [][]float64
	chosen  bool
}

func (k *collinear) choose(m *model.Model, f *model.Samples) {
	k.chosen = true
	ones, mean, deviation := slices.Repeat([]float64{1}, len(f.Y)), make([]float64, m.N), make([]float64, m.N)
	if m.N > maxCollinear || len(f.Y) > fewSamples {
		// One product with centred random numbers estimates every deviation. It can come
		// out far too small by chance, which costs only time, but never far too large.
		f.X.ApplyT(mean, ones)
		model.Random(ones, 0)
		floats.AddConst(-floats.Sum(ones)/float64(len(ones)), ones)
		f.X.ApplyT(deviation, ones)
	}
	offset := func(j int) float64 { return math.Abs(mean[j]/deviation[j]) / math.Sqrt(float64(len(ones))) }
	for j := range m.N {
		if !(offset(j) < leastOffset) && (mean[j] != 0 || m.N <= maxCollinear) {
			k.entries = append(k.entries, j)
		}
	}
	slices.SortStableFunc(k.entries, func(a, b int) int { return cmp.Compare(offset(b), offset(a)) })
	if k.entries = k.entries[:min(len(k.entries), maxCollinear)]; len(k.entries) < 2 {
		k.entries = nil
	}
	k.columns = make([][]float64, len(k.entries))
}

// column returns the at-th of the chosen columns, which it extracts once.
func (k *collinear) column(at int, m *model.Model, f *model.Samples) []float64 {
	if k.columns[at] == nil {
		unit := make([]float64, m.N)
		unit[k.entries[at]], k.columns[at] = 1, make([]float64, len(f.Y))
		f.X.Apply(k.columns[at], unit)
	}
	return k.columns[at]
}

// judgeCollinear refuses a point from which Newton's method, over those of the nearly
// parallel columns whose entries are free, would gain more than the tolerance. It finds
// that gain by Gram-Schmidt on X itself, which does not square the condition number.
func (c *Checker) judgeCollinear(r *Report, u []float64) {
	m, f, k := c.m, c.smooth.samples, &c.collinear
	if f == nil || f.X == nil {
		return
	}
	if !k.chosen {
		k.choose(m, f)
	}
	free := c.freeAmong(k.entries, u)
	if len(free) < 2 {
		return
	}
	_, slopes, curvatures := f.At(u)
	for _, at := range free { // A ridge on an entry is one more sample.
		j := k.entries[at]
		ridge := scratch.At(f.Ridge, j, 0)
		slopes, curvatures = append(slopes, ridge*u[j]), append(curvatures, ridge)
	}

	type direction struct {
		image, weighted []float64 // Xd, and that times the curvatures
		cost, curvature float64   // of the other terms along d, and of f
	}
	var basis []direction
	var gain, rounding float64
	for n, at := range free {
		j := k.entries[at]
		image := append(slices.Clone(k.column(at, m, f)), make([]float64, len(free))...)
		image[len(f.Y)+n] = 1
		d := direction{image, make([]float64, len(image)), m.Linear[j] + math.Copysign(m.L1[j], u[j]), 0}
		whole := cblas.Dot(floats.MulTo(d.weighted, curvatures, d.image), d.image)
		for range 2 { // Twice is enough.
			for _, b := range basis {
				share := cblas.Dot(b.weighted, d.image) / b.curvature
				cblas.Axpy(-share, b.image, d.image)
				d.cost -= share * b.cost
			}
		}
		d.curvature = cblas.Dot(floats.MulTo(d.weighted, curvatures, d.image), d.image)
		rounding += whole * (c.noise() * u[j]) * (c.noise() * u[j])
		if d.curvature > dependent*dependent*whole {
			slope := cblas.Dot(slopes, d.image) + d.cost
			gain, basis = gain+slope*slope/(2*d.curvature), append(basis, d)
		}
	}
	origin := c.smooth.valueAtOrigin(u)
	rounding = min(rounding, c.uncertainty()*math.Abs(c.smooth.value)) + c.noise()*c.noise()*origin/c.uncertainty()
	r.judge(Gap, 0, gain, m.Tol*c.objective+rounding)
}

// freeAmong returns the places in entries of those that are at no kink, and in no row of
// a constraint or of the second penalty.
func (c *Checker) freeAmong(entries []int, u []float64) (free []int) {
	if len(entries) == 0 {
		return nil
	}
	m, inRows := c.m, c.vector(3)
	clear(inRows)
	for kind := range c.rows {
		if r := &c.rows[kind]; len(r.multiplier) > 0 {
			weights := abs(r.vector(), r.multiplier)
			if Condition(kind) == Difference {
				weights = c.l2
			}
			r.magnitude().ApplyT(c.vector(0), weights)
			cblas.Axpy(1, c.vector(0), inRows)
		}
	}
	for at, j := range entries {
		if lower, upper := m.Bounds(j); inRows[j] == 0 && c.l1[j] == m.L1[j] && !face.Fixed(u[j], m.L1[j], lower, upper) {
			free = append(free, at)
		}
	}
	return free
}
