package paper

import (
	"math"

	"github.com/sbsa/sbsa/accel"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// faceStep is the subspace acceleration: lines 6 and 7 of Algorithm 1.
type faceStep struct {
	*split
	settings *Settings
	face     accel.Face
	search   accel.LineSearch
	cg       linalg.CG
	hessian  faceHessian
	blocks   *preconditioner // nil for plain CG

	value       float64   // Gᵏ(xᵏ)
	grad        []float64 // ∇Gᵏ(xᵏ)
	rhs, newton []float64 // their heads have an entry per free entry
	direction   []float64 // zᵏ⁺¹ - xᵏ
	trial       iterate   // xᵏ⁺¹, after a step that moved
}

func newFaceStep(s *split, settings *Settings) (*faceStep, error) {
	f := &faceStep{split: s, settings: settings, search: accel.LineSearch{Eta: settings.Eta}, hessian: faceHessian{split: s}}
	s.reserve(s.size, &f.hessian.in, &f.hessian.out, &f.grad, &f.rhs, &f.newton, &f.direction, &f.trial.x, &f.trial.grad)
	var err error
	if settings.Precondition {
		f.blocks, err = newPreconditioner(s)
	}
	return f, err
}

// moveTo evaluates Gᵏ and its gradient at xᵏ.
func (f *faceStep) moveTo(x []float64) (err error) {
	f.value, err = f.finiteGradient(f.grad, x)
	return err
}

// step takes the x last given to moveTo from xᵏ to xᵏ⁺¹, and reports whether
// the search found a decrease.
func (f *faceStep) step(run *driver.Run, x []float64) (moved bool, err error) {
	if err := run.Err(); err != nil {
		return false, err
	}
	f.face.Reset(&f.penalty, x)
	if err := f.minimize(run, x); err != nil {
		return false, err
	}
	alpha, err := f.search.Step(f.trial.x, &f.face, f.direction, f.grad, func(y []float64) (float64, error) {
		if err := run.Err(); err != nil {
			return 0, err
		}
		return f.change(x, y)
	})
	copy(x, f.trial.x)
	return alpha > 0, err
}

// minimize sets direction to z - x, where z minimises Hᵏ over the free entries
// as far as CG goes. Unless f is quadratic, that is one Newton step.
func (f *faceStep) minimize(run *driver.Run, x []float64) (err error) {
	free := f.face.Free()
	rhs, newton := f.rhs[:len(free)], f.newton[:len(free)]
	f.face.Gradient(rhs, f.grad)
	cblas.Scale(-1, rhs)
	f.hessian.restrict(x, free)
	if f.blocks != nil {
		if f.cg.Preconditioner, err = f.blocks.factorize(run, free); err != nil {
			return err
		}
	}
	if err := f.settings.solveCG(run, &f.cg, newton, &f.hessian, rhs); err != nil {
		return err
	}
	// Differences of gradients may fail at the edge of the domain. The caller's
	// own product has no such excuse.
	if own, ok := f.m.Loss.(*loss.Func); ok && own.HessVec != nil && !simd.Finite(f.hessian.out) {
		return errHessian
	}
	clear(f.direction)
	scatter(f.direction, newton, free)
	return nil
}

// change returns Gᵏ(y) - Gᵏ(x). For a quadratic the trapezoid rule gives it
// exactly, and without the cancellation of two values.
func (f *faceStep) change(x, y []float64) (float64, error) {
	value, err := f.gradient(f.trial.grad, y)
	if err != nil || !f.quadratic || math.IsInf(value, 0) {
		return value - f.value, err
	}
	var sum float64
	for _, i := range f.face.Free() {
		sum += (f.grad[i] + f.trial.grad[i]) * (y[i] - x[i])
	}
	return sum / 2, nil
}

// faceHessian is the rows and columns of ∇²Gᵏ that belong to some entries of x.
type faceHessian struct {
	*split
	free    []int
	ofLoss  linalg.Operator
	in, out []float64 // as long as x; in is zero outside free
}

// restrict makes h the Hessian at x on the free entries.
func (h *faceHessian) restrict(x []float64, free []int) {
	h.free, h.ofLoss = free, h.m.F.Hessian(x[:h.m.N])
	clear(h.in)
}

func (h *faceHessian) Dims() (r, c int) { return len(h.free), len(h.free) }

func (h *faceHessian) Apply(dst, v []float64) {
	scatter(h.in, v, h.free)
	h.curve(h.out, h.ofLoss, h.in)
	gather(dst, h.out, h.free)
}

func (h *faceHessian) ApplyT(dst, v []float64) { h.Apply(dst, v) }

func scatter(full, v []float64, index []int) {
	for k, i := range index {
		full[i] = v[k]
	}
}

func gather(v, full []float64, index []int) {
	for k, i := range index {
		v[k] = full[i]
	}
}
