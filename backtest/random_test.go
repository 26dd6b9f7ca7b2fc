package backtest_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

func oneOf[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

// drawMarket returns n assets of a real history, none of which lacks a return. One may
// repeat another, and one may be riskless.
func drawMarket(folder *reference.Folder, n int, rng *rand.Rand) (sim backtest.Simulation, window int) {
	file := oneOf(rng, "48_Industry_Portfolios.CSV", "100_Portfolios_10x10.CSV", "sp500_weekly_prices.csv")
	sim.Start, window = date(1981+rng.IntN(35), 1, 1), oneOf(rng, 12, 36, 60)
	if sim.End = sim.Start.AddDate(3, 0, 0); file == "sp500_weekly_prices.csv" {
		sim.Start, window = date(2008+rng.IntN(6), 3, 1), oneOf(rng, 6, 24)
		sim.End = sim.Start.AddDate(0, 9, 0)
	}
	whole := must(folder.History("portfolio/" + file))
	first, _ := slices.BinarySearchFunc(whole.Dates, sim.Start.AddDate(0, -window-2, 0), time.Time.Compare)
	last, _ := slices.BinarySearchFunc(whole.Dates, sim.End.AddDate(0, 2, 0), time.Time.Compare)
	rows, h := whole.Returns[first:last], &sim.History
	h.Dates, h.Returns = whole.Dates[first:last], make([][]float64, last-first)
	for _, i := range rng.Perm(len(whole.Assets)) {
		if len(h.Assets) < n && !slices.ContainsFunc(rows, func(row []float64) bool { return math.IsNaN(row[i]) }) {
			h.Assets = append(h.Assets, whole.Assets[i])
			for t, row := range rows {
				h.Returns[t] = append(h.Returns[t], row[i])
			}
		}
	}
	repeated, riskless, rate := rng.IntN(6) == 0, rng.IntN(6) == 0, oneOf(rng, 0, 5e-4)
	for _, row := range h.Returns {
		if repeated {
			row[1] = row[0]
		}
		if riskless {
			row[n-1] = rate
		}
	}
	return sim, window
}

// drawMandate returns limits that equal weights meet, often with nothing to spare. So
// only the turnover limit can conflict with them, and that one yields.
func drawMandate(n int, rng *rand.Rand) (m backtest.Model) {
	maybe := func(chance int, values ...float64) []float64 {
		if rng.IntN(chance) > 0 {
			return nil
		}
		return []float64{oneOf(rng, values...)}
	}
	equal, l := 1/float64(n), &m.Limits
	m.Horizon, m.RiskAversion = oneOf(rng, 1, 1, 2, 5), oneOf(rng, 0, 0.1, 3, 10, 1000)
	m.Costs = backtest.Costs{Linear: maybe(1, 0, 1e-4, 1e-3, 1e-2), Impact: maybe(4, 1e-4, 0.01, 1), Short: maybe(4, 1e-3)}
	if m.LongOnly = rng.IntN(2) == 0; !m.LongOnly {
		l.MaxLeverage = maybe(1, 1, 1, 1.2, 1.6)
	}
	m.MaxCash = oneOf(rng, 0, 0, 0, 0.05, 1)
	l.MaxWeight, l.MinWeight = maybe(2, equal, 1.01*equal, 1.5*equal, 3*equal), maybe(5, -equal, 0, equal/2)
	l.MaxTurnover = maybe(1, 0, 0, 1e-6, 1e-3, 0.02, 0.1, math.Inf(1))
	if groups := oneOf(rng, 0, 0, 2, 5); groups > 0 && n%groups == 0 {
		l.Groups, l.MaxGroup = make([]portfolio.Group, groups), maybe(1, 1/float64(groups), 1.2/float64(groups))
		for i := range n {
			l.Groups[i%groups].Assets = append(l.Groups[i%groups].Assets, i)
		}
	}
	return m
}

// breach returns the most by which a run breaks its limits, and the date.
func breach(m backtest.Model, r *backtest.Result) (worst float64, when time.Time) {
	l := m.Limits
	for t, w := range r.Weights {
		var over []float64
		add := func(limit []float64, sign, value float64) {
			for _, end := range limit {
				over = append(over, sign*(value-end))
			}
		}
		add([]float64{1}, 1, floats.Sum(w))
		add([]float64{1 - m.MaxCash}, -1, floats.Sum(w))
		add(l.MaxLeverage, 1, floats.Norm(w, 1))
		add(l.MaxWeight, 1, floats.Max(w))
		if add(l.MinWeight, -1, floats.Min(w)); m.LongOnly {
			add([]float64{0}, -1, floats.Min(w))
		}
		for _, g := range l.Groups {
			var sum float64
			for _, i := range g.Assets {
				sum += w[i]
			}
			add(l.MaxGroup, 1, sum)
		}
		if !slices.ContainsFunc(r.Events, func(e backtest.Event) bool { return e.Kind == backtest.Yielded && e.Date.Equal(r.Dates[t]) }) {
			add(l.MaxTurnover, 1, r.Turnover[t])
		}
		if floats.Max(over) > worst {
			worst, when = floats.Max(over), r.Dates[t]
		}
	}
	return worst, when
}

func TestRandomBacktestsRunToTheirEnd(t *testing.T) {
	folder, runs := reference.OpenOrSkip(t), uint64(100)
	if os.Getenv("SBSA_LONG") == "1" {
		runs = 5000
	}
	// In these a turnover limit of zero has a least turnover near the tolerance.
	hard := []uint64{164, 391, 4694}
	seeds := slices.Clone(hard)
	for seed := range runs {
		if !slices.Contains(hard, seed) {
			seeds = append(seeds, seed)
		}
	}
	var ruined int
	for _, seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 20))
		n := oneOf(rng, 3, 5, 10, 10, 20, 40)
		sim, window := drawMarket(folder, n, rng)
		m := drawMandate(n, rng)
		estimator := oneOf(rng, backtest.Estimator{}, backtest.Estimator{}, backtest.Estimator{LedoitWolf: true}, backtest.Estimator{Factors: 2})
		policy := oneOf[backtest.Policy](rng,
			&backtest.RecedingHorizon{Model: m, Estimator: estimator},
			backtest.PaperPlan{Periods: m.Horizon, Tau1: 1e-3, Tau2: 1e-4, LongOnly: m.LongOnly, Limits: m.Limits, Estimator: estimator})
		strategy := backtest.Strategy{Policy: policy, Window: window, Costs: m.Costs, InitialEqual: rng.IntN(2) == 0, KeepWeights: true}
		equal, hold := strategy, strategy
		equal.Policy, hold.Policy = backtest.EqualWeights{}, backtest.BuyAndHold{}
		results, err := sim.Run(t.Context(), strategy, equal, hold)
		name := fmt.Sprintf("seed %d, %T, %d assets, %+v", seed, policy, n, m)
		if errors.Is(err, backtest.ErrRuin) {
			ruined++
		} else if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if worst, when := breach(m, results[0]); worst > 2e-8 {
			t.Errorf("%s: a limit is broken by %g on %v", name, worst, when)
		}
	}
	t.Logf("%d backtests, of which %d were ruined by their costs", len(seeds), ruined)
}
