package graph

import (
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

var (
	errNotFinite = fmt.Errorf("%w: a gradient or a curvature is not finite", model.ErrStalled)
	errNoDescent = fmt.Errorf("%w: a line search found no descent", model.ErrStalled)
	errSlowFace  = fmt.Errorf("%w: conjugate gradients converged too slowly", model.ErrStalled)
)

// fitter solves a problem with any smooth f on a sequence of working sets.
type fitter struct {
	m     *model.Model
	p     *model.Point
	whole level
	part  *restricted
	fold  *contraction

	smooth      smooth
	constraints constraints
	capacities  []float64

	tightened float64 // what refusals have multiplied the accuracy by
	proposed  bool    // the last iteration had a candidate
	directed  bool    // whole.d is the steepest direction at u
	// resumed says that a solve starts from u = left, where the last one left its predictions.
	resumed bool
	left    []float64
	// The least objective and residual of this solve.
	objective, residual float64
}

func newFitter(m *model.Model, g *edges) *fitter {
	f := &fitter{m: m, fold: newContraction(), tightened: 1}
	if f.whole.edges = g; !g.isChain() {
		f.whole.cuts = newProximal(m.N, g)
	}
	return f
}

// Traits implements [model.Engine].
func (f *fitter) Traits() model.Traits {
	return model.Traits{Name: "regression", MaxIterations: maxIterations, Patience: patience}
}

// Point implements [model.Engine].
func (f *fitter) Point() *model.Point { return f.p }

// Start implements [model.Engine].
func (f *fitter) Start(run *model.Run, p *model.Point) error {
	m, l := f.m, &f.whole
	if f.p = p; f.part == nil {
		f.setUp()
	}
	if f.smooth.adoptGram(run) {
		f.setDesign()
	}
	f.capacities = l.edges.capacities(f.capacities, m.L2)
	l.u, l.terms.L1, l.terms.L2, l.terms.Lower, l.terms.Upper = p.U, m.L1, nonzero(f.capacities), m.Lower, m.Upper
	l.flows = scratch.Resize(l.flows, len(l.terms.L2))
	if len(l.flows) > 0 && !l.edges.isChain() {
		copy(l.flows, l.edges.flows(l.flows, p.Z))
	}
	clear(p.Z)
	l.near = false
	f.constraints.start(run.Warm)
	f.resumed = len(m.B) == 0 && m.Samples() != nil && slices.Equal(p.U, f.left)
	f.proposed, f.directed, f.objective, f.residual = false, false, math.Inf(1), math.Inf(1)
	_, err := f.differentiate(f.constraints.estimate(p))
	return err
}

func (f *fitter) setUp() {
	l := &f.whole
	f.smooth.setUp(f.m)
	l.terms.Rho, l.d, l.gradient = f.smooth.metric, make([]float64, f.m.N), make([]float64, f.m.N)
	f.constraints.setUp(linalg.ToCSR(f.m.A), f.m.B, l.terms.Rho)
	f.setDesign()
}

// setDesign has the restricted problems use the present form of f.
func (f *fitter) setDesign() {
	h, x := design.NewLoss(f.smooth.form(), len(f.m.B))
	if columns := f.m.Columns(); columns != nil && f.smooth.gram == nil && len(f.m.B) == 0 {
		x = columns
	}
	f.part, f.left = newRestricted(h, x, f.constraints.a), nil
}

// Iterate implements [model.Engine]. It chooses a working set, solves the problem on
// it, and makes one pass over the whole problem to see what is left.
func (f *fitter) Iterate(run *model.Run) (step model.Step, err error) {
	if f.proposed {
		f.tightened *= tightening
	}
	if f.smooth.abandonGram() {
		f.setDesign()
	}
	tolerance, err := f.restrict(run)
	if err != nil {
		return step, err
	}
	feasible, err := f.constraints.solve(run, f.part, f.p.Y, tolerance)
	f.part.cells.Spread(f.p.U, f.part.level.u)
	if f.left = f.left[:0]; err != nil {
		return step, err
	}
	f.left = append(f.left, f.p.U...)
	objective, err := f.differentiate(f.p.Y)
	if err != nil {
		return step, err
	}
	// Zeros take up the flows around them, so where most of u is zero the last flows still serve.
	f.whole.near = 2*len(f.part.cells.Items) < f.m.N
	residual, err := f.whole.steepest(run, 1)
	if err != nil {
		return step, err
	}
	if f.directed = true; len(f.whole.flows) > 0 {
		f.whole.multipliers()
		f.whole.edges.multipliers(f.p.Z, f.whole.flows)
	}
	if f.proposed = feasible && residual <= 2*f.tolerance(); f.proposed {
		step.Candidate = f.p
	}
	step.Setback = f.setback(objective, residual, feasible)
	return step, nil
}

// setback reports whether an iteration has neither lowered the objective nor halved
// the residual. While the constraints are violated, only a growing penalty is progress.
func (f *fitter) setback(value, residual float64, feasible bool) bool {
	if !feasible {
		return f.constraints.penalty == lastPenalty
	}
	objective := value + f.part.level.penalty() + cblas.Dot(f.m.Linear, f.p.U)
	gained := objective < f.objective-f.m.Tol*math.Abs(objective) || residual < f.residual/2
	f.objective, f.residual = min(f.objective, objective), min(f.residual, residual)
	return !gained
}

// differentiate sets the gradient of the Lagrangian for the multipliers y, and returns f(u).
func (f *fitter) differentiate(y []float64) (float64, error) {
	gradient := f.whole.gradient
	value := f.smooth.evaluate(f.p.U)
	if copy(gradient, f.smooth.gradient); len(y) > 0 {
		f.constraints.a.ApplyT(gradient, y)
		cblas.Axpy(1, f.smooth.gradient, gradient)
	}
	if !f.m.ZeroLinear {
		cblas.Axpy(1, f.m.Linear, gradient)
	}
	if !simd.Finite(gradient) {
		return 0, errNotFinite
	}
	return value, nil
}

// tolerance returns the residual to reach. It is near rounding for a problem of this
// size, since the last digits cost little, and an entry without a penalty needs them.
func (f *fitter) tolerance() float64 {
	var length, slope float64
	for _, i := range f.part.cells.Items {
		u, g, mass := f.p.U[i], f.whole.gradient[i], f.smooth.metric[i]
		if length += mass * u * u; g*g > slope*mass {
			slope = g * g / mass
		}
	}
	return max(accuracy*f.m.Tol*f.tightened, leastAccuracy) * (f.smooth.size + math.Sqrt(length) + math.Sqrt(slope))
}

// restrict poses the problem on a new working set, and returns how exactly to solve it.
func (f *fitter) restrict(run *model.Run) (tolerance float64, err error) {
	r := f.part
	postponed, err := f.chooseCells(run)
	if err != nil {
		return 0, err
	}
	f.fold.contract(&r.level, &f.whole, &r.cells)
	r.columns.Load(&r.cells)
	r.linear = scratch.Resize(r.linear, r.cells.Len())
	r.cells.Sum(r.linear, f.m.Linear)

	r.cells.Sum(r.level.gradient, f.smooth.gradient)
	t := r.sub.at.T
	if !f.resumed {
		r.columns.Apply(t, r.level.u)
		r.h.Shift(t, f.m.B)
	}
	// Without constraints, whose multipliers have moved, the gradient is at hand.
	r.differentiated, f.resumed = len(f.m.B) == 0, false
	if cblas.Axpy(1, r.linear, r.level.gradient); f.smooth.gram != nil {
		// The Gram matrix gives only the curvature, so the next gradient corrects its rounding.
		clear(t[:r.h.Samples])
		copy(r.linear, r.level.gradient)
	}
	return max(f.tolerance(), looseForcing*postponed), nil
}

// chooseCells makes the working set the entries that are not zero or are about to
// leave it. On a chain each is a cell. On other graphs, where a proximal map costs far
// more, the cells are the pieces of the steepest direction. If a dense working set would
// grow too fast, chooseCells returns the largest residual that it has left for later.
func (f *fitter) chooseCells(run *model.Run) (postponed float64, err error) {
	l, cells := &f.whole, &f.part.cells
	apart := l.edges.isChain() || len(l.terms.L2) == 0
	if len(l.terms.L2) == 0 || !f.directed {
		if _, err := l.steepest(run, lookahead); err != nil {
			return 0, err
		}
	}
	room := max(f.part.sub.face.parts.Len(), leastCells)
	l.partition(cells, true)
	if _, dense := f.part.columns.(*design.Dense); dense && f.smooth.gram == nil && cells.Len() > 2*room {
		if postponed = l.keepBest(cells, 2*room); postponed > 0 {
			l.partition(cells, true)
		}
	}
	if apart && cells.Len() < len(cells.Items) {
		for k, i := range cells.Items {
			cells.Set[i] = int32(k)
		}
		cells.Index(len(cells.Items))
	}
	return postponed, nil
}

// Preview implements [model.Previewer]: it solves on the Gram matrix alone.
func (f *fitter) Preview(run *model.Run, p *model.Point) bool {
	if f.smooth.gram == nil {
		return false
	}
	f.smooth.previewing = true
	defer func() { f.smooth.previewing = false }()
	var step model.Step
	err := f.Start(run, p)
	for ; err == nil && step.Candidate == nil && run.Iterations < gramIterations; run.Iterations++ {
		step, err = f.Iterate(run)
	}
	return step.Candidate != nil
}
