package portfolio_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/portfolio"
)

func one(x float64) []float64 { return []float64{x} }

var thirds = []portfolio.Group{{Name: "A", Assets: []int{0, 1, 2, 3}}, {Name: "B", Assets: []int{4, 5, 6, 7}}, {Name: "C", Assets: []int{8, 9, 10, 11}}}

func unlimited() portfolio.Model {
	return portfolio.Model{Market: synthetic(12, 5, 48, 3), Tau1: 1e-4, Tau2: 1e-4}
}

// eachLimit has a way to impose each kind of limit, looser by some amount, at which it binds the unlimited model.
var eachLimit = map[string]func(m *portfolio.Model, looser float64){
	"min_weight":   func(m *portfolio.Model, d float64) { m.Limits.MinWeight = one(-0.02 - d) },
	"min_weight 0": func(m *portfolio.Model, d float64) { m.Limits.MinWeight = one(-d) },
	"max_weight":   func(m *portfolio.Model, d float64) { m.Limits.MaxWeight = one(0.15 + d) },
	"min_group":    func(m *portfolio.Model, d float64) { m.Limits.Groups, m.Limits.MinGroup = thirds, one(0.3-d) },
	"max_group":    func(m *portfolio.Model, d float64) { m.Limits.Groups, m.Limits.MaxGroup = thirds, one(0.36+d) },
	"max_leverage": func(m *portfolio.Model, d float64) { m.Limits.MaxLeverage = one(1.1 + d) },
	"max_turnover": func(m *portfolio.Model, d float64) { m.Limits.MaxTurnover = one(0.05 + d) },
	"max_turnover from holdings": func(m *portfolio.Model, d float64) {
		m.Initial, m.Limits.MaxTurnover = equalHoldings(12), one(0.08+d)
	},
	"wealth_floor": func(m *portfolio.Model, d float64) { m.WealthFloor = 1.01 - d },
	"min_wealth":   func(m *portfolio.Model, d float64) { m.MinWealth = must(m.EqualWeight()).Wealth[0]*1.05 - d },
	"min_holding":  func(m *portfolio.Model, d float64) { m.Lower = one(0.01 - d) },
	"max_holding":  func(m *portfolio.Model, d float64) { m.Upper = one(0.15 + d) },
	"long_only": func(m *portfolio.Model, d float64) {
		if m.LongOnly = d == 0; d != 0 {
			m.Lower = one(-d)
		}
	},
}

func TestCostsAreTheObjectivesSlopes(t *testing.T) {
	const step = 1e-5
	for name, impose := range eachLimit {
		t.Run(name, func(t *testing.T) {
			tight, loose := unlimited(), unlimited()
			impose(&tight, 0)
			impose(&loose, step)
			plan, cost := solve(t, tight), 0.0
			for _, b := range plan.Binding() {
				if cost += b.Cost; !strings.HasPrefix(name, b.Limit) || !slices.IsSorted(b.Periods) {
					t.Errorf("%+v binds", b)
				}
			}
			// A weight of zero is a bound in money, whose cost takes the largest wealth.
			tol := 0.01
			if name == "min_weight 0" {
				tol = 0.3
			}
			if slope := (plan.Result.Objective - solve(t, loose).Result.Objective) / step; !(slope > 0 && math.Abs(cost-slope) <= tol*slope) {
				t.Errorf("the cost is %g, and the slope %g", cost, slope)
			}
		})
	}
}

func TestLimitsThatDoNotBindChangeNothing(t *testing.T) {
	m := unlimited()
	m.Tau1 = 0.1 // so large that the zeros are the penalty's doing
	want := solve(t, m)
	m.LongOnly, m.WealthFloor = true, 0.01
	m.Limits = portfolio.Limits{MaxWeight: one(0.99), Groups: thirds, MinGroup: one(-1), MaxLeverage: one(3), MaxTurnover: one(3)}
	plan := solve(t, m)
	if wantSameHoldings(t, plan.Holdings, want.Holdings, 1e-7); len(plan.Binding()) > 0 {
		t.Errorf("these bind: %+v", plan.Binding())
	}
}

func TestLimitsAtTheirEdges(t *testing.T) {
	inf := math.Inf(1)
	m := unlimited()
	m.LongOnly = true
	longOnly := solve(t, m)
	m.LongOnly, m.Limits.MaxLeverage = false, one(1)
	wantSameHoldings(t, solve(t, m).Holdings, longOnly.Holdings, 1e-7)

	m.Limits = portfolio.Limits{MinWeight: slices.Repeat(one(-inf), 12), MaxWeight: slices.Repeat(one(inf), 12)}
	m.Limits.MinWeight[0], m.Limits.MaxWeight[0], m.Limits.MinWeight[1], m.Limits.MaxWeight[1] = 0, 0, 0.3, 0.3
	for j, u := range solve(t, m).Holdings {
		if u[0] != 0 {
			t.Errorf("period %d holds %g of an asset that is ruled out", j, u[0])
		}
	}

	m.Limits = portfolio.Limits{MaxWeight: one(1.0 / 12)}
	wantSameHoldings(t, solve(t, m).Holdings, must(m.EqualWeight()).Holdings, 1e-7)

	m.Initial, m.Limits = equalHoldings(12), portfolio.Limits{MaxTurnover: []float64{0, inf, inf, inf, inf}}
	if u := solve(t, m).Holdings[0]; !slices.Equal(u, m.Initial) {
		t.Errorf("with no turnover, the first holdings are %v", u)
	}
}

func mandated() portfolio.Model {
	m := unlimited()
	m.Initial, m.WealthFloor = equalHoldings(12), 0.97
	m.Limits = portfolio.Limits{MaxWeight: one(0.2), Groups: thirds, MaxGroup: one(0.45), MaxLeverage: one(1.2), MaxTurnover: one(0.15)}
	return m
}

func TestWarmSolvesUnderLimits(t *testing.T) {
	m := mandated()
	s := must(portfolio.NewSolver(m, nil))
	first := must(s.Solve(t.Context()))
	binding, equal := first.Binding(), first.Wealth[5]
	for _, c := range [][3]float64{{1e-3, 1e-4, 1}, {1e-3, 0, 1.01}, {0, 1e-3, 9}, {1e-4, 1e-3, 0.99}} {
		m.Tau1, m.Tau2, m.Target = c[0], c[1], c[2]*equal
		if err := errors.Join(s.SetTau(m.Tau1, m.Tau2), s.SetTarget(m.Target)); err != nil {
			t.Fatal(err)
		}
		plan, err := s.Solve(t.Context())
		if c[2] == 9 {
			if !errors.As(err, new(*portfolio.TargetError)) {
				t.Errorf("got %v, want a TargetError", err)
			}
			continue
		}
		certify(t, m, plan, err)
		wantObjective(t, plan, solve(t, m).Result.Objective)
		if again := must(m.Evaluate(plan.Holdings)); again.Metrics != plan.Metrics || !floats.Equal(again.Wealth, plan.Wealth) {
			t.Errorf("Evaluate gives %+v, and the solve %+v", again.Metrics, plan.Metrics)
		}
	}
	if !slices.EqualFunc(first.Binding(), binding, func(a, b portfolio.Binding) bool { return a.Cost == b.Cost }) {
		t.Error("later solves changed the costs of an earlier plan")
	}
}

func TestTuneUnderLimits(t *testing.T) {
	m := mandated()
	tuning := must(portfolio.Tune(t.Context(), m, nil))
	m.Tau1, m.Tau2 = tuning.Grid[tuning.Best].Tau1, tuning.Grid[tuning.Best].Tau2
	certify(t, m, tuning.Plan, nil)
}

func TestReachUnderLimitsIsTight(t *testing.T) {
	m := mandated()
	lo, hi, err := m.Reach()
	if err != nil {
		t.Fatal(err)
	}
	for _, share := range []float64{-0.001, 0.001, 0.999, 1.001} {
		m.Target = lo + share*(hi-lo)
		plan, err := portfolio.Solve(t.Context(), m, nil)
		if missed := (*portfolio.TargetError)(nil); share > 0 && share < 1 {
			certify(t, m, plan, err)
		} else if !errors.As(err, &missed) || missed.Min != lo || missed.Max != hi {
			t.Errorf("at %v of the range from %v to %v: got %v", share, lo, hi, err)
		}
	}
	m = unlimited()
	m.WealthFloor = 0.9
	if lo, hi, err := m.Reach(); err != nil || !math.IsInf(lo, -1) || !math.IsInf(hi, 1) {
		t.Errorf("with only a floor, got [%v, %v], %v", lo, hi, err)
	}
}

func TestConflictsAreSmallAndInWords(t *testing.T) {
	inf := math.Inf(1)
	for want, change := range map[string]func(*portfolio.Model){
		"12 assets at 5% each cannot hold all the wealth":       func(m *portfolio.Model) { m.Limits.MaxWeight = one(0.05) },
		"12 assets at 10% each would hold more than all":        func(m *portfolio.Model) { m.Limits.MinWeight = one(0.1) },
		"3 groups at 30% each cannot hold all the wealth":       func(m *portfolio.Model) { m.Limits.MaxGroup = one(0.3) },
		"a leverage of at most 0.9 cannot hold all the wealth,": func(m *portfolio.Model) { m.Limits.MaxLeverage = one(0.9) },
		"at least 42% in the group B, but the upper bounds of its assets (4) add up to 40%": func(m *portfolio.Model) {
			m.Limits.MaxWeight, m.Limits.MinGroup = one(0.1), []float64{0, 0.42, 0}
		},
		"no plan keeps to at most 20% in each asset, with a turnover of at most 15%\n": func(m *portfolio.Model) {
			m.Initial = append(one(0.45), slices.Repeat(one(0.05), 11)...)
			m.Limits.MaxGroup = nil
		},
		"no plan keeps to at most -15% in SYN03, with a leverage of at most 1.2\n": func(m *portfolio.Model) {
			m.Initial, m.Limits.MaxWeight = nil, []float64{1, inf, -0.15, 1, 1, 1, 1, 1, 1, 1, 1, 0.5}
		},
		"no plan keeps to at most 10% in the group B, with a turnover of at most 15%\n": func(m *portfolio.Model) {
			m.Limits.MaxGroup = []float64{0.6, 0.1, 0.6}
		},
		"period 2 (": func(m *portfolio.Model) { m.WealthFloor = 2 },
	} {
		m := mandated()
		change(&m)
		plan, err := portfolio.Solve(t.Context(), m, nil)
		if !errors.Is(err, bregman.ErrInfeasible) || !strings.Contains(err.Error()+"\n", want) || plan.Result.Status != bregman.Infeasible {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, _, again := m.Reach(); again == nil || err == nil || again.Error() != err.Error() {
			t.Errorf("Reach gives %v, and Solve %v", again, err)
		}
	}
}

// The descent then solves what is nearly a linear programme, whose Newton steps cross
// thousands of edges. Each factorisation must close many of them.
func TestAnUnreachableTargetIsDisprovedInFewFactorisations(t *testing.T) {
	p := must(portfolio.Model{
		Market: must(market.Config{Assets: 400, Factors: 20, Seed: 1}.Market(12)), Tau1: 1e-3, Tau2: 1e-4, Target: 1.6,
		Limits: portfolio.Limits{MinWeight: []float64{-0.01}, MaxWeight: []float64{0.01}, MaxLeverage: []float64{1.3}},
	}.Problem())
	if r, err := bregman.Solve(t.Context(), p, nil); r.Status != bregman.Infeasible || r.Counts.Factorizations > 160 {
		t.Errorf("%v after %d factorisations: %v", r.Status, r.Counts.Factorizations, err)
	}
}
