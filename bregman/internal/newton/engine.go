package newton

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/face"
)

type engine struct {
	model *model.Model
	run   *driver.Run // of the current solve
	// auxiliary marks an engine that looks for a certificate on behalf of another.
	auxiliary bool

	// The setup, which lasts from solve to solve.
	k       *stack
	hessian *hessian
	system  *system
	scales  scales
	links   []link

	// The iterate: u, a multiplier per row of K, and the gradient of f.
	u, y, gradient []float64
	value          float64 // of f, where it was last evaluated
	path           path
	interior       interior
	set            workingSet
	history        history

	start            []float64
	point, candidate *model.Point
	saved            struct{ u, y, gradient []float64 } // the iterate before a subspace step
	trial            struct{ u, gradient []float64 }
	t, curved        []float64 // Ku, and H times the step
	ties             face.Partition
}

// history is what the current solve has tried.
type history struct {
	guess     bool // the working set of the start is yet to be tried
	diagnosed bool // the problems behind the certificates have been solved
	// The subspace steps; their candidates, which were refused if the solve goes on;
	// and the starts of the interior-point method.
	attempts, candidates, starts int
}

// New returns the engine for m. Its setup is part of its first solve, which can
// be canceled.
func New(m *model.Model) driver.Engine { return &engine{model: m} }

// Traits implements driver.Engine.
func (e *engine) Traits() driver.Traits {
	return driver.Traits{Name: "newton", MaxIterations: mostIterations, Patience: patience}
}

// Iterate cuts the error tenfold by interior-point steps and, once they show the
// face, minimises on it. The first iteration of a warm solve tries the start's face.
func (e *engine) Iterate(run *driver.Run) (step driver.Step, err error) {
	if e.run = run; e.history.guess {
		e.history.guess = false
		return e.subspaceStep(step)
	}
	if step.Setback, err = e.followPath(); err != nil {
		return step, err
	}
	doubtful := e.path.setbacks+e.history.candidates >= doubtAfter || e.diverges()
	if e.addProofs(&step, doubtful) {
		return step, nil
	}
	if e.faceShows() || step.Setback && e.distance() < coarseTolerance && e.gapIsSmall() {
		e.faceOfPairs()
		e.path.tried = e.distance()
		return e.subspaceStep(step)
	}
	return step, nil
}

// subspaceStep completes the step with the solution that the working set leads to, if
// there is one. It leaves the iterate where it was.
func (e *engine) subspaceStep(step driver.Step) (driver.Step, error) {
	copy(e.saved.u, e.u)
	copy(e.saved.y, e.y)
	copy(e.saved.gradient, e.gradient)
	e.history.attempts++
	solved := e.activeSet() && (e.path.started || !e.cancels())
	doubtful := solved && (e.diverges() || e.fades())
	if solved {
		e.project(e.candidate, e.history.candidates%2 == 1)
	}
	e.restore()
	if !solved && e.path.started && e.distance() < late && e.gapIsSmall() {
		// The interior point itself is all but on its face.
		e.faceOfPairs()
		e.project(e.candidate, false)
		solved = true
	}
	if err := e.run.Err(); err != nil || !solved {
		e.run.Safeguards++
		return step, err
	}
	e.history.candidates++
	e.path.refusals++ // The solve goes on only if it is refused.
	step.Candidate = e.candidate
	e.addProofs(&step, doubtful)
	return step, nil
}

func (e *engine) restore() {
	copy(e.u, e.saved.u)
	copy(e.y, e.saved.y)
	copy(e.gradient, e.saved.gradient)
	e.hessian.stale = e.hessian.stale || !e.hessian.constant
}

// Point implements driver.Engine.
func (e *engine) Point() *model.Point {
	copy(e.point.U, e.u)
	e.model.Clip(e.point.U)
	e.export(e.point, e.subgradients())
	return e.point
}

// stationarity sets the first part of the system's right-hand side to minus the
// gradient of the Lagrangian, and returns its norm.
func (e *engine) stationarity() float64 {
	r, _ := e.system.split(e.system.rhs)
	copy(r, e.gradient)
	cblas.Axpy(1, e.model.Linear, r)
	e.k.addT(r, e.y)
	cblas.Scale(-1, r)
	return e.system.norm(r)
}

// factorize brings the Hessian and the factor up to date.
func (e *engine) factorize() error {
	if h := e.hessian; h.stale || !h.constant && !h.lags() && !e.system.current {
		e.takeHessian()
		e.measure()
	}
	if err := e.run.Err(); err != nil || e.system.current {
		return err
	}
	return cmp.Or(e.system.factorize(&e.scales), e.run.Err())
}

// trace returns the system's trace. A sum over samples can always have the thin one: it
// has no slope along the null space of its Hessian, to make a step long.
func (e *engine) trace(thin bool) float64 {
	if thin || e.hessian.sampled() {
		return thinTrace
	}
	return thickTrace
}

func (e *engine) takeHessian() {
	for j := range e.hessian.sizes {
		e.hessian.sizes[j] = math.Abs(e.u[j]) + max(e.scales.floor, warmFloor)*e.scales.typical[j]
	}
	e.hessian.moveTo(e.u)
	e.system.factor.loadHessian()
	e.system.current, e.hessian.stale = false, e.stopped()
}

func (e *engine) stopped() bool { return e.run.Err() != nil }

func allocate(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, n)
	}
}
