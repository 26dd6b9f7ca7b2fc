package backtest_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/portfolio"
)

var nan = math.NaN()

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func near(t *testing.T, what string, tol float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tol }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func date(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// monthly dates some rows of returns of the assets A, B, …, from January 2000 on.
func monthly(rows ...[]float64) portfolio.History {
	h := portfolio.History{Assets: strings.Split("ABCDEFGH", "")[:len(rows[0])], Returns: rows}
	for t := range rows {
		h.Dates = append(h.Dates, date(2000, time.Month(t+2), 0))
	}
	return h
}

// eventful is a synthetic market with a row every five days, from 2000 to mid-2002.
// One asset lists late, one is delisted in the middle of a month, and one misses a row.
func eventful() backtest.Simulation {
	h := market.Config{Assets: 10, Factors: 3, Seed: 3}.History(180)
	var cash []float64
	for t, row := range h.Returns {
		h.Dates[t], cash = date(2000, 1, 3+5*t), append(cash, 1e-4*float64(1+t%3))
		floats.Scale(0.4, row)
		for i, listed := range []bool{t >= 30, t < 117, t != 80} {
			if !listed {
				row[i] = nan
			}
		}
	}
	return backtest.Simulation{History: h, Cash: cash}
}

// strategies returns one for each built-in policy, between them with every kind of cost and limit.
func strategies() []backtest.Strategy {
	costs := backtest.Costs{Linear: floats.Span(make([]float64, 10), 0.0005, 0.002), Impact: []float64{0.01}, Short: []float64{0.0002}}
	limits := portfolio.Limits{
		MaxWeight: []float64{0.4}, MaxLeverage: []float64{1.5}, MaxTurnover: []float64{0.3},
		Groups: []portfolio.Group{{Assets: []int{0, 3, 4}}, {Assets: []int{1}}}, MaxGroup: []float64{0.5},
	}
	all := []backtest.Strategy{
		{Policy: &backtest.RecedingHorizon{
			Model:     backtest.Model{Horizon: 2, RiskAversion: 5, Costs: costs, MinCash: -0.2, MaxCash: 0.1, Limits: limits},
			Estimator: backtest.Estimator{Factors: 2},
		}},
		{Policy: &backtest.RecedingHorizon{Model: backtest.Model{RiskAversion: 20, Costs: costs}}, Every: backtest.Weekly},
		{Policy: backtest.PaperPlan{Periods: 3, Tau1: 1e-4, Tau2: 1e-5, Estimator: backtest.Estimator{Factors: 2}}, Every: backtest.Monthly},
		{Policy: backtest.PaperPlan{Periods: 2, Tau2: 1e-5, Limits: limits, Estimator: backtest.Estimator{LedoitWolf: true}}, Every: backtest.Quarterly},
		{Policy: backtest.EqualWeights{}},
		{Policy: backtest.BuyAndHold{}, InitialEqual: true},
	}
	for k := range all {
		all[k].Window, all[k].Costs, all[k].KeepWeights = 9, costs, true
	}
	return all
}

type policyFunc func(now *backtest.State, weights []float64) error

func (f policyFunc) Rebalance(_ context.Context, now *backtest.State, weights []float64) error {
	return f(now, weights)
}

func fixed(target ...float64) backtest.Policy {
	return policyFunc(func(_ *backtest.State, weights []float64) error {
		copy(weights, target)
		return nil
	})
}

func TestLaterDataChangeNoEarlierValue(t *testing.T) {
	before := must(eventful().Run(t.Context(), strategies()...))
	for _, from := range []int{61, 100, 150} {
		sim := eventful()
		for t := from; t < len(sim.Cash); t++ {
			row := sim.History.Returns[t]
			floats.Scale(-1.5, row)
			row[1], row[7], sim.Cash[t] = 0.01*float64(t%3), nan, 0.001 // the delisted asset lives on, and another ends
		}
		changed := slices.Index(before[0].Dates, sim.History.Dates[from])
		for k, r := range must(sim.Run(t.Context(), strategies()...)) {
			want := before[k]
			if !slices.Equal(r.Values[:changed], want.Values[:changed]) || !slices.EqualFunc(r.Weights[:changed], want.Weights[:changed], slices.Equal) {
				t.Errorf("strategy %d: data from row %d on have changed its past", k, from)
			}
			// The trade before that row is made blind too. Only the sale of what has no return follows it.
			if r.Turnover[changed] != want.Turnover[changed] || r.Values[changed] == want.Values[changed] {
				t.Errorf("strategy %d: row %d should change its value, but not its trade", k, from)
			}
		}
	}
}

func TestMoneyIsConserved(t *testing.T) {
	sim := eventful()
	for k, r := range must(sim.Run(t.Context(), strategies()...)) {
		value, first := 1.0, slices.Index(sim.History.Dates, r.Dates[0])
		for row, weights := range r.Weights {
			cash, gain := value-r.Costs[row], 0.0
			for i, w := range weights {
				if cash -= value * w; w != 0 {
					gain += value * w * sim.History.Returns[first+row][i]
				}
			}
			value += gain + cash*sim.Cash[first+row] - r.Costs[row]
			if !(math.Abs(value-r.Values[row]) <= 1e-14) {
				t.Fatalf("strategy %d, row %d: the gains and costs make %v, but the value is %v", k, row, value, r.Values[row])
			}
			value = r.Values[row]
		}
		if r.Metrics.Costs <= 0 || len(r.Values) != len(sim.Cash)-first {
			t.Errorf("strategy %d paid %v in %d rows", k, r.Metrics.Costs, len(r.Values))
		}
	}
}

func TestConcurrentStrategiesShareOnlyTheirEstimates(t *testing.T) {
	sim, all := eventful(), strategies()
	sim.Threads = 3
	together := must(sim.Run(t.Context(), all...))
	for k, s := range all { // with the same policies, which must start afresh
		if alone := must(sim.Run(t.Context(), s))[0]; !slices.Equal(alone.Values, together[k].Values) {
			t.Errorf("strategy %d ends at %v alone, and at %v among others", k, alone.Metrics.FinalValue, together[k].Metrics.FinalValue)
		}
	}
	var seen [2][]*backtest.Estimates
	watch := func(k int) backtest.Strategy {
		return backtest.Strategy{Window: 9, Policy: policyFunc(func(now *backtest.State, _ []float64) error {
			seen[k] = append(seen[k], must(now.Estimate(backtest.Estimator{Factors: 2})))
			return nil
		})}
	}
	must(sim.Run(t.Context(), watch(0), watch(1)))
	if !slices.Equal(seen[0], seen[1]) || len(slices.Compact(seen[0])) != 21 {
		t.Errorf("two strategies should share one estimate for each of 21 months")
	}
}

func TestAPolicyCannotReachTheFuture(t *testing.T) {
	sim := eventful()
	array := slices.Concat(sim.History.Returns...)
	for t := range sim.History.Returns {
		sim.History.Returns[t] = array[10*t:][:10]
	}
	must(sim.Run(t.Context(), backtest.Strategy{Window: 9, Policy: policyFunc(func(now *backtest.State, _ []float64) error {
		past, rows := now.Past, slices.Index(sim.History.Dates, now.Date)
		if cap(past.Dates) != rows || cap(past.Returns) != rows || cap(now.Cash) != rows || cap(past.Returns[rows-1]) != 10 {
			t.Fatalf("before row %d, a slice of the past reaches further", rows)
		}
		return nil
	})}))
}

func TestTwoRowsByHand(t *testing.T) {
	sim := backtest.Simulation{History: monthly([]float64{0, 0}, []float64{0.1, 0.2}, []float64{-0.5, 0}), Cash: []float64{0, 0.01, 0.02}}
	r := must(sim.Run(t.Context(), backtest.Strategy{
		Policy: fixed(1, -0.5), Window: 1, Initial: []float64{0.2, 0},
		Costs: backtest.Costs{Linear: []float64{0.01, 0.02}, Impact: []float64{0.1}, Short: []float64{0.004}},
	}))[0]
	const cost1 = 0.01*0.8 + 0.02*0.5 + 0.1*(0.64+0.25) + 0.004*0.5
	const value1 = 1.1 - 0.6 + (0.5-cost1)*1.01
	const sold, covered = 1.1/value1 - 1, 0.6/value1 - 0.5
	const cost2 = value1 * (0.01*sold + 0.02*covered + 0.1*(sold*sold+covered*covered) + 0.004*0.5)
	const value2 = (0.5*value1 - cost2) * 1.02
	near(t, "values", 1e-15, r.Values, value1, value2)
	near(t, "costs", 1e-15, r.Costs, cost1, cost2)
	near(t, "turnover", 1e-15, r.Turnover, 0.65, (sold+covered)/2)

	m, r1, r2 := r.Metrics, value1-1, value2/value1-1
	ratio := (r1 - 0.01 + r2 - 0.02) / 2 / (math.Abs(r1-0.01-r2+0.02) / math.Sqrt2)
	near(t, "metrics", 1e-13,
		[]float64{m.FinalValue, m.Costs, m.MaxDrawdown, m.MeanTurnover, m.RowsPerYear, m.Return, m.Volatility, m.Sharpe, m.SharpeError, m.AnnualTurnover, m.AnnualCosts},
		value2, cost1+cost2, 1-value2, (0.65+(sold+covered)/2)/2, 12, math.Pow(value2, 6)-1, math.Abs(r1-r2)*math.Sqrt(6),
		ratio*math.Sqrt(12), math.Sqrt(6*(1+ratio*ratio/2)), 6*(0.65+(sold+covered)/2), 6*(cost1+cost2/value1))
}

func TestListingAndDelisting(t *testing.T) {
	h := monthly([]float64{0, 0, nan}, []float64{0, 0, nan}, []float64{0, 1, 0}, []float64{0, nan, 0}, []float64{0, nan, 1})
	r := must(backtest.Simulation{History: h}.Run(t.Context(), backtest.Strategy{
		Policy: backtest.EqualWeights{}, Window: 2, KeepWeights: true, Initial: []float64{0, 0, 1}, Costs: backtest.Costs{Linear: []float64{0, 0, 0}},
	}))[0]
	near(t, "weights", 0, slices.Concat(r.Weights...), 0.5, 0.5, 0, 0.5, 0, 0, 0.5, 0, 0.5)
	near(t, "values", 0, r.Values, 1.5, 1.5, 2.25)
	want := []backtest.Event{
		{Kind: backtest.Sold, Date: h.Dates[2], Asset: "C", Amount: 1}, {Kind: backtest.Sold, Date: h.Dates[3], Asset: "B", Amount: 0.5},
		{Kind: backtest.Admitted, Date: h.Dates[4], Asset: "C"},
	}
	if !slices.Equal(r.Events, want) {
		t.Errorf("the events are %v, want %v", r.Events, want)
	}
}

func TestAMarketThatEmptiesLeavesCash(t *testing.T) {
	sim := backtest.Simulation{History: monthly([]float64{0.1}, []float64{0.2}, []float64{0.1}, []float64{nan}, []float64{0.3})}
	r := must(sim.Run(t.Context(), backtest.Strategy{Policy: &backtest.RecedingHorizon{}, Window: 2, Costs: backtest.Costs{Linear: []float64{0.01}}}))[0]
	near(t, "values", 1e-12, r.Values, 1.09, 1.09-0.0001-0.0109, 1.09-0.0001-0.0109)
}

func TestRuinEndsTheRun(t *testing.T) {
	sim := backtest.Simulation{History: monthly([]float64{0}, []float64{0.1}, []float64{-0.4}, []float64{1})}
	results, err := sim.Run(t.Context(), backtest.Strategy{Policy: fixed(3), Window: 1}, backtest.Strategy{Policy: fixed(1), Window: 1})
	if !errors.Is(err, backtest.ErrRuin) || !strings.Contains(err.Error(), "on 2000-03-31 the value fell from 1.3 to -0.26") || results[1].Err != nil {
		t.Errorf("got %v and %v", err, results[1].Err)
	}
	near(t, "the ruined run", 1e-15, append(results[0].Values, results[0].Metrics.Return), 1.3, -0.26, -1)
	near(t, "the other", 1e-15, results[1].Values, 1.1, 0.66, 1.32)
}

func TestAnInterruptedRunKeepsItsRows(t *testing.T) {
	sim := eventful()
	sim.Threads = 1
	whole := must(sim.Run(t.Context(), strategies()[4]))[0]
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	results, err := sim.Run(ctx, strategies()[4], backtest.Strategy{Policy: policyFunc(func(now *backtest.State, _ []float64) error {
		if now.Date.Equal(whole.Dates[20]) {
			cancel()
		}
		return nil
	})})
	if !errors.Is(err, context.Canceled) || !errors.Is(results[0].Err, context.Canceled) || len(results[1].Values) != 21 {
		t.Fatalf("got %v after %d rows", err, len(results[1].Values))
	}
	near(t, "the values so far", 0, append(results[0].Values, results[0].Metrics.FinalValue), append(whole.Values[:21:21], whole.Values[20])...)
}

func TestIntervals(t *testing.T) {
	sim := backtest.Simulation{History: portfolio.History{Assets: []string{"A"}}, Start: date(2001, 2, 20), End: date(2002, 2, 1)}
	for day := date(2000, 1, 3); day.Year() < 2003; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			sim.History.Dates, sim.History.Returns = append(sim.History.Dates, day), append(sim.History.Returns, []float64{0})
		}
	}
	for every, want := range map[backtest.Interval]struct {
		trades int
		second time.Time
		period float64
	}{
		backtest.EveryRow: {281, date(2001, 2, 2), 1}, backtest.Weekly: {57, date(2001, 2, 5), 5}, backtest.Monthly: {13, date(2001, 3, 1), 21.7},
		backtest.Quarterly: {5, date(2001, 5, 1), 65}, backtest.Yearly: {2, date(2002, 2, 1), 261},
	} {
		var dates []time.Time
		must(sim.Run(t.Context(), backtest.Strategy{Window: 12, Every: every, Policy: policyFunc(func(now *backtest.State, _ []float64) error {
			near(t, "the period of a "+every.String(), 0.02*want.period, []float64{now.Period}, want.period)
			dates = append(dates, now.Date)
			return nil
		})}))
		if len(dates) != want.trades || dates[0] != date(2001, 2, 1) || dates[1] != want.second {
			t.Errorf("every %v: %d trades, on %v and on", every, len(dates), dates[:2])
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	type (
		M = *backtest.Simulation
		S = *backtest.Strategy
	)
	horizon := func(s S) *backtest.RecedingHorizon { return s.Policy.(*backtest.RecedingHorizon) }
	for want, spoil := range map[string]func(M, S){
		"the earliest start is 2000-10":            func(m M, _ S) { m.Start = date(2000, 9, 1) },
		"is after the data's last month, 2002-06":  func(m M, _ S) { m.Start = date(2002, 7, 1) },
		"the end, 2000-01, is before the start":    func(m M, _ S) { m.End = date(2000, 1, 1) },
		"a window of 30 leaves none to trade in":   func(_ M, s S) { s.Window = 30 },
		"a covariance needs 2 rows":                func(m M, s S) { m.Start, s.Window = date(2001, 1, 1), 0 },
		"the dates must increase":                  func(m M, _ S) { m.History.Dates[3] = m.History.Dates[2] },
		"the return of SYN05 on 2001-05-17 is":     func(m M, _ S) { m.History.Returns[100][4] = math.Inf(1) },
		"no return on cash for 2001-05-17":         func(m M, _ S) { m.Cash[100] = nan },
		"no asset can be traded at the start":      func(m M, _ S) { floats.AddConst(nan, m.History.Returns[9]) },
		"has no policy":                            func(_ M, s S) { s.Policy = (*backtest.RecedingHorizon)(nil) },
		"the linear cost has 2 entries":            func(_ M, s S) { s.Costs.Linear = []float64{1, 2} },
		"the impact of SYN01 is -1":                func(_ M, s S) { s.Costs.Impact = []float64{-1} },
		"there are 1 initial weights for 10":       func(_ M, s S) { s.Initial = []float64{1} },
		"asks for SYN01, which is not tradable":    func(_ M, s S) { s.Policy = fixed(1) },
		"asks for the weight NaN in SYN02":         func(_ M, s S) { s.Policy = fixed(0, nan) },
		"the risk aversion is -1":                  func(_ M, s S) { horizon(s).Model.RiskAversion = -1 },
		"no share of cash lies between":            func(_ M, s S) { horizon(s).Model.MinCash = 0.5 },
		"1 factors of decay for a horizon of 2":    func(_ M, s S) { horizon(s).Decay = []float64{1} },
		"the shrinkage is 2":                       func(_ M, s S) { horizon(s).Estimator.Shrink = 2 },
		"there is no forecast for SYN02 on 2000-1": func(_ M, s S) { horizon(s).Forecast = func(*backtest.State, int, []float64) error { return nil } },
	} {
		sim, s := eventful(), strategies()[0]
		spoil(&sim, &s)
		if results, err := sim.Run(t.Context(), s); results != nil || !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	s := strategies()[0]
	if _, err := eventful().Run(t.Context(), s, strategies()[2], s); !errors.Is(err, bregman.ErrInput) {
		t.Errorf("two strategies with one planner give %v", err)
	}
}
