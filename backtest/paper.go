package backtest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
	"github.com/sbsa/sbsa/portfolio"
)

// PaperPlan is the policy that makes the plan of package portfolio afresh on each
// date, and holds its first period.
//
// Every period of that plan has the latest estimates, since later ones are not
// yet known: the window's covariance, and its mean times the state's Period. The
// plan has a wealth of 1, starts from the present weights, and expects the final
// wealth of equal weights.
type PaperPlan struct {
	// Periods is the number of periods to plan. Zero means 1.
	Periods int
	// Tau1, Tau2, LongOnly and Limits are those of a [portfolio.Model], for all the
	// assets of the history. Only the first trade, which is made, has a limit on its
	// turnover: in the later ones that model counts the growth of the wealth too.
	Tau1, Tau2 float64
	LongOnly   bool
	Limits     portfolio.Limits
	Estimator  Estimator
	// Settings are the solver's. Nil means the defaults.
	Settings *bregman.Settings
}

// Rebalance implements [Policy].
func (p PaperPlan) Rebalance(ctx context.Context, now *State, weights []float64) error {
	month, err := now.Estimate(p.Estimator)
	if err != nil {
		return err
	}
	own, err := month.tradable(now)
	if err != nil {
		return err
	}
	m, err := p.model(now, own, weights)
	if err != nil {
		return err
	}
	plan, err := portfolio.Solve(ctx, m, p.Settings)
	if limit := &m.Limits.MaxTurnover[0]; err != nil && simd.IsFinite(*limit) {
		least, errLeast := leastFirstTurnover(ctx, m)
		if raised, helps, yields := yieldTo(least, *limit); errLeast == nil && helps {
			if *limit = raised; yields {
				now.tellOfYield(least)
			}
			plan, err = portfolio.Solve(ctx, m, p.Settings)
		}
	}
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	now.result.Work.add(now.Date, plan.Result)
	for k, i := range own.Assets {
		weights[i] = plan.Holdings[0][k]
	}
	return nil
}

func (p PaperPlan) model(now *State, e *Estimates, weights []float64) (m portfolio.Model, err error) {
	if p.Periods < 0 || p.Periods > maxHorizon {
		return m, badInput("the number of periods is %d; it must be from 1 to the limit of %d", p.Periods, maxHorizon)
	}
	period := portfolio.Period{Returns: floats.ScaleTo(make([]float64, len(e.Mean)), now.Period, e.Mean)}
	switch risk := e.Risk.(type) {
	case *linalg.Dense:
		period.Covariance = mat.NewDense(len(e.Mean), len(e.Mean), risk.RawMatrix().Data)
	case *linalg.LowRank:
		f := risk.Factors()
		period.Factors = &portfolio.FactorModel{Loadings: mat.NewDense(f.Rows, f.Cols, f.Data).T(), Specific: risk.Diag()}
	}
	periods := slices.Repeat([]portfolio.Period{period}, cmp.Or(p.Periods, 1))
	limits, err := p.Limits.Expand(now.Past.Assets, len(periods))
	if err != nil {
		return m, err
	}
	copy(limits.MaxTurnover[1:], filled(len(periods), math.Inf(1)))
	m = portfolio.Model{
		Tau1: p.Tau1, Tau2: p.Tau2, Wealth: 1, Initial: pick(weights, e.Assets), LongOnly: p.LongOnly, Limits: restrictLimits(limits, e.Assets),
	}
	m.Market, err = portfolio.NewMarket(pick(now.Past.Assets, e.Assets), periods)
	return m, err
}

// leastFirstTurnover returns that of the smallest first trade with which a plan meets its target and its other limits.
func leastFirstTurnover(ctx context.Context, m portfolio.Model) (float64, error) {
	m.Limits.MaxTurnover = nil
	p, err := m.Problem()
	if err != nil {
		return 0, err
	}
	differences, unknowns := p.D.Dims()
	riskless, err := linalg.NewDiagonal(make([]float64, unknowns))
	if err != nil {
		return 0, err
	}
	p.F, p.Tau1, p.Tau2, p.Weights2 = &loss.Quadratic{Q: riskless}, 0, 0.5, make([]float64, differences)
	copy(p.Weights2, filled(len(m.Initial), 1))
	result, err := bregman.Solve(ctx, p, nil)
	if err != nil {
		return 0, err
	}
	return result.Objective, nil
}
