package newton

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

// An engine has the interior-point method approach the solution, and the active-set method
// finish from the face that it shows. Both move one iterate.
type engine struct {
	model *model.Model
	// auxiliary marks an engine that looks for a certificate on behalf of another.
	auxiliary bool

	x         *iterate // nil until the first solve
	interior  *interiorPoint
	activeSet *activeSet

	point, candidate *model.Point
	guess            bool // the face of the start is yet to be tried
	diagnosed        bool // the problems behind the certificates have been solved
}

// New returns the engine for m. Its setup is part of its first solve, which can
// be canceled.
func New(m *model.Model) driver.Engine { return &engine{model: m} }

// Traits implements driver.Engine.
func (e *engine) Traits() driver.Traits {
	return driver.Traits{Name: "newton", MaxIterations: mostIterations, Patience: patience}
}

// Start implements driver.Engine. The face of a warm start is tried first, and so is
// the only face of a smooth problem with equalities.
func (e *engine) Start(run *driver.Run, p *model.Point) error {
	if e.point = p; e.x == nil {
		x, err := newIterate(run, e.model)
		if err != nil {
			return err
		}
		e.x, e.interior, e.activeSet, e.candidate = x, newInteriorPoint(x), newActiveSet(x), e.model.NewPoint()
	}
	x := e.x
	x.load(run, p)
	e.interior.reset()
	e.activeSet.attempts, e.activeSet.candidates = 0, 0
	if e.guess, e.diagnosed = run.Warm || len(e.interior.s) == 0, false; !e.guess {
		return nil
	}
	if err := x.enterDomain(run.Warm); err != nil {
		return err
	}
	if !run.Warm || x.scales.objective == 0 || math.Abs(math.Log(x.drive())) > -math.Log(leastDrive) {
		x.estimateSizes(false)
	}
	if run.Warm {
		x.scales.floor = warmFloor
	}
	e.activeSet.faceOfPoint()
	return run.Err()
}

// Iterate cuts the error tenfold by interior-point steps and, once they show the
// face, minimises on it. The first iteration of a warm solve tries the start's face.
func (e *engine) Iterate(run *driver.Run) (step driver.Step, err error) {
	in := e.interior
	if e.x.run = run; e.guess {
		e.guess = false
		return e.subspaceStep(step)
	}
	if step.Setback, err = in.followPath(); err != nil {
		return step, err
	}
	doubtful := in.path.setbacks+e.activeSet.candidates >= doubtAfter || e.x.diverges()
	if e.addProofs(&step, doubtful) {
		return step, nil
	}
	if in.faceShows() || step.Setback && in.distance() < coarseTolerance && in.gapIsSmall() {
		in.readFace(&e.activeSet.set)
		in.path.tried = in.distance()
		return e.subspaceStep(step)
	}
	return step, nil
}

// subspaceStep completes the step with the solution that the working set leads to, if
// there is one. It leaves the iterate where it was.
func (e *engine) subspaceStep(step driver.Step) (driver.Step, error) {
	x, in, a := e.x, e.interior, e.activeSet
	a.save()
	solved := a.solve(in.path.started, len(in.s))
	doubtful := solved && (x.diverges() || x.fades())
	if solved {
		a.project(e.candidate)
	}
	a.restore()
	if !solved && in.path.started && in.distance() < late && in.gapIsSmall() {
		// The interior point itself is all but on its face.
		in.readFace(&a.set)
		a.project(e.candidate)
		solved = true
	}
	if err := x.run.Err(); err != nil || !solved {
		x.run.Safeguards++
		return step, err
	}
	a.candidates++
	in.path.refusals++ // The solve goes on only if it is refused.
	step.Candidate = e.candidate
	e.addProofs(&step, doubtful)
	return step, nil
}

// Point implements driver.Engine.
func (e *engine) Point() *model.Point {
	copy(e.point.U, e.x.u)
	e.model.Clip(e.point.U)
	e.x.export(e.point, e.x.subgradients())
	return e.point
}
