package design

import (
	"math"
	"math/rand/v2"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// products is a matrix that can only be multiplied by.
type products interface {
	Apply(t, x []float64)
	ApplyT(g, s []float64)
	Cost() int
	// sketch returns the products of the transpose with √W·r, for some random signs r. Row j
	// of the result has entry j of each.
	sketch(w []float64, afresh bool) []sketchRow
}

// sketches is the number of those products. It gives most of a diagonal to within a half, and
// four times as many saved few conjugate gradients on blurred images.
const sketches = 16

type sketchRow [sketches]float32

// lanes is the number of partial sums for a set.
const lanes = 4

// operator is the Columns of a matrix-free X. Each product is one with all of J.
type operator struct {
	parent    products
	partition *Partition
	items     []float64
	partial   [][lanes]float64
	sums      []sketchRow
	summed    bool // they are those of the partition
}

func (o *operator) Load(p *Partition) {
	o.partition, o.items, o.summed = p, scratch.Resize(o.items, len(p.Set)), false
}

func (o *operator) Apply(t, x []float64) {
	if len(o.partition.Items) < len(o.items) {
		clear(o.items)
	}
	o.partition.Spread(o.items, x)
	o.parent.Apply(t, o.items)
}

func (o *operator) ApplyT(g, s []float64) {
	o.parent.ApplyT(o.items, s)
	p := o.partition
	if len(p.Items) < lanes*len(g) {
		p.Sum(g, o.items)
		return
	}
	// Neighbours are mostly in one set, and a single sum for it would wait for each of them.
	o.partial = scratch.Zeroed(o.partial, len(g))
	partial, set, items := o.partial, p.Set, o.items
	for _, i := range p.Items {
		partial[set[i]][i&(lanes-1)] += items[i]
	}
	for k, sums := range partial {
		g[k] = (sums[0] + sums[1]) + (sums[2] + sums[3])
	}
}

func (o *operator) Cost() int { return o.parent.Cost() }

func (o *operator) sketch(w []float64, afresh bool) []sketchRow {
	if afresh || !o.summed {
		rows := o.parent.sketch(w, afresh)
		o.sums, o.summed = scratch.Zeroed(o.sums, o.partition.Len()), true
		for _, i := range o.partition.Items {
			sum := &o.sums[o.partition.Set[i]]
			for k, v := range &rows[i] {
				sum[k] += v
			}
		}
	}
	return o.sums
}

// Diagonal implements [Diagonal]. The square of a column's length is the mean square of
// its products with random signs, and those add up over a set.
func (o *operator) Diagonal(dst, w []float64, afresh bool) {
	for k, row := range o.sketch(w, afresh) {
		dst[k] = 0
		for _, v := range row {
			dst[k] += float64(v) * float64(v) / sketches
		}
	}
}

// stacked is J.
type stacked struct {
	x       linalg.Operator // nil for the identity
	a       linalg.Operator
	samples int
	spare   []float64
	rows    []sketchRow
}

func newStacked(x linalg.Operator, a linalg.Operator) *stacked {
	_, n := a.Dims()
	j := &stacked{x: x, a: a, samples: n, spare: make([]float64, n)}
	if x != nil {
		j.samples, _ = x.Dims()
	}
	return j
}

func (j *stacked) Apply(t, u []float64) {
	if j.a.Apply(t[j.samples:], u); j.x == nil {
		copy(t, u)
	} else {
		j.x.Apply(t[:j.samples], u)
	}
}

func (j *stacked) ApplyT(g, s []float64) {
	if j.x == nil {
		copy(g, s)
	} else {
		j.x.ApplyT(g, s[:j.samples])
	}
	if len(s) > j.samples {
		j.a.ApplyT(j.spare, s[j.samples:])
		cblas.Axpy(1, j.spare, g)
	}
}

func (j *stacked) sketch(w []float64, afresh bool) []sketchRow {
	if j.rows != nil && !afresh {
		return j.rows
	}
	j.rows = scratch.Resize(j.rows, len(j.spare))
	signs, image, source := make([]float64, len(w)), make([]float64, len(j.spare)), rand.NewPCG(1, 2)
	for k := range sketches {
		for i, weight := range w {
			signs[i] = math.Copysign(math.Sqrt(weight), float64(int64(source.Uint64())))
		}
		j.ApplyT(image, signs)
		for i, v := range image {
			j.rows[i][k] = float32(v)
		}
	}
	return j.rows
}

// Cost is a lower bound, as nothing is known of X.
func (j *stacked) Cost() int { return j.samples + len(j.spare) }
