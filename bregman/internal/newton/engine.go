package newton

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/ldl"
)

const (
	// maxIterations is the default limit on the Bregman iterations of this engine.
	maxIterations = 300
	// maxSteps limits the Newton steps on one subproblem.
	maxSteps = 100
)

type engine struct {
	model *model.Model
	run   *model.Run // of the current solve

	// The setup, which lasts from solve to solve.
	k        stack
	d, a     matrix // the entries of D and A, or nil
	hessian  *hessian
	factor   *factor
	factored struct { // what the factor was last computed with; δ is zero if nothing
		delta     float64
		stiffness []float64
	}
	scales

	// The iterate.
	u, moved     []float64 // moved is u less the centre of the proximal term
	delta        float64   // the weight of the proximal term
	rows         []row
	y, stiffness []float64 // of each row: its multiplier, and its weight in the Newton matrix
	loss         float64   // f(u), kept up only if f is not quadratic
	lossGradient []float64
	gradient     []float64 // of the subproblem
	stale        bool      // the Hessian should be taken again
	soft         int       // the number of soft rows
	progress

	trial struct{ u, gradient []float64 } // of the line search
	step  ray
	line  line
	cg    conjugate
	face  face

	predictions []float64 // an entry per sample of a logistic loss
}

// New returns the engine for m. Its setup is part of its first solve, which can
// be canceled.
func New(m *model.Model) model.OldEngine { return &engine{model: m} }

// Solve runs Bregman iterations from p.
func (e *engine) Solve(run *model.Run, p *model.Point) error {
	// From a solution, Newton's method would only chase rounding errors.
	if run.StartsSolved(p) {
		return nil
	}
	e.run = run
	defer func() { e.run = nil }()
	if err := e.start(p); err != nil {
		return err
	}
	for limit := run.Iterations + maxIterations; ; {
		if err := run.Next(limit); err != nil {
			return e.giveUp(p, err)
		}
		if err := e.minimize(); err != nil {
			return e.giveUp(p, err)
		}
		e.measure()
		if err := e.diverges(p); err != nil {
			return err
		}
		if e.finish(p) {
			return nil
		}
		e.update()
	}
}

// minimize takes semismooth Newton steps on the subproblem, until what is left
// to gain is small beside the Bregman update that is already due.
func (e *engine) minimize() error {
	e.steps, e.cgSteps = 0, 0
	for e.steps < maxSteps && (e.strain() < 1 || e.steps < 5) {
		if err := e.run.Err(); err != nil {
			return err
		}
		if !e.hessian.constant && (e.stale || !e.hessian.lags()) {
			if err := e.takeHessian(e.u); err != nil {
				return err
			}
		}
		solved, err := e.findDirection()
		if err = cmp.Or(err, e.run.Err()); err != nil {
			return err
		}
		alpha, err := e.search()
		if alpha == 0 {
			return err
		}
		e.run.InnerIterations++
		e.steps++
		cblas.Axpy(alpha, e.step.d, e.moved)
		soft := e.soft
		changed := e.moveRows(alpha)
		e.setGradient()
		if exact := solved && soft == 0 && changed == 0 && e.hessian.constant && e.factor.complete(); exact || e.closeEnough() {
			break
		}
	}
	return e.run.Err()
}

// setGradient sets the subproblem's gradient, ∇f + c + δ·metric·moved + Kᵀy.
func (e *engine) setGradient() {
	for j, g := range e.lossGradient {
		e.gradient[j] = g + e.model.Linear[j] + e.delta*e.metric[j]*e.moved[j]
	}
	e.k.addT(e.gradient, e.y)
}

func (e *engine) takeHessian(u []float64) error {
	e.hessian.moveTo(u)
	if err := e.run.Err(); err != nil {
		e.stale = true
		return err
	}
	e.factor.loadHessian()
	e.factored.delta, e.stale = 0, false
	return nil
}

func (e *engine) stopped() bool { return e.run.Err() != nil }

// explain turns an error of the factorisation into one of the solve.
func (e *engine) explain(err error) error {
	if errors.Is(err, ldl.ErrStopped) {
		return e.run.Err()
	}
	return fmt.Errorf("%w: the Newton matrix overflows, or F is not convex", model.ErrInput)
}
