package paper

import (
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// settledStep is the longest last step of a solve, in units of FeasibilityTol.
// The paper's rule alone would stop at once wherever no constraint pulls on u,
// as ADMM does not solve its subproblem.
const settledStep = 100

// alsop is the engine for AL_SOP: ADMM on y = [u; v; d] under Au = b, u = v and
// Du = d. That is the split by [I; D], with the first penalty and the bounds on
// v, and its augmented Lagrangian is Hᵏ plus a constant.
type alsop struct {
	Settings
	*split
	cg      linalg.CG
	hessian faceHessian // on all of u
	line    kinkedLine

	p         *model.Point
	updateDue bool // the multipliers have yet to take in the last violation

	y, grad   []float64
	direction []float64 // yᵏ⁺¹ - yᵏ
	curved    []float64 // ∇²Gᵏ·direction
}

// NewALSOP returns the engine for AL_SOP, which needs a quadratic f.
func NewALSOP(m *model.Model, s Settings) (driver.Engine, error) {
	sub := newSplit(m, model.Stack(model.Identity(m.N), m.D), s.Lambda, m.N)
	if !sub.quadratic {
		return nil, fmt.Errorf("%w: F must be a Quadratic or LeastSquares; any other method takes this one",
			driver.ErrUnsupported)
	}
	e := &alsop{
		Settings: s, split: sub,
		hessian: faceHessian{split: sub, free: make([]int, m.N)}, line: kinkedLine{penalty: &sub.penalty},
	}
	sub.reserve(sub.size, &e.hessian.in, &e.hessian.out, &e.y, &e.grad, &e.direction, &e.curved)
	for i := range e.hessian.free {
		e.hessian.free[i] = i
	}
	return e, nil
}

func (e *alsop) Traits() driver.Traits { return traits(admmLimit) }

// Iterate updates the multipliers, alternates once, and takes the subspace step.
func (e *alsop) Iterate(run *driver.Run) (driver.Step, error) {
	if e.updateDue {
		e.addBack(e.y)
	}
	e.updateDue = true
	if err := e.alternate(run); err != nil {
		return driver.Step{}, e.explain(err)
	}
	e.subspaceStep(run)
	if !e.finished() {
		return driver.Step{}, nil
	}
	return driver.Step{Candidate: e.Point(), Final: true}, nil
}

func (e *alsop) Point() *model.Point { return e.export(e.p, e.y) }

// Start sets y and the multipliers from p. The multiplier of u = v that goes
// with a warm start is the one that makes u stationary.
func (e *alsop) Start(run *driver.Run, p *model.Point) error {
	if err := e.allocate(run); err != nil {
		return err
	}
	e.p, e.updateDue, e.cg.Stop = p, false, run.Err
	n := e.m.N
	e.loadPenalty()
	copy(e.y, p.U)
	e.d.Apply(e.y[n:], p.U)
	e.setMultipliers(p)
	e.hessian.restrict(e.y, e.hessian.free)
	_, err := e.finiteGradient(e.grad, e.y)
	if run.Warm {
		cblas.Axpy(1/e.lambda, e.grad[:n], e.sk[len(e.m.B):][:n])
	}
	return e.explain(err)
}

// alternate minimises over u by CG, and then over v and d by soft thresholds.
func (e *alsop) alternate(run *driver.Run) error {
	n := e.m.N
	if _, err := e.finiteGradient(e.grad, e.y); err != nil {
		return err
	}
	newton := e.curved[:n]
	if err := e.solveCG(run, &e.cg, newton, &e.hessian, e.grad[:n]); err != nil {
		return err
	}
	copy(e.direction, e.y)
	cblas.Axpy(-1, newton, e.y[:n])
	e.shrinkD(e.y)
	cblas.Scale(-1, e.direction)
	cblas.Axpy(1, e.y, e.direction)
	return run.Err()
}

// subspaceStep minimises the augmented Lagrangian along yᵏ⁺¹ - yᵏ.
func (e *alsop) subspaceStep(run *driver.Run) {
	e.curve(e.curved, e.hessian.ofLoss, e.direction)
	curvature := cblas.Dot(e.curved, e.direction)
	slope := cblas.Dot(e.grad, e.direction) + curvature // e.grad is still that of yᵏ.
	e.line.minimize(e.y, e.direction, slope, curvature)
	run.Accelerations++
}

// finished tests ‖Au - b‖, ‖u - v‖ and ‖Du - d‖ against the tolerance.
func (e *alsop) finished() bool {
	r, rows, n := e.violation(e.y), len(e.m.B), e.m.N
	worst := max(cblas.Norm(r[:rows]), cblas.Norm(r[rows:][:n]), cblas.Norm(r[rows+n:]))
	return worst <= e.FeasibilityTol && cblas.Norm(e.direction) <= settledStep*e.FeasibilityTol
}
