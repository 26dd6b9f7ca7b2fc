package newton

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// move takes the system's step with length α, or a shorter one if f departs from
// its quadratic model, and returns the length.
func (e *engine) move(alpha float64) (_ float64, err error) {
	du, dy := e.system.split(e.system.x)
	if err := e.run.Err(); err != nil || !simd.Finite(e.system.x) {
		return 0, err
	}
	e.run.InnerIterations++
	for j, c := range e.system.c[:len(du)] {
		if c == 0 {
			du[j] = 0
		}
	}
	if e.hessian.apply(e.curved, du); e.hessian.constant {
		// A fresh gradient would bring fresh rounding, as large as u and not as the step.
		cblas.Axpy(alpha, e.curved, e.gradient)
	} else if alpha, err = e.search(alpha); alpha == 0 {
		return 0, err
	}
	cblas.Axpy(alpha, du, e.u)
	cblas.Axpy(alpha, dy, e.y)
	return alpha, nil
}

// search returns a length at which the slope of the Newton model, with f itself in
// place of its quadratic, is not much above zero, and sets the gradient there. A
// shortened step must also have flattened that slope: stopping short of a sharp
// bend in f would hide the bend from the next Hessian.
func (e *engine) search(alpha float64) (float64, error) {
	sys, h := e.system, e.hessian
	du, dy := sys.split(sys.x)
	curvature, tangent := simd.FiniteOrZero(cblas.Dot(du, e.curved)), cblas.Dot(du, e.gradient)
	decrement := max(curvature, math.Abs(cblas.Dot(du, sys.rhs[:len(du)])))
	e.k.apply(sys.rows, du)
	for i, dt := range sys.rows {
		decrement += math.Abs(dt * dy[i])
	}
	for j, d := range du {
		decrement += negligible * math.Abs(d) * e.scales.multiplier[j]
	}
	lo, hi, finite := 0.0, alpha, false
	for try := range mostTrials {
		if err := e.run.Err(); err != nil {
			return 0, err
		}
		slope := math.Inf(1)
		if e.evaluate(e.trial.gradient, floats.AddScaledTo(e.trial.u, e.u, alpha, du)) {
			slope, finite = alpha-1+(cblas.Dot(du, e.trial.gradient)-tangent-alpha*curvature)/decrement, true
		}
		if !(slope > wolfe) && (try == 0 || slope >= -wolfe || hi-lo <= lo/4) {
			cblas.Axpy(alpha, e.curved, e.gradient)
			floats.Sub(e.gradient, e.trial.gradient)
			h.stale = h.stale || !(sys.norm(e.gradient) <= mispredicted*alpha*sys.norm(sys.rhs[:len(du)])+negligible)
			copy(e.gradient, e.trial.gradient)
			return alpha, nil
		}
		if h.stale = true; slope < 0 {
			lo = alpha
		} else {
			hi = alpha
		}
		if alpha = (lo + hi) / 2; lo == 0 {
			alpha = hi * simd.Clamp(1/(1+slope), 0.1, 0.5)
		}
	}
	if !finite {
		return 0, fmt.Errorf("%w: F returned NaN or Inf at every point near the last iterate", driver.ErrInput)
	}
	return 0, nil
}

// evaluate sets the gradient of f at u, and reports whether it and f are finite.
func (e *engine) evaluate(gradient, u []float64) bool {
	e.value = e.model.F.Gradient(gradient, u)
	return simd.IsFinite(e.value) && simd.Finite(gradient)
}
