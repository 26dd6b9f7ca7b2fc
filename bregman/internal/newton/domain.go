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

func (x *iterate) ownLoss() bool {
	_, own := x.model.Loss.(*loss.Func)
	return own
}

// enterDomain sets u to the first of a few points at which f is finite, and the gradient
// there. An entropy or a barrier is not finite at the cold start, which lies at zero
// or on a bound.
func (x *iterate) enterDomain(warm bool) error {
	x.hessian.damping.Reset()
	if clear(x.u); warm {
		copy(x.u, x.start)
	}
	x.model.Clip(x.u)
	if !x.evaluate(x.gradient, x.u) {
		clear(x.gradient)
		clear(x.system.factor.hDiagonal)
		x.estimateTypical(false)
		if copy(x.u, x.start); !x.evaluate(x.gradient, x.u) && !x.moveInside(1) && !x.moveInside(-1) {
			return errDomain
		}
	}
	if x.ownLoss() && !warm {
		x.leaveEdge()
	}
	return nil
}

// moveInside moves each entry to sign times its typical size or, if sign is zero, no
// further than it must to be that far from its bounds. It settles for less where there
// is no room or f is not finite, and reports whether it could move at all.
func (x *iterate) moveInside(sign float64) bool {
	for share := 0.5; share > rounding; share /= 16 {
		for j, u := range x.u {
			lower, upper, size := x.k.lower[j], x.k.upper[j], x.scales.typical[j]
			margin := share * min(size, upper-lower)
			x.trial.u[j] = simd.Clamp(cmp.Or(sign*share*size, u), lower+margin, upper-margin)
		}
		if x.evaluate(x.trial.gradient, x.trial.u) {
			x.acceptTrial()
			return true
		}
	}
	return false
}

// leaveEdge lets u grow for as long as the objective falls. A bound of 1e-9 may be there
// only to keep a logarithm finite, whose curvature then says nothing of the solution.
func (x *iterate) leaveEdge() {
	for range mostTrials {
		x.model.Clip(floats.ScaleTo(x.trial.u, 4, x.u))
		if floats.Equal(x.trial.u, x.u) || !x.evaluate(x.trial.gradient, x.trial.u) {
			return
		}
		var slope, bend float64
		for j, u := range x.trial.u {
			slope += (u - x.u[j]) * (x.trial.gradient[j] + x.model.Linear[j] + math.Copysign(x.k.weight[j], u))
			bend += (u - x.u[j]) * (x.trial.gradient[j] - x.gradient[j])
		}
		if slope >= 0 || bend < -straight*slope {
			return
		}
		x.acceptTrial()
	}
}

func (x *iterate) acceptTrial() {
	copy(x.u, x.trial.u)
	copy(x.gradient, x.trial.gradient)
	x.hessian.stale = true
}
