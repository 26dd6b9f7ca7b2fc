package backtest

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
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
		return p.explain(ctx, failure)
	}
	least, err := p.leastTurnover(ctx, weights)
	if err != nil {
		return err
	}
	raised, helps, yields := yieldTo(least, limit)
	if !helps {
		return p.explain(ctx, failure)
	}
	p.limits[0] = 2 * raised
	if err := p.solver.SetBudgetLimits(p.limits); err != nil {
		return err
	}
	p.plan.Yielded, p.raised, p.limits[0] = yields, raised, 2*limit
	err = p.solver.SolveInto(ctx, &p.result)
	return errors.Join(p.explain(ctx, err), p.solver.SetBudgetLimits(p.limits))
}

// leastTurnover returns that of the smallest trade that meets the other limits:
// the plan for one period in which nothing counts but a unit cost of trading.
func (p *Planner) leastTurnover(ctx context.Context, weights []float64) (float64, error) {
	none := make([]float64, len(weights))
	m := p.model
	m.Horizon, m.Limits.MaxTurnover = 1, []float64{math.Inf(1)}
	unit := mandate.Objective{Slope: none, Hold: none, Trade: filled(len(weights), 1), TradeSquared: none}
	smallest, err := newPlanner(p.assets, m, unit, &bregman.Settings{Threads: p.settings.Threads})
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
