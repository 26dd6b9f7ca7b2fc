package regression

import (
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

var (
	errNotFinite = fmt.Errorf("%w: a gradient or a curvature is not finite", driver.ErrStalled)
	errNoDescent = fmt.Errorf("%w: a line search found no descent", driver.ErrStalled)
	errSlowFace  = fmt.Errorf("%w: conjugate gradients converged too slowly", driver.ErrStalled)
)

// engine solves a problem with any smooth f on a sequence of working sets.
type engine struct {
	m           *model.Model
	p           *model.Point
	whole       level
	part        *restricted
	contraction *contraction

	smooth      smooth
	constraints constraints
	constrained bool // there are rows for that method
	capacities  []float64

	mostSteps int // conjugate gradients in one solve
	// forcing is the share of the whole residual that a solve on a working set may leave.
	forcing   float64
	tightened float64 // what refusals have multiplied the accuracy by
	proposed  bool    // the last iteration met the tolerance
	directed  bool    // whole.d is the steepest direction at u
	// resumed says that a solve starts from u = left, where the last one left its predictions.
	resumed bool
	left    []float64
	// The least objective and residual of this solve.
	objective, residual float64
	latest              float64 // the last residual that was measured
}

// newEngine takes a nil g for a D that is no graph.
func newEngine(m *model.Model, g *graph.Edges) *engine {
	f := &engine{m: m, contraction: newContraction(), tightened: 1, mostSteps: maxSteps, constrained: m.Constraints() > 0 || g == nil}
	if g == nil {
		g, f.constraints.takesD = new(graph.Edges), true
	}
	if f.whole.edges = g; !g.IsChain() {
		f.whole.cuts = graph.NewProximal(m.N, g)
	}
	return f
}

// Traits implements [driver.Engine].
func (f *engine) Traits() driver.Traits {
	return driver.Traits{Name: "regression", MaxIterations: maxIterations, Patience: patience}
}

// Point implements [driver.Engine].
func (f *engine) Point() *model.Point { return f.p }

// Start implements [driver.Engine].
func (f *engine) Start(run *driver.Run, p *model.Point) error {
	m, l := f.m, &f.whole
	if f.p = p; f.part == nil {
		f.setUp()
	}
	if f.smooth.adoptGram(run) {
		f.setDesign()
	}
	if !f.constraints.takesD {
		f.capacities = l.edges.Capacities(f.capacities, m.L2)
	}
	l.u, l.terms.L1, l.terms.L2, l.terms.Lower, l.terms.Upper = p.U, m.L1, simd.NilIfZero(f.capacities), m.Lower, m.Upper
	l.flows = scratch.Resize(l.flows, len(l.terms.L2))
	if len(l.flows) > 0 && !l.edges.IsChain() {
		copy(l.flows, l.edges.Flows(l.flows, p.Z))
	}
	l.near, f.part.sub.stepsLeft = false, f.mostSteps
	f.constraints.start(f.part.h, p, run.Warm)
	if clear(p.Z); !run.Warm {
		f.part.h.Damping.Reset()
	}
	f.resumed = !f.constrained && m.Samples() != nil && slices.Equal(p.U, f.left)
	f.proposed, f.directed, f.objective, f.residual = false, false, math.Inf(1), math.Inf(1)
	_, err := f.differentiate(f.constraints.estimate(f.part, p.U))
	return err
}

func (f *engine) setUp() {
	l := &f.whole
	f.smooth.setUp(f.m)
	l.terms.Rho, l.d, l.gradient = f.smooth.metric, make([]float64, f.m.N), make([]float64, f.m.N)
	l.boundedMetric = f.smooth.boundedMetric
	f.constraints.setUp(f.m, l.terms.Rho)
	f.setDesign()
}

// setDesign has the restricted problems use the present form of f.
func (f *engine) setDesign() {
	h, x := design.NewLoss(f.smooth.form(), len(f.m.B), len(f.constraints.y))
	if columns := f.m.Columns(); columns != nil && f.smooth.gram == nil && !f.constrained {
		x = columns
	}
	if samples := f.m.Samples(); samples != nil && !h.Quadratic {
		h.Damping.Typical = samples.Origin().Curvature
	}
	f.part, f.left = newRestricted(h, x, f.constraints.a, simd.MaxAbs(f.m.Ridge()) > 0), nil
	f.part.sub.report = func(run *driver.Run) {
		f.part.cells.Spread(f.p.U, f.part.level.u)
		run.Progress(f.p)
	}
}

// Iterate implements [driver.Engine]. It chooses a working set, solves the problem on
// it, and makes one pass over the whole problem to see what is left.
func (f *engine) Iterate(run *driver.Run) (step driver.Step, err error) {
	if f.proposed {
		f.tightened *= tightening
	}
	if f.smooth.abandonGram() {
		f.setDesign()
		f.part.sub.stepsLeft = f.mostSteps
	}
	postponed, err := f.restrict(run)
	if err != nil {
		return step, err
	}
	feasible, err := f.solveRestricted(run, postponed)
	if err != nil {
		return step, err
	}
	value, err := f.differentiate(f.constraints.y)
	if err != nil {
		return step, err
	}
	residual, err := f.measure(run)
	if err != nil {
		return step, err
	}
	f.proposed = feasible && residual <= 2*max(f.tolerance(), f.relaxedTolerance())
	// What cannot be improved may well be good enough.
	if step.Setback = f.setback(value, residual, feasible); f.proposed || step.Setback && feasible {
		step.Candidate = f.p
	}
	return step, nil
}

// solveRestricted moves u to the solution on the working set, and reports whether that
// meets the constraints. It need not be exact beside a residual that has been postponed.
func (f *engine) solveRestricted(run *driver.Run, postponed float64) (feasible bool, err error) {
	r, tolerance, relaxed := f.part, f.tolerance(), f.relaxedTolerance()
	feasible, err = f.constraints.solve(run, r, max(tolerance, relaxed, looseForcing*postponed, f.forcing*f.latest))
	if err == nil && relaxed > tolerance {
		err = r.settleIntercept(run)
	}
	r.cells.Spread(f.p.U, r.level.u)
	f.constraints.export(f.p)
	if f.left = f.left[:0]; err == nil {
		f.left = append(f.left, f.p.U...)
	}
	return feasible, err
}

// measure finds the steepest direction of the whole problem, sets the multipliers of D,
// and returns the residual.
func (f *engine) measure(run *driver.Run) (float64, error) {
	l := &f.whole
	// Zeros take up the flows around them, so where most of u is zero the last flows still serve.
	l.near, f.directed = 2*len(f.part.cells.Items) < f.m.N, true
	residual, err := l.steepest(run, 1)
	f.latest = residual
	if err == nil && len(l.flows) > 0 {
		l.multipliers()
		l.edges.Multipliers(f.p.Z, l.flows)
	}
	return residual, err
}

// setback reports whether an iteration has neither lowered the objective nor halved
// the residual. While the constraints are violated, only a growing penalty is progress.
func (f *engine) setback(value, residual float64, feasible bool) bool {
	if !feasible {
		return f.constraints.penalty == lastPenalty
	}
	objective := value + f.part.level.penalty() + cblas.Dot(f.m.Linear, f.p.U)
	gained := objective < f.objective-f.m.Tol*math.Abs(objective) || residual < f.residual/2
	f.objective, f.residual = min(f.objective, objective), min(f.residual, residual)
	return !gained
}

// differentiate sets the gradient of the Lagrangian for the multipliers y, and returns f(u).
func (f *engine) differentiate(y []float64) (float64, error) {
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

// Preview implements [driver.Previewer]: it solves on the Gram matrix alone.
func (f *engine) Preview(run *driver.Run, p *model.Point) bool {
	if f.smooth.gram == nil {
		return false
	}
	f.smooth.previewing = true
	defer func() { f.smooth.previewing = false }()
	var step driver.Step
	err := f.Start(run, p)
	for ; err == nil && step.Candidate == nil && run.Iterations < gramIterations; run.Iterations++ {
		step, err = f.Iterate(run)
	}
	return step.Candidate != nil
}
