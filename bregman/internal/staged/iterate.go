package staged

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/parallel"
)

// An iterate is the point and the multipliers that the sweeps and the descent
// both move, and the gradient of the Lagrangian there.
type iterate struct {
	p    *problem
	pool *parallel.Pool // nil if the problem is too small for threads
	pt   *model.Point
	u    []float64 // pt.U
	y    []float64 // per row

	// support lists, for each stage, the chains that may be other than zero.
	support [][]int32
	all     []int32

	// These are set by differentiate.
	slope   []float64 // ∇f + c
	grad    []float64 // of the smooth part: slope + the rows' linear parts times y
	weights weights
	values  []float64 // of f + cᵀu, per stage

	everywhere, moved                bool
	differentiateStage, measureStage func(worker, j int)
	chains                           face.Chains
}

func newIterate(p *problem) *iterate {
	x := &iterate{
		p: p, y: make([]float64, len(p.rows)),
		support: make([][]int32, len(p.stages)), all: make([]int32, p.width), values: make([]float64, len(p.stages)),
	}
	carve(p.model.N, &x.slope, &x.grad)
	for i := range x.all {
		x.all[i] = int32(i)
	}
	x.differentiateStage, x.measureStage = x.stageGradient, x.measureTerms
	return x
}

// start makes pt the iterate.
func (x *iterate) start(pt *model.Point, pool *parallel.Pool) {
	x.pt, x.u, x.pool = pt, pt.U, pool
	for k := range x.p.rows {
		r := &x.p.rows[k]
		x.y[k] = r.admissible(*r.multiplier(pt))
	}
	x.weights.reset(x.p)
	x.forgetSupport()
}

// clear makes the iterate a cold start.
func (x *iterate) clear() {
	clear(x.u)
	clear(x.y)
	x.p.model.Clip(x.u)
}

func (x *iterate) forgetSupport() {
	for j := range x.support {
		x.support[j] = x.all
	}
}

// differentiate sets the gradient everywhere, or at least on the support, and
// returns f + cᵀu.
func (x *iterate) differentiate(everywhere bool) float64 {
	x.everywhere, x.moved = everywhere, true
	return x.gradient()
}

// followMultipliers is differentiate for when only y has changed since.
func (x *iterate) followMultipliers() float64 {
	x.moved = false
	return x.gradient()
}

func (x *iterate) gradient() float64 {
	x.pool.For(len(x.p.stages), x.differentiateStage)
	x.p.addShortRows(x.grad, x.y)
	return floats.Sum(x.values)
}

func (x *iterate) stageGradient(_, j int) {
	p := x.p
	slope, g := p.at(x.slope, j), p.at(x.grad, j)
	if x.moved {
		u, c := p.at(x.u, j), p.at(p.model.Linear, j)
		copy(slope, c)
		p.stages[j].hessian.addProduct(slope, u, x.support[j], x.everywhere)
		p.addBandProduct(slope, x.u, j)
		x.values[j] = (cblas.Dot(slope, u) + cblas.Dot(c, u)) / 2
	}
	copy(g, slope)
	addTerms(g, p.stages[j].terms, x.y)
	x.weights.raise(p, j, x.y)
}

// complete returns the point with all its multipliers, given the gradient everywhere.
func (x *iterate) complete() *model.Point {
	x.export(x.pt, x.y, x.grad, x.weights)
	return x.pt
}

// export gives pt the multipliers y, and those of the ties that go best with a
// gradient and weights at the iterate.
func (x *iterate) export(pt *model.Point, y, grad []float64, w weights) {
	for k := range x.p.rows {
		*x.p.rows[k].multiplier(pt) = y[k]
	}
	c, m := &x.chains, x.p.model
	c.Stride, c.L1, c.L2, c.Lower, c.Upper = x.p.width, w.l1, w.tie, m.Lower, m.Upper
	c.Multipliers(pt.Z, x.u, grad)
}

// addTerms adds the terms' linear parts, times their multipliers, to a stage of a vector.
func addTerms(dst []float64, terms []term, y []float64) {
	for k := range terms {
		if t := &terms[k]; y[t.row] != 0 {
			cblas.Axpy(y[t.row], t.coef, dst)
		}
	}
}

// addShortRows adds the short rows, times their multipliers, to dst.
func (p *problem) addShortRows(dst, y []float64) {
	for k := p.long; k < len(y); k++ {
		if y[k] != 0 {
			p.addShortRow(dst, k, y[k])
		}
	}
}

func (p *problem) addShortRow(dst []float64, k int, y float64) {
	cols, vals := p.g.Row(int(p.rows[k].index))
	for t, i := range cols {
		dst[i] += y * vals[t]
	}
}
