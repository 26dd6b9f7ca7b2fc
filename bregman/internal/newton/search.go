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
func (x *iterate) move(alpha float64) (_ float64, err error) {
	du, dy := x.system.split(x.system.x)
	if err := x.run.Err(); err != nil || !simd.Finite(x.system.x) {
		return 0, err
	}
	x.run.InnerIterations++
	for j, c := range x.system.c[:len(du)] {
		if c == 0 {
			du[j] = 0
		}
	}
	if x.hessian.apply(x.curved, du); x.hessian.constant {
		// A fresh gradient would bring fresh rounding, as large as u and not as the step.
		cblas.Axpy(alpha, x.curved, x.gradient)
	} else if alpha, err = x.search(alpha); alpha == 0 {
		return 0, err
	}
	cblas.Axpy(alpha, du, x.u)
	cblas.Axpy(alpha, dy, x.y)
	return alpha, nil
}

// search returns a length at which the slope of the Newton model, with f itself in
// place of its quadratic, is not much above zero, and sets the gradient there. A
// shortened step must also have flattened that slope: stopping short of a sharp
// bend in f would hide the bend from the next Hessian.
func (x *iterate) search(alpha float64) (float64, error) {
	sys, h := x.system, x.hessian
	du, dy := sys.split(sys.x)
	curvature, tangent := simd.FiniteOrZero(cblas.Dot(du, x.curved)), cblas.Dot(du, x.gradient)
	decrement := max(curvature, math.Abs(cblas.Dot(du, sys.rhs[:len(du)])))
	x.k.apply(sys.rows, du)
	for i, dt := range sys.rows {
		decrement += math.Abs(dt * dy[i])
	}
	for j, d := range du {
		decrement += negligible * math.Abs(d) * x.scales.multiplier[j]
	}
	lo, hi, whole, finite := 0.0, alpha, alpha, false
	for try := range mostTrials {
		if err := x.run.Err(); err != nil {
			return 0, err
		}
		slope := math.Inf(1)
		if x.evaluate(x.trial.gradient, floats.AddScaledTo(x.trial.u, x.u, alpha, du)) {
			slope, finite = alpha-1+(cblas.Dot(du, x.trial.gradient)-tangent-alpha*curvature)/decrement, true
		}
		if !(slope > wolfe) && (try == 0 || slope >= -wolfe || hi-lo <= lo/4) {
			cblas.Axpy(alpha, x.curved, x.gradient)
			floats.Sub(x.gradient, x.trial.gradient)
			h.stale = h.stale || !(sys.norm(x.gradient) <= mispredicted*alpha*sys.norm(sys.rhs[:len(du)])+negligible)
			copy(x.gradient, x.trial.gradient)
			h.damping.Observe(alpha / whole)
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
func (x *iterate) evaluate(gradient, u []float64) bool {
	x.value = x.model.F.Gradient(gradient, u)
	return simd.IsFinite(x.value) && simd.Finite(gradient)
}
