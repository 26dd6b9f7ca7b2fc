package structure

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// A Constructor returns the engine for a model, or says why it does not fit.
type Constructor func(*model.Model) (driver.Engine, error)

// InStages extends a constructor that needs D to be a Difference to any D that joins
// the unknowns in chains: with its rows in any order, sign and scale, and with the
// unknowns in any order. The engine then works on a copy of the problem, and the driver
// still checks the caller's own.
func InStages(construct Constructor) Constructor {
	return func(m *model.Model) (driver.Engine, error) {
		o := findOrder(m)
		if o == nil || o.place != nil && !(model.Explicit(m.A) && model.Explicit(m.G)) {
			return construct(m)
		}
		inner, err := model.New(o.data(m))
		if err != nil {
			return nil, err
		}
		e := &reordered{order: o, outer: m, inner: inner, start: inner.NewPoint(), proof: m.NewPoint()}
		e.copyVectors()
		if e.engine, err = construct(inner); err != nil {
			return nil, err
		}
		return e, nil
	}
}

// data returns m's matrices in this order, with room for its vectors.
func (o *order) data(m *model.Model) model.Data {
	d, f := m.Data, m.Loss.(*loss.Quadratic)
	d.Loss = &loss.Quadratic{Q: o.hessian(f.Q), Scale: f.Scale}
	d.D, _ = linalg.NewDifference(m.N, o.width) // The width is from 1 to N.
	d.A, d.G = o.columns(m.A), o.columns(m.G)
	d.Budgets.Abs, d.Budgets.Linear = linalg.ToCSR(o.columns(m.Budgets.Abs)), linalg.ToCSR(o.columns(m.Budgets.Linear))
	d.Budgets.AbsD = moved(m.Budgets.AbsD, func(i, k int, v float64) (int, int, float64) {
		return i, o.row[k], v * math.Abs(o.scale[k])
	}, m.N-o.width)
	d.Linear, d.L1, d.L2 = make([]float64, m.N), make([]float64, m.N), make([]float64, m.N-o.width)
	if m.Lower != nil {
		d.Lower, d.Upper = make([]float64, m.N), make([]float64, m.N)
	}
	return d
}

// reordered is an engine that solves the problem in another order.
type reordered struct {
	order        *order
	outer, inner *model.Model
	engine       driver.Engine
	run          *driver.Run  // of the inner problem
	start        *model.Point // of the inner problem
	point, proof *model.Point // of the outer one
}

func (e *reordered) Traits() driver.Traits { return e.engine.Traits() }

func (e *reordered) Start(run *driver.Run, p *model.Point) error {
	e.copyVectors()
	e.scatter(e.start.U, p.U)
	clear(e.start.Z)
	for k, row := range e.order.row {
		e.start.Z[row] = p.Z[k] * e.order.scale[k]
	}
	copyRows(e.start, p)
	e.point, e.run = p, run.Sub(check.New(e.inner))
	e.run.Counts, e.run.Warm = run.Counts, run.Warm
	err := e.engine.Start(e.run, e.start)
	run.Counts = e.run.Counts
	return err
}

func (e *reordered) Iterate(run *driver.Run) (driver.Step, error) {
	e.run.Counts, e.run.Refused = run.Counts, run.Refused
	step, err := e.engine.Iterate(e.run)
	run.Counts = e.run.Counts
	step.Candidate, step.Farkas = e.restore(e.point, step.Candidate), e.restore(e.proof, step.Farkas)
	if step.Ray != nil {
		step.Ray = e.restore(e.proof, &model.Point{U: step.Ray}).U
	}
	return step, err
}

func (e *reordered) Point() *model.Point { return e.restore(e.point, e.engine.Point()) }

// copyVectors brings the inner problem up to date. It shares the ends of its rows.
func (e *reordered) copyVectors() {
	in, out := e.inner, e.outer
	e.scatter(in.Linear, out.Linear)
	e.scatter(in.L1, out.L1)
	e.scatter(in.Lower, out.Lower)
	e.scatter(in.Upper, out.Upper)
	for k, row := range e.order.row {
		in.L2[row] = out.L2[k] * math.Abs(e.order.scale[k])
	}
}

func (e *reordered) scatter(inner, outer []float64) {
	for j, v := range outer {
		inner[e.order.at(j)] = v
	}
}

// restore sets dst to the parts that an inner point has, unless it is nil.
func (e *reordered) restore(dst, inner *model.Point) *model.Point {
	if inner == nil {
		return nil
	}
	for j := range inner.U {
		dst.U[j] = inner.U[e.order.at(j)]
	}
	for k := range min(len(inner.Z), len(dst.Z)) {
		dst.Z[k] = inner.Z[e.order.row[k]] / e.order.scale[k]
	}
	copyRows(dst, inner)
	return dst
}

// copyRows copies the multipliers of the constraints, whose order is the same.
func copyRows(dst, src *model.Point) {
	copy(dst.Y, src.Y)
	copy(dst.V, src.V)
	copy(dst.Lambda, src.Lambda)
}
