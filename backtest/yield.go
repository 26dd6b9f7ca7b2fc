package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
)

const (
	// yieldMargin is added to the least turnover, so that rounding cannot leave the limits in conflict.
	yieldMargin = 1e-9
	// leastYield is the least excess over a turnover limit that is told of. The solver's
	// tolerance may admit a smaller one, or may not, depending on where it starts.
	leastYield = 1e-8
)

// yieldTo returns the limit that admits the least turnover. It reports whether that may cure a
// failure under the given limit, and whether it exceeds that limit by enough to tell of.
func yieldTo(least, limit float64) (raised float64, helps, yields bool) {
	raised = least + yieldMargin
	return raised, raised > limit, least > limit+leastYield
}

// yield solves again if the turnover limit was the cause of a failure, with the
// first trade's limit at the least that will do. Otherwise it returns the failure.
func (p *Planner) yield(ctx context.Context, weights []float64, failure error) error {
	limit := p.model.Limits.MaxTurnover[0]
	if math.IsInf(limit, 1) {
		return p.explain(failure)
	}
	least, err := p.leastTurnover(ctx, weights)
	if err != nil {
		return err
	}
	raised, helps, yields := yieldTo(least, limit)
	if !helps {
		return p.explain(failure)
	}
	p.limits[0] = 2 * raised
	if err := p.solver.SetBudgetLimits(p.limits); err != nil {
		return err
	}
	p.plan.Yielded, p.limits[0] = yields, 2*limit
	err = p.solver.SolveInto(ctx, &p.result)
	return errors.Join(p.explain(err), p.solver.SetBudgetLimits(p.limits))
}

// leastTurnover returns that of the smallest trade that meets the other limits:
// the plan for one period in which nothing counts but a unit cost of trading.
func (p *Planner) leastTurnover(ctx context.Context, weights []float64) (float64, error) {
	none := make([]float64, len(weights))
	m := p.model
	m.Horizon, m.Costs = 1, Costs{Linear: filled(len(weights), 1), Impact: none, Short: none}
	m.Limits.MaxLeverage, m.Limits.MaxTurnover = m.Limits.MaxLeverage[:1], []float64{math.Inf(1)}
	smallest, err := newPlanner(p.assets, m, &bregman.Settings{Threads: p.settings.Threads})
	if err == nil {
		err = smallest.setRisk(nil)
	}
	if err != nil {
		return 0, err
	}
	plan, err := smallest.Solve(ctx, weights, none)
	if err != nil {
		return 0, err
	}
	return turnover(plan.Trade), nil
}

func turnover(trade []float64) float64 { return floats.Norm(trade, 1) / 2 }

// explain restates a solver's verdict in the model's terms.
func (p *Planner) explain(err error) error {
	switch {
	case errors.Is(err, bregman.ErrInfeasible):
		return fmt.Errorf("backtest: %w: %s", bregman.ErrInfeasible, p.model.conflict())
	case errors.Is(err, bregman.ErrUnbounded):
		return fmt.Errorf("backtest: %w: some portfolio has a gain and no estimated risk, and no limit on its size; "+
			"shrink the covariance, or limit the weights or the leverage", bregman.ErrUnbounded)
	}
	return err
}

// conflict says why no weights meet the limits, as far as the sums of their bounds show it.
func (m *Model) conflict() string {
	l, n := &m.Limits, len(m.Limits.MaxWeight)
	least, most := 1-m.MaxCash, 1-m.MinCash // to invest
	lower, upper := m.rangeByGroups()
	switch {
	case floats.Sum(l.MaxWeight) < least:
		return fmt.Sprintf("the greatest weights of the %d assets add up to %.4g%%, but the limit on cash asks for %.4g%% to be invested",
			n, 100*floats.Sum(l.MaxWeight), 100*least)
	case floats.Sum(l.MinWeight) > most:
		return fmt.Sprintf("the least weights of the %d assets add up to %.4g%%, but the limit on cash allows %.4g%% to be invested",
			n, 100*floats.Sum(l.MinWeight), 100*most)
	case floats.Min(l.MaxLeverage) < least:
		return fmt.Sprintf("the limit on cash asks for %.4g%% to be invested, which a leverage of %.4g does not allow",
			100*least, floats.Min(l.MaxLeverage))
	case upper < least:
		return fmt.Sprintf("the limits on the groups let the %d assets hold at most %.4g%%, but the limit on cash asks for %.4g%% to be invested", n, 100*upper, 100*least)
	case lower > most:
		return fmt.Sprintf("the limits on the groups make the %d assets hold at least %.4g%%, but the limit on cash allows %.4g%% to be invested", n, 100*lower, 100*most)
	}
	kinds := "cash"
	if len(l.Groups) > 0 {
		kinds += ", groups"
	}
	if !math.IsInf(floats.Min(l.MaxLeverage), 1) {
		kinds += ", leverage"
	}
	return fmt.Sprintf("no weights of the %d assets meet the limits on %s and single weights together", n, kinds)
}

// rangeByGroups bounds the sum of the weights by the limits of groups and of single assets. It is infinite if groups overlap.
func (m *Model) rangeByGroups() (lower, upper float64) {
	l, grouped := &m.Limits, make([]bool, len(m.Limits.MaxWeight))
	for g, group := range l.Groups {
		least, most := 0.0, 0.0
		for _, i := range group.Assets {
			if grouped[i] {
				return math.Inf(-1), math.Inf(1)
			}
			grouped[i], least, most = true, least+l.MinWeight[i], most+l.MaxWeight[i]
		}
		lower, upper = lower+max(least, l.MinGroup[g]), upper+min(most, l.MaxGroup[g])
	}
	for i, in := range grouped {
		if !in {
			lower, upper = lower+l.MinWeight[i], upper+l.MaxWeight[i]
		}
	}
	return lower, upper
}
