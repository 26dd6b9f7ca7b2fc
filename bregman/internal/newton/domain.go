package newton

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/loss"
)

var errDomain = fmt.Errorf("%w: F or its gradient is NaN or Inf at the starting point", driver.ErrInput)

func (e *engine) ownLoss() bool {
	_, own := e.model.Loss.(*loss.Func)
	return own
}

// enterDomain sets u to the first of a few points at which f is finite, and the gradient
// there. An entropy or a barrier is not finite at the cold start, which lies at zero
// or on a bound.
func (e *engine) enterDomain(warm bool) error {
	if clear(e.u); warm {
		copy(e.u, e.start)
	}
	e.model.Clip(e.u)
	if !e.evaluate(e.gradient, e.u) {
		clear(e.gradient)
		clear(e.system.factor.hDiagonal)
		e.estimateTypical()
		if copy(e.u, e.start); !e.evaluate(e.gradient, e.u) && !e.moveInside(1) && !e.moveInside(-1) {
			return errDomain
		}
	}
	if e.ownLoss() && !warm {
		e.leaveEdge()
	}
	return nil
}

// moveInside moves each entry to sign times its typical size or, if sign is zero, no
// further than it must to be that far from its bounds. It settles for less where there
// is no room or f is not finite, and reports whether it could move at all.
func (e *engine) moveInside(sign float64) bool {
	for share := 0.5; share > rounding; share /= 16 {
		for j, u := range e.u {
			lower, upper, size := e.k.lower[j], e.k.upper[j], e.scales.typical[j]
			margin := share * min(size, upper-lower)
			e.trial.u[j] = simd.Clamp(cmp.Or(sign*share*size, u), lower+margin, upper-margin)
		}
		if e.evaluate(e.trial.gradient, e.trial.u) {
			e.acceptTrial()
			return true
		}
	}
	return false
}

// leaveEdge lets u grow for as long as the objective falls. A bound of 1e-9 may be there
// only to keep a logarithm finite, whose curvature then says nothing of the solution.
func (e *engine) leaveEdge() {
	for range mostTrials {
		e.model.Clip(floats.ScaleTo(e.trial.u, 4, e.u))
		if floats.Equal(e.trial.u, e.u) || !e.evaluate(e.trial.gradient, e.trial.u) {
			return
		}
		var slope, bend float64
		for j, u := range e.trial.u {
			slope += (u - e.u[j]) * (e.trial.gradient[j] + e.model.Linear[j] + math.Copysign(e.k.weight[j], u))
			bend += (u - e.u[j]) * (e.trial.gradient[j] - e.gradient[j])
		}
		if slope >= 0 || bend < -straight*slope {
			return
		}
		e.acceptTrial()
	}
}

func (e *engine) acceptTrial() {
	copy(e.u, e.trial.u)
	copy(e.gradient, e.trial.gradient)
	e.hessian.stale = true
}
