package backtest_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/portfolio"
)

var inf = math.Inf(1)

func diagonal(variances ...float64) linalg.Operator {
	return must(linalg.NewDense(mat.NewDiagDense(len(variances), variances)))
}

func names(n int) []string { return slices.Repeat([]string{"X"}, n) }

// With free cash and independent assets, each has a closed form.
func TestOnePeriodInClosedForm(t *testing.T) {
	const gamma, variance = 2, 0.01
	m := backtest.Model{RiskAversion: gamma, MinCash: -inf, MaxCash: inf, Costs: backtest.Costs{
		Linear: []float64{0.001, 0.002, 0.05, 0.001, 0.001}, Impact: []float64{0.01, 0, 0.01, 0.02, 0}, Short: []float64{0.003, 0.003, 0.003, 0.004, 0.05},
	}}
	planner := must(backtest.NewPlanner(names(5), diagonal(variance, variance, variance, variance, variance), m, nil))
	plan := must(planner.Solve(t.Context(), []float64{0.1, 0.9, 0.3, 0.2, 0.2}, []float64{0.02, 0.01, 0.02, -0.03, -0.03}))
	near(t, "weights", 1e-9, plan.Weights[0],
		(0.02-0.001+2*0.01*0.1)/(2*gamma*variance+2*0.01), (0.01+0.002)/(2*gamma*variance), 0.3,
		(-0.03+0.001+0.004+2*0.02*0.2)/(2*gamma*variance+2*0.02), 0)
	if plan.Trade[2] != 0 || plan.Weights[0][4] != 0 {
		t.Errorf("a trade or a short position that does not pay should be exactly zero: %v, %v", plan.Trade, plan.Weights)
	}
}

// With only impact, the first trade is the sum of the forecasts to come over twice the impact.
func TestForecastsPerPeriod(t *testing.T) {
	m := backtest.Model{Horizon: 3, MinCash: -inf, MaxCash: inf, Costs: backtest.Costs{Impact: []float64{0.5}}}
	planner := must(backtest.NewPlanner(names(1), diagonal(1), m, nil))
	plan := must(planner.Solve(t.Context(), []float64{1}, []float64{0.1}, []float64{-0.3}, []float64{0.05}))
	near(t, "weights", 1e-9, slices.Concat(plan.Weights...), 0.85, 0.6, 0.65)
	plan = must(planner.Solve(t.Context(), plan.Weights[0], []float64{0.1}))
	near(t, "weights from the plan's own", 1e-9, slices.Concat(plan.Weights...), 1.15, 1.35, 1.45)
}

// With no risk and no cost, the best assets fill up each limit in turn.
func TestEachLimitBinds(t *testing.T) {
	groups := []portfolio.Group{{Assets: []int{0, 1}}, {Assets: []int{3}}}
	for name, c := range map[string]struct {
		backtest.Model
		want []float64
	}{
		"long only": {backtest.Model{LongOnly: true}, []float64{1, 0, 0, 0}},
		"weights":   {backtest.Model{Limits: portfolio.Limits{MinWeight: one(-0.1), MaxWeight: []float64{0.5, 0.4, 1, 1}}}, []float64{0.5, 0.4, 0.2, -0.1}},
		"borrowing": {backtest.Model{LongOnly: true, MinCash: -0.5, MaxCash: 1}, []float64{1.5, 0, 0, 0}},
		"neutral":   {backtest.Model{MinCash: 1, MaxCash: 1, Limits: portfolio.Limits{MaxLeverage: one(2)}}, []float64{1, 0, 0, -1}},
		"turnover":  {backtest.Model{LongOnly: true, Limits: portfolio.Limits{MaxTurnover: one(0.3)}}, []float64{0.55, 0.25, 0.2, 0}},
		"groups": {
			backtest.Model{LongOnly: true, Limits: portfolio.Limits{Groups: groups, MinGroup: one(0.1), MaxGroup: one(0.6)}}, []float64{0.6, 0, 0.3, 0.1},
		},
	} {
		c.Horizon = 2
		planner := must(backtest.NewPlanner(names(4), diagonal(1, 1, 1, 1), c.Model, nil))
		plan, err := planner.Solve(t.Context(), []float64{0.25, 0.25, 0.25, 0.25}, []float64{0.04, 0.03, 0.02, -0.01})
		if err != nil || plan.Yielded {
			t.Fatalf("%s: %v", name, err)
		}
		near(t, name, 1e-9, plan.Weights[0], c.want...)
	}
}

func TestTurnoverYieldsByTheLeastAmount(t *testing.T) {
	m := backtest.Model{Horizon: 2, RiskAversion: 1, Limits: portfolio.Limits{MaxLeverage: []float64{1.4}, MaxTurnover: []float64{0.05}}}
	planner := must(backtest.NewPlanner(names(3), diagonal(0.01, 0.01, 0.01), m, nil))
	forecast := []float64{0.5, 0.1, -0.5}
	// The leverage is 1.8, so 0.2 must be sold and 0.2 covered. The forecasts choose which.
	plan := must(planner.Solve(t.Context(), []float64{0.7, 0.7, -0.4}, forecast))
	near(t, "the plan", 1e-8, slices.Concat(plan.Weights...), 0.7, 0.5, -0.2, 0.75, 0.45, -0.2)
	if !plan.Yielded {
		t.Error("the plan does not say that the limit yielded")
	}
	plan = must(planner.Solve(t.Context(), []float64{0.7, 0.5, -0.2}, forecast))
	if near(t, "the next trade", 1e-8, plan.Trade, 0.05, -0.05, 0); plan.Yielded {
		t.Error("the limit should hold again")
	}
}

func TestThePaperPlanYieldsToo(t *testing.T) {
	limits := portfolio.Limits{MaxTurnover: []float64{0}}
	r := must(eventful().Run(t.Context(), backtest.Strategy{Policy: backtest.PaperPlan{Periods: 2, Limits: limits}, Window: 9, Every: backtest.Yearly}))[0]
	if e := r.Events[0]; e.Kind != backtest.Yielded || math.Abs(e.Amount-0.5) > 1e-8 || math.Abs(r.Turnover[0]-0.5) > 1e-8 {
		t.Errorf("leaving cash takes a turnover of a half, but got %v and %v", e, r.Turnover[0])
	}
}

func TestThePaperPlanIsThatOfPortfolio(t *testing.T) {
	h := eventful().History
	h.Assets = h.Assets[3:]
	for t := range h.Returns {
		h.Returns[t] = h.Returns[t][3:]
	}
	start := date(2001, 3, 1)
	r := must(backtest.Simulation{History: h, Start: start}.Run(t.Context(), backtest.Strategy{
		Policy: backtest.PaperPlan{Periods: 4, Tau1: 1e-4, Tau2: 1e-5, Estimator: backtest.Estimator{Shrink: 0.1}}, Window: 12, Every: backtest.Quarterly, KeepWeights: true,
	}))[0]
	rows := slices.Index(h.Dates, r.Dates[0])
	h.Dates, h.Returns = h.Dates[:rows], h.Returns[:rows]
	e := must(portfolio.Estimate(h, portfolio.Rolling{Start: start, Periods: 4, Rebalance: 3, Window: 12, Shrink: 0.1}))
	plan := must(portfolio.Solve(t.Context(), portfolio.Model{Market: e.Market, Tau1: 1e-4, Tau2: 1e-5, Wealth: 1, Initial: make([]float64, 7)}, nil))
	near(t, "the first weights", 1e-8, r.Weights[0], plan.Holdings[0]...)
}

// The policy's trade is that of a planner of its own, on returns scaled to the period and net of cash.
func TestThePolicyPlansForItsPeriod(t *testing.T) {
	model := backtest.Model{Horizon: 2, RiskAversion: 8, MinCash: -1, MaxCash: 1, Costs: backtest.Costs{Linear: []float64{0.001}, Short: []float64{0.0005}}}
	policy, solves := &backtest.RecedingHorizon{Model: model, Decay: []float64{1, 0.5}}, 0
	must(eventful().Run(t.Context(), backtest.Strategy{Window: 9, Every: backtest.Monthly, Policy: policyFunc(func(now *backtest.State, weights []float64) error {
		e, m := must(now.Estimate(backtest.Estimator{})), model
		m.RiskAversion, m.Costs.Short = now.Period*8, []float64{now.Period * 0.0005}
		var held, first, second, got []float64
		for k, i := range e.Assets {
			excess := now.Period * (e.Mean[k] - now.Cash[len(now.Cash)-1])
			held, first, second = append(held, weights[i]), append(first, excess), append(second, excess/2)
		}
		plan := must(must(backtest.NewPlanner(names(len(held)), e.Risk, m, nil)).Solve(t.Context(), held, first, second))
		err := policy.Rebalance(t.Context(), now, weights)
		for _, i := range e.Assets {
			got = append(got, weights[i])
		}
		near(t, "weights", 1e-7, got, plan.Weights[0]...)
		solves++
		return err
	})}))
	if solves != 21 {
		t.Errorf("%d solves", solves)
	}
}

func TestTodaysEstimates(t *testing.T) {
	h := monthly([]float64{nan, 9, 9}, []float64{0.01, nan, 0.02}, []float64{0.02, 0, 0.06}, []float64{0.03, 0, 0.01})
	e := must(backtest.Estimator{}.Estimate(h, 3))
	near(t, "the means", 1e-17, e.Mean, 0.02, 0.03)
	near(t, "the covariance", 1e-18, e.Risk.(*linalg.Dense).RawMatrix().Data, 1e-4, -0.5e-4, -0.5e-4, 7e-4)
	if _, err := (backtest.Estimator{}).Estimate(h, 5); !slices.Equal(e.Assets, []int{0, 2}) || !errors.Is(err, bregman.ErrInput) {
		t.Errorf("the assets are %v, and too long a window gives %v", e.Assets, err)
	}
}

func TestFailuresAreExplained(t *testing.T) {
	groups := []portfolio.Group{{Assets: []int{0}}, {Assets: []int{1}}}
	for want, m := range map[string]backtest.Model{
		"groups let the 2 assets hold at most 80%":                          {Limits: portfolio.Limits{Groups: groups, MaxGroup: []float64{0.4}}},
		"groups make the 2 assets hold at least 120%":                       {Limits: portfolio.Limits{Groups: groups, MinGroup: []float64{0.6}}},
		"at most 80% in each asset, with at least 90% in the group 1":       {Limits: portfolio.Limits{Groups: groups[:1], MinGroup: []float64{0.9}, MaxWeight: []float64{0.8}}},
		"cannot be met: the greatest weights of the 2 assets add up to 80%": {Limits: portfolio.Limits{MaxWeight: []float64{0.4}, MaxTurnover: []float64{0.1}}},
		"which a leverage of 0.5 does not allow":                            {Limits: portfolio.Limits{MaxLeverage: []float64{0.5}}},
		"no minimiser: some portfolio has a gain and no estimated risk":     {},
	} {
		plan, err := must(backtest.NewPlanner(names(2), diagonal(1, 1), m, nil)).Solve(t.Context(), []float64{0, 0}, []float64{1, 2})
		if err == nil || !strings.Contains(err.Error(), want) || plan.Trade != nil || plan.Result.Status == bregman.Optimal {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	planner := must(backtest.NewPlanner([]string{"A", "B"}, diagonal(1, 1), backtest.Model{Horizon: 3, RiskAversion: 1}, nil))
	solve := func(weights []float64, forecasts ...[]float64) error {
		_, err := planner.Solve(t.Context(), weights, forecasts...)
		return err
	}
	zeros := []float64{0, 0}
	for want, err := range map[string]error{
		"the forecast of B is NaN":       solve(zeros, []float64{0, nan}),
		"there are 2 forecasts; give 1":  solve(zeros, zeros, zeros),
		"1 present weights for 2 assets": solve(zeros[:1], zeros),
		"the covariance is 1×1 for 2":    planner.SetRisk(diagonal(1)),
		"refuses the covariance":         planner.SetRisk(diagonal(1, -1)),
	} {
		if !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if err := solve(zeros, zeros); err != nil {
		t.Errorf("a refusal should leave the planner as it was: %v", err)
	}
}

func TestAResolveIsWarmAndAllocatesAlmostNothing(t *testing.T) {
	const n = 120
	rng := rand.New(rand.NewPCG(1, 2))
	normal := func(x []float64, size float64) []float64 {
		for i := range x {
			x[i] += size * rng.NormFloat64()
		}
		return x
	}
	risk := must(linalg.NewLowRank(slices.Repeat([]float64{1e-4}, n), mat.NewDense(4, n, normal(make([]float64, 4*n), 0.01))))
	m := backtest.Model{Horizon: 3, RiskAversion: 30, Costs: backtest.Costs{Linear: []float64{2e-4}, Impact: []float64{0.01}}, Limits: portfolio.Limits{
		MaxWeight: []float64{0.05}, MaxLeverage: []float64{1.6}, MaxTurnover: []float64{0.5},
	}}
	settings := &bregman.Settings{Threads: 1}
	planner, weights, forecasts := must(backtest.NewPlanner(names(n), risk, m, settings)), make([]float64, n), [][]float64{normal(make([]float64, n), 1e-3)}
	var plan *backtest.Plan
	step := func() {
		normal(forecasts[0], 1e-4)
		plan = must(planner.Solve(t.Context(), weights, forecasts...))
		floats.ScaleTo(weights, 1.001, plan.Weights[0])
	}
	for range 10 {
		step()
	}
	if allocations := testing.AllocsPerRun(20, step); allocations > 30 {
		t.Errorf("a re-solve makes %v allocations", allocations)
	}
	warm := must(planner.Solve(t.Context(), weights, forecasts...))
	cold := must(must(backtest.NewPlanner(names(n), risk, m, settings)).Solve(t.Context(), weights, forecasts...))
	if near(t, "the warm plan", 1e-7, warm.Trade, cold.Trade...); warm.Result.Iterations > cold.Result.Iterations {
		t.Errorf("it takes %d iterations warm, and %d cold", warm.Result.Iterations, cold.Result.Iterations)
	}
}
