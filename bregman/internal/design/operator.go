package design

import (
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// products is a matrix that can only be multiplied by.
type products interface {
	Apply(t, x []float64)
	ApplyT(g, s []float64)
	Cost() int
}

// operator is the Columns of a matrix-free X. Each product is one with all of J.
type operator struct {
	parent    products
	partition *Partition
	items     []float64
}

func (o *operator) Load(p *Partition) { o.partition, o.items = p, scratch.Resize(o.items, len(p.Set)) }

func (o *operator) Apply(t, x []float64) {
	clear(o.items)
	o.partition.Spread(o.items, x)
	o.parent.Apply(t, o.items)
}

func (o *operator) ApplyT(g, s []float64) {
	o.parent.ApplyT(o.items, s)
	o.partition.Sum(g, o.items)
}

func (o *operator) Cost() int { return o.parent.Cost() }

// stacked is J.
type stacked struct {
	x       linalg.Operator // nil for the identity
	a       *linalg.CSR
	samples int
	spare   []float64
}

func newStacked(x linalg.Operator, a *linalg.CSR) *stacked {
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

// Cost is a lower bound, as nothing is known of X.
func (j *stacked) Cost() int { return j.samples + len(j.spare) + j.a.NNZ() }
