package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/internal/simd"
)

// RecedingHorizon is the policy that solves its model on each date, and makes
// the plan's first trade. It keeps its planner from date to date, and starts
// afresh with each run.
//
// A period is the time from one trade to the next. Forecasts, risk and the cost
// of being short are all stated for one row, and multiplied by the state's Period.
type RecedingHorizon struct {
	// Model has its entries per asset for all the assets of the history. On each
	// date it is solved for the tradable ones, and a group with none has no limit.
	Model     Model
	Estimator Estimator
	// Forecast sets each tradable asset's expected return for a row of the period
	// that is so many ahead, from 0. Nil means the window's mean. The policy takes
	// off the latest return on cash.
	Forecast func(now *State, period int, returns []float64) error
	// Decay has a factor for each period's forecast, such as 1, 0.8, 0.64. Nil means ones.
	Decay []float64
	// Settings are the solver's. Nil means the defaults.
	Settings *bregman.Settings

	model      Model // expanded
	costs      mandate.Costs
	planner    *Planner
	month, own *Estimates // the month's, and their tradable part, for which the planner is set up
	period     float64    // likewise

	returns   []float64 // of all assets
	weights   []float64 // of the planner's, as are the forecasts
	forecasts [][]float64
}

// Rebalance implements [Policy].
func (p *RecedingHorizon) Rebalance(ctx context.Context, now *State, weights []float64) error {
	if now.First || p.planner == nil {
		if err := p.reset(now.Past.Assets); err != nil {
			return err
		}
	}
	if err := p.update(now); err != nil {
		return err
	}
	for h, forecast := range p.forecasts {
		if err := p.forecast(forecast, now, h); err != nil {
			return err
		}
	}
	plan, err := p.planner.Solve(ctx, pickInto(p.weights, weights, p.own.Assets), p.forecasts...)
	if plan != nil {
		now.result.Work.add(now.Date, plan.Result)
	}
	if some, all := len(p.own.Assets), len(weights); errors.Is(err, bregman.ErrInfeasible) && some < all {
		return fmt.Errorf("%w; the other %d cannot be traded on that date", err, all-some)
	} else if err != nil {
		return err
	}
	if plan.Yielded {
		now.tellOfYield(turnover(plan.Trade))
	}
	for k, i := range p.own.Assets {
		weights[i] = plan.Weights[0][k]
	}
	return nil
}

func (p *RecedingHorizon) reset(assets []string) (err error) {
	p.planner, p.month, p.returns = nil, nil, make([]float64, len(assets))
	if p.model, p.costs, err = p.Model.expand(assets); err != nil {
		return err
	}
	if p.Decay != nil && len(p.Decay) != p.model.Horizon {
		return badInput("there are %d factors of decay for a horizon of %d", len(p.Decay), p.model.Horizon)
	}
	if h := slices.IndexFunc(p.Decay, func(x float64) bool { return !simd.IsFinite(x) }); h >= 0 {
		return badInput("the factor of decay of period %d is %v", h+1, p.Decay[h])
	}
	return nil
}

// update brings the planner up to date with the estimates and the tradable assets.
func (p *RecedingHorizon) update(now *State) error {
	month, err := now.Estimate(p.Estimator)
	if err != nil || month == p.month && count(now.Tradable) == len(p.own.Assets) {
		return err
	}
	own, err := month.tradable(now)
	if err != nil {
		return err
	}
	// A new period only rescales the risk, unless there is a cost of holding too.
	if p.planner == nil || !slices.Equal(own.Assets, p.own.Assets) || now.Period != p.period && p.costs.Accrue() {
		if err := p.replacePlanner(now, own.Assets); err != nil {
			return err
		}
	}
	p.month, p.own, p.period = month, own, now.Period
	p.planner.model.RiskAversion = now.Period * p.model.RiskAversion
	return p.planner.SetRisk(own.Risk)
}

// replacePlanner makes one for the given assets, which goes on from the last plan.
func (p *RecedingHorizon) replacePlanner(now *State, assets []int) error {
	m, n := p.model, len(assets)
	m.Limits = restrictLimits(m.Limits, assets)
	costs := p.costs.For(assets, now.Period)
	planner, err := newPlanner(pick(now.Past.Assets, assets), m, costs.Objective(n), p.Settings)
	if err != nil {
		return err
	}
	if p.planner != nil {
		places := make([]int, n)
		for k, i := range assets {
			var known bool
			if places[k], known = slices.BinarySearch(p.own.Assets, i); !known {
				places[k] = -1
			}
		}
		planner.inherit(p.planner, places)
	}
	p.planner, p.weights, p.forecasts = planner, make([]float64, n), slices.Collect(slices.Chunk(make([]float64, m.Horizon*n), n))
	return nil
}

// forecast sets dst to the expected excess returns over period h.
func (p *RecedingHorizon) forecast(dst []float64, now *State, h int) error {
	if copy(dst, p.own.Mean); p.Forecast != nil {
		for i := range p.returns {
			p.returns[i] = math.NaN()
		}
		if err := p.Forecast(now, h, p.returns); err != nil {
			return err
		}
		for k, i := range p.own.Assets {
			if dst[k] = p.returns[i]; !simd.IsFinite(dst[k]) {
				return badInput("there is no forecast for %s on %s", now.Past.Assets[i], day(now.Date))
			}
		}
	}
	if t := len(now.Cash) - 1; t >= 0 && simd.IsFinite(now.Cash[t]) {
		floats.AddConst(-now.Cash[t], dst)
	}
	factor := now.Period
	if p.Decay != nil {
		factor *= p.Decay[h]
	}
	floats.Scale(factor, dst)
	return nil
}
