package portfolio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/linalg"
)

// diagnose returns the error of a model that is known to have no plan.
func (t *checkedModel) diagnose(ctx context.Context, threads int) error {
	settings, trial := &bregman.Settings{Threads: threads}, *t
	d := t.limits.Diagnose(func(some mandate.Mandate) bool { return trial.infeasible(ctx, some, settings) })
	narrow := func() string { return cmp.Or(d.Narrow(), "these expected returns") }
	trial.anyTarget = true
	if periods, found := d.Shorten(); found || t.anyTarget {
		return &classified{bregman.ErrInfeasible, fmt.Sprintf("the limits conflict by %s: no plan keeps to %s",
			t.market.period(periods-1), narrow())}
	}
	trial.anyTarget = false
	limits := narrow()
	lo, hi, err := t.reachUnderLimits(ctx, settings)
	if err != nil || lo <= t.target && t.target <= hi {
		return &classified{bregman.ErrInfeasible, fmt.Sprintf("the target %.10g cannot be met; it is ruled out by %s", t.target, limits)}
	}
	return fmt.Errorf("%w; it is ruled out by %s", &TargetError{Target: t.target, Min: lo, Max: hi}, limits)
}

// infeasible reports whether the solver proves that no plan keeps to some of the
// limits, over their periods. The objective does not matter, so it is the easiest
// one: the distance from equal weights.
func (t checkedModel) infeasible(ctx context.Context, some mandate.Mandate, settings *bregman.Settings) bool {
	t.limits, t.market = some, &Market{assets: t.market.assets, periods: t.market.periods[:some.Periods]}
	f, err := t.formulateWithRisk(0.5)
	if err != nil {
		return false
	}
	for j := range f.market.periods {
		copy(f.Linear[f.At(j, 0):], filled(len(f.market.assets), -f.shares[j]))
	}
	_, err = bregman.Solve(ctx, f.Problem, settings)
	return errors.Is(err, bregman.ErrInfeasible)
}

// formulateWithRisk returns the constraints of the model, under the objective
// variance·‖u‖² and a linear term that is still zero.
func (t checkedModel) formulateWithRisk(variance float64) (*formulation, error) {
	risk, err := linalg.NewDiagonal(filled(len(t.market.assets), variance))
	if err != nil {
		return nil, err
	}
	t.market = &Market{assets: t.market.assets, periods: slices.Clone(t.market.periods)}
	for j := range t.market.periods {
		t.market.periods[j].risk = risk
	}
	t.tau1, t.tau2 = 0, 0
	f, err := t.formulate()
	f.Linear = make([]float64, f.At(len(t.market.periods), 0))
	return f, err
}
