package paper

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// showEvery is the number of FISTA steps between reports of progress.
const showEvery = 500

// An iterate is a point with the gradient of Gᵏ there.
type iterate struct{ x, grad []float64 }

// fista minimises Hᵏ by Beck and Teboulle's method, with backtracking.
type fista struct {
	*split
	settings *Settings
	show     func(x []float64)

	// lipschitz is the estimate L of the curvature of Gᵏ, or zero if there is none yet.
	lipschitz  float64
	thresholds []float64 // δ/L
	z, prev, y iterate
	diff       []float64
}

func newFISTA(s *split, settings *Settings, show func(x []float64)) *fista {
	f := &fista{split: s, settings: settings, show: show}
	s.reserve(s.size, &f.thresholds, &f.diff, &f.z.x, &f.z.grad, &f.prev.x, &f.prev.grad, &f.y.x, &f.y.grad)
	return f
}

// minimize improves x until a step is no longer than FISTATol, or the steps run
// out. After an error x is the last iterate.
func (f *fista) minimize(run *driver.Run, x []float64) error {
	copy(f.z.x, x)
	if _, err := f.finiteGradient(f.z.grad, x); err != nil {
		return err
	}
	defer func() { copy(x, f.z.x) }()
	if err := run.Err(); err != nil {
		return err
	}
	f.estimateLipschitz()
	f.restart()
	for l, t := 1, 1.0; l <= f.settings.MaxFISTAIterations; l++ {
		if err := f.proximalStep(run); err != nil {
			return err
		}
		run.InnerIterations++
		// Momentum can throw two iterates on the same corner, optimal or not.
		step := math.Sqrt(f.squaredDistance(f.z.x, f.prev.x))
		if step <= f.settings.FISTATol && (step > 0 || slices.Equal(f.y.x, f.z.x)) {
			break
		}
		if err := run.Err(); err != nil {
			return err
		}
		if l%showEvery == 0 {
			f.show(f.z.x)
		}
		next := (1 + math.Sqrt(1+4*t*t)) / 2
		inside, err := f.extrapolate((t - 1) / next)
		if err != nil {
			return err
		}
		if t = next; !inside {
			t = 1
			f.restart()
		}
	}
	return nil
}

// restart sets y = z, with no momentum.
func (f *fista) restart() {
	copy(f.y.x, f.z.x)
	copy(f.y.grad, f.z.grad)
}

// estimateLipschitz chooses the L that backtracking starts from: at first the
// curvature along the gradient, and later that of the last subproblem. The
// latter is halved unless f is quadratic, as the curvature may have fallen.
func (f *fista) estimateLipschitz() {
	l := f.lipschitz
	if g := f.z.grad; l == 0 {
		f.curve(f.diff, f.m.F.Hessian(f.z.x[:f.m.N]), g)
		l = cblas.Dot(f.diff, g) / cblas.Dot(g, g)
	} else if !f.quadratic {
		l /= 2
	}
	if !(l > 0x1p-200 && l <= math.MaxFloat64) {
		l = f.lambda
	}
	f.setLipschitz(l)
}

func (f *fista) setLipschitz(l float64) {
	f.lipschitz = l
	copy(f.thresholds, f.penalty.Weights)
	cblas.Scale(1/l, f.thresholds)
}

// proximalStep moves z to prev, and sets z = prox(y - ∇G(y)/L). It doubles L until
//
//	G(z) ≤ G(y) + ∇G(y)ᵀ(z - y) + L/2·‖z - y‖².
func (f *fista) proximalStep(run *driver.Run) error {
	trial := f.prev
	for ; f.lipschitz <= math.MaxFloat64; f.setLipschitz(2 * f.lipschitz) {
		if err := run.Err(); err != nil {
			return err
		}
		copy(trial.x, f.y.x)
		cblas.Axpy(-1/f.lipschitz, f.y.grad, trial.x)
		simd.SoftThresholdEach(trial.x, trial.x, f.thresholds)
		f.clip(trial.x)
		value, err := f.gradient(trial.grad, trial.x)
		if err != nil {
			return err
		}
		if value <= math.MaxFloat64 && f.majorized(trial) {
			f.z, f.prev = trial, f.z
			return nil
		}
	}
	return errInfinite
}

// majorized tests that inequality by gradients, as values cancel on short steps.
// G(z) exceeds its tangent at y by half of (∇G(z) - ∇G(y))ᵀ(z - y) if G is
// quadratic, and by no more than the whole of it if G is convex.
func (f *fista) majorized(z iterate) bool {
	allowed := f.lipschitz * f.squaredDistance(z.x, f.y.x)
	if !f.quadratic {
		allowed /= 2
	}
	return cblas.Dot(z.grad, f.diff)-cblas.Dot(f.y.grad, f.diff) <= allowed
}

// squaredDistance returns ‖a - b‖², and leaves a - b in diff.
func (f *fista) squaredDistance(a, b []float64) float64 {
	copy(f.diff, a)
	cblas.Axpy(-1, b, f.diff)
	return cblas.Dot(f.diff, f.diff)
}

// extrapolate sets y = z + momentum·(z - prev), and reports whether f is finite
// there. An affine gradient extrapolates too, which saves half of the products.
func (f *fista) extrapolate(momentum float64) (inside bool, err error) {
	simd.Extrapolate(f.y.x, f.z.x, f.prev.x, momentum)
	if f.quadratic {
		simd.Extrapolate(f.y.grad, f.z.grad, f.prev.grad, momentum)
		return true, nil
	}
	value, err := f.gradient(f.y.grad, f.y.x)
	return value <= math.MaxFloat64, err
}
