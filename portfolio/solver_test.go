package portfolio_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/portfolio"
)

func synthetic(assets, periods, window int, seed uint64) *portfolio.Market {
	return must(market.Config{Assets: assets, Factors: 4, Seed: seed}.Estimate(periods, window, 0))
}

func equalHoldings(n int) []float64 { return slices.Repeat([]float64{1 / float64(n)}, n) }

func wantSameHoldings(t *testing.T, got, want [][]float64, tol float64) {
	t.Helper()
	if d := floats.Distance(slices.Concat(got...), slices.Concat(want...), math.Inf(1)); !(d <= tol) {
		t.Errorf("the holdings are off by %g, more than %g", d, tol)
	}
}

// TestOnePeriodByHand has two assets, so the budget and the target fix the plan.
func TestOnePeriodByHand(t *testing.T) {
	m := must(portfolio.NewMarket(nil, []portfolio.Period{{Returns: []float64{0, 0.1}, Covariance: mat.NewDiagDense(2, []float64{1, 2})}}))
	plan := solve(t, portfolio.Model{Market: m, Tau1: 0.5, Tau2: 0.25, Target: 2.3, Initial: []float64{2, 0}})
	wantSameHoldings(t, plan.Holdings, [][]float64{{-1, 3}}, 1e-8)
	if want := (1 + 18) + 0.5*4 + 0.25*6; math.Abs(plan.Result.Objective-want) > 1e-7 {
		t.Errorf("the objective is %v, want %v", plan.Result.Objective, want)
	}
}

func TestSyntheticSpread(t *testing.T) {
	for seed := range uint64(count(60, 1000)) {
		rng := rand.New(rand.NewPCG(seed, 7))
		weight := func() float64 { return []float64{0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1}[rng.IntN(7)] }
		assets, periods, window := 2+rng.IntN(30), []int{1, 2, 5, 12, 30, 120}[seed%6], []int{12, 36, 120}[rng.IntN(3)]
		m := portfolio.Model{Market: synthetic(assets, periods, window, seed), Tau1: weight(), Tau2: weight()}
		kind := []string{"free", "free", "long", "held", "boxed"}[seed%5]
		switch kind {
		case "long":
			m.LongOnly = true
		case "held":
			m.Initial = equalHoldings(assets)
		case "boxed":
			m.Lower, m.Upper = []float64{-0.05}, []float64{2 * slices.Max(must(m.EqualWeight()).Wealth) / float64(assets)}
		}
		t.Run(fmt.Sprintf("%d:%s,%dx%d,window=%d,tau=%g,%g", seed, kind, assets, periods, window, m.Tau1, m.Tau2), func(t *testing.T) { solve(t, m) })
	}
}

func TestFactorFormGivesTheDensePlan(t *testing.T) {
	factored := must(market.Config{Assets: 60, Factors: 5, Seed: 1}.Market(8))
	var periods []portfolio.Period
	for j := range 8 {
		periods = append(periods, portfolio.Period{Returns: factored.Returns(j), Covariance: covariance(factored, j)})
	}
	m := portfolio.Model{Market: factored, Tau1: 1e-3, Tau2: 1e-4}
	want := solve(t, m)
	m.Market = must(portfolio.NewMarket(nil, periods))
	wantSameHoldings(t, solve(t, m).Holdings, want.Holdings, 1e-7)
}

func TestWealthScalesThePlan(t *testing.T) {
	m := portfolio.Model{Market: synthetic(20, 8, 60, 1), Tau1: 1e-3, Tau2: 1e-4}
	want := solve(t, m)
	for _, wealth := range []float64{1e-3, 1e9} {
		got := solve(t, portfolio.Model{Market: m.Market, Tau1: wealth * m.Tau1, Tau2: wealth * m.Tau2, Wealth: wealth})
		wantMetrics(t, got.Metrics, want.Metrics, 1e-7)
		wantMetrics(t, got.RawMetrics, want.RawMetrics, 1e-7)
	}
}

func TestDegenerateMarkets(t *testing.T) {
	const assets = 8
	for name, change := range map[string]func(row []float64){
		"duplicate assets":     func(r []float64) { r[1], r[2] = r[0], r[0] },
		"all duplicates":       func(r []float64) { copy(r, slices.Repeat(r[:1], assets)) },
		"a constant asset":     func(r []float64) { r[0] = 0.002 },
		"two constant assets":  func(r []float64) { r[0], r[1] = 0, 0.01 },
		"all constant":         func(r []float64) { copy(r, []float64{0, 0.001, 0.002, 0.003, 0.004, 0.005, 0.006, 0.007}) },
		"all zero":             func(r []float64) { clear(r) },
		"constant to rounding": func(r []float64) { r[0], r[1] = 0.002+1e-17*r[0], 0.01+1e-16*r[1] },
		"all negative":         func(r []float64) { floats.AddConst(-0.08, r) },
		"an index of the rest": func(r []float64) { r[0] = floats.Sum(r[1:]) / (assets - 1) },
		"variances far apart":  func(r []float64) { r[0], r[1] = r[0]*1e-4, r[1]*3 },
	} {
		h := history(assets)
		for _, row := range h.Returns {
			change(row)
		}
		for _, window := range []int{6, 24} {
			e := must(portfolio.Estimate(h, portfolio.Rolling{Start: month(2002, 1), Periods: 6, Rebalance: 3, Window: window}))
			for kind, m := range map[string]portfolio.Model{
				"weights": {Tau1: 1e-3, Tau2: 1e-4}, "no weights": {},
				"long": {Tau1: 1e-3, Tau2: 1e-4, LongOnly: true}, "held": {Tau2: 1e-3, Initial: equalHoldings(assets)},
			} {
				m.Market = e.Market
				t.Run(fmt.Sprintf("%s,window=%d,%s", name, window, kind), func(t *testing.T) { solve(t, m) })
			}
		}
	}
	t.Run("one asset", func(t *testing.T) {
		m := portfolio.Model{Market: synthetic(1, 5, 12, 1), Tau1: 1e-3, Tau2: 1e-3}
		wantSameHoldings(t, solve(t, m).Holdings, must(m.EqualWeight()).Holdings, 1e-9)
	})
	t.Run("the greatest target", func(t *testing.T) {
		m := portfolio.Model{Market: synthetic(assets, 4, 24, 1), Tau1: 1e-3, Tau2: 1e-3, LongOnly: true}
		_, m.Target, _ = m.Reach()
		if plan := solve(t, m); plan.Metrics.Density != 100.0/assets {
			t.Errorf("the plan should hold the best asset alone, but is %v", plan.Holdings)
		}
	})
}

func TestCovarianceOffByRounding(t *testing.T) {
	singular := synthetic(12, 3, 6, 1)
	rng := rand.New(rand.NewPCG(1, 1))
	var periods []portfolio.Period
	for j := range 3 {
		c := covariance(singular, j)
		c.Apply(func(_, _ int, v float64) float64 { return v * (1 + 1e-14*rng.NormFloat64()) }, c)
		periods = append(periods, portfolio.Period{Returns: singular.Returns(j), Covariance: c})
	}
	want := solve(t, portfolio.Model{Market: singular, Tau1: 1e-3, Tau2: 1e-4})
	got := solve(t, portfolio.Model{Market: must(portfolio.NewMarket(nil, periods)), Tau1: 1e-3, Tau2: 1e-4})
	wantObjective(t, got, want.Result.Objective)
}

func TestHeavyTradeCostKeepsTheInitialHoldings(t *testing.T) {
	zero, initial := make([]float64, 3), []float64{0.7, 0, 0.3}
	plan := solve(t, portfolio.Model{Market: smallMarket(zero, zero), Tau2: 10, Initial: initial})
	wantSameHoldings(t, plan.Holdings, [][]float64{initial, initial}, 0)
}

func TestSolverMatchesColdSolves(t *testing.T) {
	m := portfolio.Model{Market: synthetic(25, 10, 60, 2), Tau1: 1e-3, Tau2: 1e-4, LongOnly: true, Initial: equalHoldings(25)}
	s := must(portfolio.NewSolver(m, nil))
	first := must(s.Solve(t.Context()))
	kept := slices.Concat(first.Holdings...)
	for _, step := range []struct{ tau1, tau2, target float64 }{{2e-3, 1e-3, 0}, {0, 1e-3, 1.02 * first.Wealth[10]}, {1e-3, 0, 1e3}, {1e-3, 1e-4, 0}} {
		m.Tau1, m.Tau2, m.Target = step.tau1, step.tau2, step.target
		if err := errors.Join(s.SetTau(m.Tau1, m.Tau2), s.SetTarget(m.Target)); err != nil {
			t.Fatal(err)
		}
		wantBadInput(t, s.SetTau(1, -1), "tau2 is -1")
		wantBadInput(t, s.SetTarget(math.NaN()), "target is NaN")
		plan, err := s.Solve(t.Context())
		if step.target == 1e3 {
			if !errors.Is(err, bregman.ErrInfeasible) {
				t.Errorf("a target out of reach gives the error %v", err)
			}
			continue
		}
		certify(t, m, plan, err)
		wantObjective(t, plan, solve(t, m).Result.Objective)
	}
	if !slices.Equal(kept, slices.Concat(first.Holdings...)) {
		t.Error("a later solve changed an earlier plan")
	}
}

func TestCanceledSolveKeepsItsPoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := portfolio.Model{Market: synthetic(10, 4, 24, 1), Initial: equalHoldings(10)}
	plan, err := portfolio.Solve(ctx, m, nil)
	if !errors.Is(err, context.Canceled) || plan.Result.Status != bregman.Canceled || len(plan.Holdings) != 4 {
		t.Errorf("got the plan %+v and the error %v", plan, err)
	}
	if _, err := portfolio.Tune(ctx, m, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("tuning gives the error %v", err)
	}
}

func TestTune(t *testing.T) {
	free := portfolio.Model{Market: synthetic(30, 8, 60, 3)}
	short := free
	short.Target = 5 // only heavy borrowing gets there
	for name, m := range map[string]portfolio.Model{"free": free, "short": short} {
		tuning := must(portfolio.Tune(t.Context(), m, nil))
		best := tuning.Grid[tuning.Best]
		if len(tuning.Grid) != 9 || best.Eligible != (name == "free") || tuning.Grid[0].Eligible || best.Metrics != tuning.Plan.Metrics {
			t.Fatalf("%s: chose %d of %+v", name, tuning.Best, tuning.Grid)
		}
		for _, trial := range tuning.Grid {
			m.Tau1, m.Tau2 = trial.Tau1, trial.Tau2
			wantMetrics(t, trial.Metrics, solve(t, m).Metrics, 1e-6)
			if trial.Eligible != (trial.Metrics.Shorts <= 9) { // 4% of 240 is 9.6
				t.Errorf("%s: %+v", name, trial)
			}
			better := trial.Tau1 < best.Tau1 || trial.Tau1 == best.Tau1 && trial.Metrics.Ratio > best.Metrics.Ratio
			if trial.Eligible && better || !best.Eligible && trial.Metrics.Shorts < best.Metrics.Shorts {
				t.Errorf("%s: %+v beats the choice %+v", name, trial, best)
			}
		}
	}
}

func TestADepositHasNoVariance(t *testing.T) {
	h, price := history(4), 100.0
	for _, row := range h.Returns {
		last := price
		price *= 1.003
		row[0] = price/last - 1
	}
	e := must(portfolio.Estimate(h, portfolio.Rolling{Start: month(2002, 1), Periods: 1, Rebalance: 3, Window: 24}))
	column := make([]float64, 4)
	if e.Market.Covariance(0).Apply(column, []float64{1, 0, 0, 0}); floats.Norm(column, 1) != 0 {
		t.Errorf("its covariances are %v", column)
	}
}

// From a plan that holds few assets, the face would grow by a few in each round.
func TestAFarWarmStartCostsLittleMoreThanAColdOne(t *testing.T) {
	for seed := range uint64(4) {
		m := portfolio.Model{Market: must(market.Config{Assets: 200, Factors: 10, Seed: seed}.Market(20)), Tau1: 1e-5, Tau2: 1e-6}
		if seed%2 == 1 {
			m.Limits = portfolio.Limits{MaxWeight: []float64{0.05}, MaxLeverage: []float64{2}}
		}
		cold, s := solve(t, m).Result, must(portfolio.NewSolver(m, nil))
		var warm *bregman.Result
		for _, factor := range []float64{1000, 1} {
			if err := s.SetTau(factor*m.Tau1, factor*m.Tau2); err != nil {
				t.Fatal(err)
			}
			warm = must(s.Solve(t.Context())).Result
		}
		if got, usual := warm.Counts.Factorizations, cold.Counts.Factorizations; got > usual+30 || math.Abs(warm.Objective-cold.Objective) > 1e-9*cold.Objective {
			t.Errorf("seed %d: objective %v in %d factorisations, and %v in %d when cold", seed, warm.Objective, got, cold.Objective, usual)
		}
	}
}
