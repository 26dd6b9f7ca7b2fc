package portfolio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
)

// Reach returns the least and the greatest expected final wealth of the plans
// that keep to the model's bounds and limits, whatever its target. With none,
// both are usually infinite. If no plan keeps to them, the error matches
// [bregman.ErrInfeasible]. Limits other than bounds in money make this a pair of
// linear programs as large as the plan.
func (m Model) Reach() (lo, hi float64, err error) {
	t, err := m.resolve()
	if err != nil {
		return 0, 0, err
	}
	if lo, hi, err = t.reach(); err != nil || t.limits.OnlyInMoney() {
		return lo, hi, err
	}
	if lo, hi, err = t.reachUnderLimits(context.Background(), nil); errors.Is(err, bregman.ErrInfeasible) {
		t.anyTarget = true
		err = t.diagnose(context.Background(), 0)
	}
	return lo, hi, err
}

// reachUnderLimits minimises and maximises the final wealth.
func (t checkedModel) reachUnderLimits(ctx context.Context, settings *bregman.Settings) (lo, hi float64, err error) {
	t.anyTarget = true
	f, err := t.formulateWithRisk(0)
	if err != nil {
		return 0, 0, err
	}
	var ends [2]float64
	for k, sign := range []float64{1, -1} {
		last := len(t.market.periods) - 1
		copy(f.Linear[f.At(last, 0):], t.growth(last, sign))
		switch result, err := bregman.Solve(ctx, f.Problem, settings); {
		case errors.Is(err, bregman.ErrUnbounded):
			ends[k] = math.Inf(-int(sign))
		case err != nil:
			return 0, 0, err
		default:
			ends[k] = sign * result.Objective
		}
	}
	return ends[0], ends[1], nil
}

// reach carries the interval of attainable wealth through the periods. Periods
// are linked by wealth alone, so each step is a pair of small linear programs.
// It heeds only the bounds in money, and other limits that evidently conflict.
func (t *checkedModel) reach() (lo, hi float64, err error) {
	n := len(t.market.assets)
	if reason := t.limits.WealthConflict(n); reason != "" {
		return 0, 0, &classified{bregman.ErrInfeasible, reason}
	}
	// Entry n stands for minus the wealth, so that the entries sum to zero.
	gain, lower, upper := make([]float64, n+1), filled(n+1, math.Inf(-1)), filled(n+1, math.Inf(1))
	lo, hi = t.wealth, t.wealth
	for j, p := range t.market.periods {
		for i := 0; i < n && !t.limits.Empty(); i++ {
			lower[i], upper[i] = t.limits.MoneyBounds(j, i)
		}
		switch least, most := floats.Sum(lower[:n]), floats.Sum(upper[:n]); {
		case mandate.Exceeds(least, hi):
			return 0, 0, t.boundsError(j, "lower bounds add up to %.10g, but the wealth is at most %.10g", least, hi)
		case mandate.Exceeds(lo, most):
			return 0, 0, t.boundsError(j, "upper bounds add up to %.10g, but the wealth is at least %.10g", most, lo)
		}
		lower[n], upper[n] = -hi, -lo
		for i, r := range p.returns {
			gain[i] = 1 + r
		}
		hi = maximize(gain, lower, upper)
		floats.Scale(-1, gain)
		lo = 0 - maximize(gain, lower, upper) // 0 − 0 is not −0
	}
	return lo, hi, nil
}

func (t *checkedModel) boundsError(j int, format string, bound, wealth float64) error {
	return &classified{bregman.ErrInfeasible,
		"no plan keeps to the bounds: in " + t.market.period(j) + " the " + fmt.Sprintf(format, bound, wealth)}
}

// maximize returns the maximum of gᵀx over lower ≤ x ≤ upper with Σx = 0, a set
// that must not be empty. By duality that is the minimum over λ of
//
//	φ(λ) = Σ max((g_i − λ)·lower_i, (g_i − λ)·upper_i),
//
// which is convex and piecewise linear, with its kinks at the g_i.
func maximize(g, lower, upper []float64) float64 {
	from, to := math.Inf(-1), math.Inf(1) // where φ is finite
	for i, gi := range g {
		if gi > from && math.IsInf(upper[i], 1) {
			from = gi
		}
		if gi < to && math.IsInf(lower[i], -1) {
			to = gi
		}
	}
	if from > to {
		return math.Inf(1)
	}
	var kinks []float64
	for _, gi := range g {
		if from <= gi && gi <= to {
			kinks = append(kinks, gi)
		}
	}
	slices.Sort(kinks)
	// at returns φ(λ) and its slope to the right of λ.
	at := func(lambda float64) (value, slope float64) {
		for i, gi := range g {
			x := lower[i]
			if gi > lambda {
				x = upper[i]
			}
			if gi != lambda {
				value += (gi - lambda) * x
			}
			slope -= x
		}
		return value, slope
	}
	k := sort.Search(len(kinks)-1, func(k int) bool {
		_, slope := at(kinks[k])
		return slope >= 0
	})
	value, _ := at(kinks[k])
	return value
}
