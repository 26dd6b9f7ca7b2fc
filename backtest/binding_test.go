package backtest_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/portfolio"
)

func unlimited() backtest.Model {
	return backtest.Model{Horizon: 3, RiskAversion: 2, MinCash: -inf, MaxCash: inf, Costs: backtest.Costs{
		Linear: one(0.001), Impact: one(0.005), Short: one(0.002),
	}}
}

func plannerOf(m backtest.Model) *backtest.Planner {
	return must(backtest.NewPlanner(letters, diagonal(0.01, 0.02, 0.015, 0.01), m, nil))
}

func planOf(t *testing.T, p *backtest.Planner) *backtest.Plan {
	return must(p.Solve(t.Context(), []float64{0.25, 0.25, 0.25, 0.25}, []float64{0.04, 0.03, 0.01, -0.02}))
}

func TestCostsOfLimitsAreTheObjectivesSlopes(t *testing.T) {
	const step = 1e-6
	// Each imposes a limit that binds, made looser by d.
	for name, impose := range map[string]func(m *backtest.Model, d float64){
		"min_weight":     func(m *backtest.Model, d float64) { m.Limits.MinWeight = one(-0.1 - d) },
		"min_weight 0":   func(m *backtest.Model, d float64) { m.Limits.MinWeight = one(-d) },
		"max_weight":     func(m *backtest.Model, d float64) { m.Limits.MaxWeight = one(0.3 + d) },
		"min_group":      func(m *backtest.Model, d float64) { m.Limits.Groups, m.Limits.MinGroup = sectors, one(0.1-d) },
		"max_group":      func(m *backtest.Model, d float64) { m.Limits.Groups, m.Limits.MaxGroup = sectors, one(0.6+d) },
		"max_leverage":   func(m *backtest.Model, d float64) { m.Limits.MaxLeverage = one(1.1 + d) },
		"max_turnover":   func(m *backtest.Model, d float64) { m.Limits.MaxTurnover = one(0.05 + d) },
		"min_cash":       func(m *backtest.Model, d float64) { m.MinCash = 0.4 - d },
		"max_cash":       func(m *backtest.Model, d float64) { m.MaxCash = -0.8 + d },
		"min_cash fixed": func(m *backtest.Model, d float64) { m.MinCash, m.MaxCash = 1-d, 1 },
		"max_cash fixed": func(m *backtest.Model, d float64) { m.MinCash, m.MaxCash = -1, -1+d },
		"long_only": func(m *backtest.Model, d float64) {
			m.LongOnly, m.Limits.MinWeight = d == 0, one(-d)
		},
	} {
		tight, loose := unlimited(), unlimited()
		impose(&tight, 0)
		impose(&loose, step)
		plan, cost := planOf(t, plannerOf(tight)), 0.0
		for _, b := range plan.Binding() {
			if cost += b.Cost; !strings.HasPrefix(name, b.Limit) || !slices.IsSorted(b.Periods) {
				t.Errorf("%s: %+v binds", name, b)
			}
		}
		slope := (plan.Result.Objective - planOf(t, plannerOf(loose)).Result.Objective) / step
		if !(slope > 0 && math.Abs(cost-slope) <= 1e-3*slope) {
			t.Errorf("%s: the cost is %g, and the slope %g", name, cost, slope)
		}
	}
}

// With no risk and no cost, a limit costs the difference of two forecasts in each period.
func TestBindingLimitsHaveNamesValuesAndPeriods(t *testing.T) {
	m := backtest.Model{Horizon: 2, LongOnly: true, Limits: portfolio.Limits{
		MaxWeight: []float64{0.4, 1, 1, 1}, Groups: sectors, MaxGroup: []float64{0.7, 1, 1}, MaxLeverage: one(2), MaxTurnover: one(0.9),
	}}
	got, both := planOf(t, plannerOf(m)).Binding(), []int{0, 1}
	for k := range got {
		got[k].Cost = math.Round(got[k].Cost*1e6) / 1e6
	}
	want := []portfolio.Binding{
		{Limit: "min_cash", Periods: both, Cost: 0.02},
		{Limit: "long_only", Name: "D", Periods: both, Cost: 0.06},
		{Limit: "max_weight", Name: "A", Periods: both, Value: 0.4, Cost: 0.02},
		{Limit: "max_group", Name: "Banks", Periods: both, Value: 0.7, Cost: 0.04},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBindingIsThatOfTheSolve(t *testing.T) {
	m := unlimited()
	m.Limits.MaxWeight = one(0.3)
	planner := plannerOf(m)
	plan := planOf(t, planner)
	want := plan.Binding()
	if err := planner.SetRisk(diagonal(1, 1, 1, 1)); err != nil {
		t.Fatal(err)
	}
	zeros := make([]float64, 4)
	if _, err := planner.Solve(t.Context(), zeros, zeros, zeros, zeros[:1]); err == nil {
		t.Fatal("a short forecast is accepted")
	}
	if got := plan.Binding(); len(want) == 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("a new risk and a refused solve change %+v to %+v", want, got)
	}
	m.Limits.MaxWeight, m.MaxCash = one(0.1), 0
	if failed, err := plannerOf(m).Solve(t.Context(), zeros, zeros); err == nil || failed.Binding() != nil {
		t.Errorf("with the error %v, these bind: %+v", err, failed.Binding())
	}
}

func TestAYieldedLimitBindsAtItsRaisedValue(t *testing.T) {
	m := unlimited()
	m.Horizon, m.Limits = 1, portfolio.Limits{MaxWeight: []float64{1, 1, 0.05, 1}, MaxTurnover: one(0.01)}
	binding := planOf(t, plannerOf(m)).Binding()
	k := slices.IndexFunc(binding, func(b portfolio.Binding) bool { return b.Limit == "max_turnover" })
	if k < 0 || math.Abs(binding[k].Value-0.1) > 1e-8 {
		t.Errorf("selling 20%% of C is a turnover of 10%%, but these bind: %+v", binding)
	}
}
