package newton

import (
	"cmp"
	"errors"
	"math"
	"os"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/simd"
	"gonum.org/v1/gonum/floats"
)

type engine struct {
	model *model.Model
	run   *model.Run // of the current solve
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
	interior       interior
	set            workingSet
	progress       progress

	start            []float64
	point, candidate *model.Point
	saved            struct{ u, y, gradient []float64 } // the iterate before a subspace step
	trial            struct{ u, gradient []float64 }
	t, curved        []float64 // Ku, and H times the step
	ties             face.Partition
}

// progress is what the current solve has tried and achieved.
type progress struct {
	guessed                                bool    // the working set of the start is yet to be tried
	inside                                 bool    // the interior-point method has started
	infeasibility                          float64 // before its last step
	slope                                  float64
	least                                  float64 // the least error so far
	tried                                  float64 // the error when the face was last tried, or +Inf if it has changed since
	attempts, setbacks, refusals, restarts int
	offered, diagnosed                     bool
}

// New returns the engine for m. Its setup is part of its first solve, which can
// be canceled.
func New(m *model.Model) model.Engine { return &engine{model: m} }

// Traits implements model.Engine.
func (e *engine) Traits() model.Traits {
	return model.Traits{Name: "newton", MaxIterations: mostIterations, Patience: patience}
}

// Iterate cuts the error tenfold by interior-point steps and, once they show the
// face, minimises on it.
func (e *engine) Iterate(run *model.Run) (step model.Step, err error) {
	e.run = run
	if e.progress.offered { // and refused
		e.progress.offered = false
		e.progress.refusals++
	}
	if e.progress.guessed {
		e.progress.guessed = false
		return e.subspaceStep(warmPatience, false)
	}
	if step.Setback, err = e.followPath(); err != nil {
		return step, err
	}
	if step.Farkas, step.Ray = e.certificates(e.progress.setbacks+e.progress.refusals >= doubt || e.diverges()); step.Farkas != nil || step.Ray != nil {
		return step, nil
	}
	if e.faceShows() || step.Setback && e.distance() < coarseTolerance {
		e.faceOfPairs()
		setback := step.Setback
		step, err = e.subspaceStep(coldPatience, e.distance() < late)
		step.Setback = setback
	}
	return step, err
}

// followPath takes interior-point steps until the error has fallen tenfold, and
// reports whether it has hardly fallen instead.
func (e *engine) followPath() (setback bool, err error) {
	g := &e.progress
	if g.setbacks >= restartAfter && g.restarts < mostRestarts {
		*g = progress{restarts: g.restarts + 1, diagnosed: g.diagnosed}
		debugf("RESTART\n")
	}
	if !g.inside {
		g.least, g.infeasibility, g.tried, g.slope = 1, 1, math.Inf(1), math.Inf(1)
		if err := e.enterInterior(); err != nil {
			return false, err
		}
		g.inside = true
	}
	for steps := 0; steps < stepsPerIteration && (steps == 0 || e.distance() > g.least/10 && !e.faceShows()); steps++ {
		if err := e.interiorStep(); errors.Is(err, errFactor) {
			g.setbacks = max(g.setbacks+1, restartAfter)
			return true, nil
		} else if err != nil {
			return false, err
		}
		if e.interior.switched > 0 {
			g.tried = math.Inf(1)
		}
	}
	// Far from its minimiser, the gradient of an exponential falls while its share of the terms does not.
	r, _ := e.system.split(e.system.rhs)
	slope := simd.MaxAbs(floats.MulTo(e.curved, r, e.scales.typical[:len(r)]))
	flattens := !e.hessian.constant && g.infeasibility > near && slope < g.slope/2
	g.slope = min(g.slope, slope)
	if setback = !(e.distance() < slow*g.least) && !e.faceShows() && !flattens; setback {
		g.setbacks++
	}
	g.least = min(g.least, e.distance())
	return setback, nil
}

// distance measures how far the interior point is from a solution.
func (e *engine) distance() float64 {
	if e.progress.infeasibility < feasible {
		return e.interior.mu / e.interior.first
	}
	return max(e.interior.mu/e.interior.first, e.progress.infeasibility)
}

// faceShows reports whether the face is worth trying.
func (e *engine) faceShows() bool {
	in, distance := &e.interior, e.distance()
	settled := float64(in.switched) <= unsettled*float64(len(in.s)) && distance < near
	return (settled || distance < late) && distance < e.progress.tried/retry
}

// subspaceStep returns the solution that the working set leads to, if there is one
// or regardless is set. It leaves the iterate where it was.
func (e *engine) subspaceStep(patience int, regardless bool) (step model.Step, err error) {
	copy(e.saved.u, e.u)
	copy(e.saved.y, e.y)
	copy(e.saved.gradient, e.gradient)
	solved, err := e.activeSet(patience)
	if e.progress.inside {
		e.progress.tried = e.distance()
	}
	if !solved && regardless {
		e.restore()
		e.faceOfPairs()
	}
	solved = solved && (e.progress.inside || !e.cancels())
	if clear(e.system.x); solved && e.progress.refusals%2 == 1 && e.system.current {
		e.system.solve(e.faceResidual()*forcing, 0)
	}
	e.project(e.candidate)
	if e.restore(); err != nil || !solved && !regardless {
		e.run.Safeguards++
		return step, e.run.Err() // any other failure may be that of this face alone
	}
	if os.Getenv("NPOINT") != "" {
		debugf("%.2g\n%+v\n", *e.candidate, e.model.Check(e.candidate))
	}
	e.set.tolerance = max(e.set.tolerance/100, rounding)
	step.Candidate, e.progress.offered = e.candidate, true
	step.Farkas, step.Ray = e.certificates(e.fades(e.candidate.U))
	return step, nil
}

// cancels reports whether the multipliers dwarf the objective's own slopes. They may have
// drifted on the way, along a combination of redundant rows, and would hide a residual.
func (e *engine) cancels() bool {
	var all, own float64
	for j, u := range e.u {
		all += e.scales.column[j] * math.Abs(u)
		own += (math.Abs(e.gradient[j]) + math.Abs(e.model.Linear[j]) + e.k.weight[j] + e.system.factor.hDiagonal[j]*math.Abs(u)) * math.Abs(u)
	}
	return all > own/coarseTolerance && own > 0
}

func (e *engine) restore() {
	copy(e.u, e.saved.u)
	copy(e.y, e.saved.y)
	copy(e.gradient, e.saved.gradient)
	e.hessian.stale = !e.hessian.constant
}

// Point implements model.Engine.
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
	for j, v := range r {
		r[j] = -v
	}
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
