package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/simd"
)

// An account is one strategy on its way through a market. Its sums run in the
// order of the assets, so that one which is not held cannot change their rounding.
type account struct {
	*market
	Strategy
	costs  mandate.Costs
	result *Result

	holdings       []float64 // in money, as are the next two
	balance, value float64
	lastGap        []int // each asset's latest row with no return, or −1
	tradable       []bool
	trades         []int // the rows of the result on which the policy was asked

	state   State
	weights []float64 // for the policy to change
}

func newAccount(m *market, s Strategy) (a *account, err error) {
	n, rows := len(m.Assets), m.end-m.first
	switch {
	case s.Policy == nil || nilptr.In(s.Policy):
		return nil, badInput("a strategy has no policy")
	case !s.Every.known():
		return nil, badInput("the interval between trades is %v", s.Every)
	case s.Initial != nil && s.InitialEqual:
		return nil, badInput("both initial weights and equal ones are asked for; choose one")
	}
	costs, err := s.Costs.terms(m.Assets)
	if err != nil {
		return nil, err
	}
	a = &account{
		market: m, Strategy: s, costs: costs, value: 1, balance: 1, holdings: make([]float64, n), weights: make([]float64, n),
		lastGap: slices.Repeat([]int{-1}, n), tradable: make([]bool, n), trades: make([]int, 0, rows),
		result: &Result{Values: make([]float64, 0, rows), Costs: make([]float64, 0, rows), Turnover: make([]float64, 0, rows)},
	}
	w := m.windowOf(m.first, s.Window)
	for t := max(0, min(w.first, m.first-1)); t < m.first; t++ {
		if err := a.observe(t); err != nil {
			return nil, err
		}
	}
	for i := range a.tradable {
		a.tradable[i] = a.hasHistory(i, m.first, w)
	}
	if count(a.tradable) == 0 {
		return nil, badInput("no asset can be traded at the start: each misses a return from %s to %s", w.from, w.to-1)
	}
	return a, a.setInitial()
}

func (a *account) setInitial() error {
	if a.InitialEqual {
		divideEqually(a.holdings, a.tradable)
	} else if a.Initial != nil {
		if err := checkVector("initial weight", a.Initial, a.Assets); err != nil {
			return err
		}
		copy(a.holdings, a.Initial)
	}
	for _, holding := range a.holdings {
		a.balance -= holding
	}
	return nil
}

// checkVector requires a finite number for each asset.
func checkVector(what string, x []float64, assets []string) error {
	if len(x) != len(assets) {
		return badInput("there are %d %ss for %d assets", len(x), what, len(assets))
	}
	for i, v := range x {
		if !simd.IsFinite(v) {
			return badInput("the %s of %s is %v", what, assets[i], v)
		}
	}
	return nil
}

// observe notes the gaps in row t.
func (a *account) observe(t int) error {
	for i, r := range a.Returns[t] {
		if simd.IsFinite(r) {
			continue
		} else if !math.IsNaN(r) {
			return badInput("the return of %s on %s is %v", a.Assets[i], a.Day(t), r)
		}
		a.lastGap[i] = t
	}
	return nil
}

// hasHistory reports whether asset i may be traded before row t. Even an empty
// window asks for the latest row.
func (a *account) hasHistory(i, t int, w window) bool {
	return a.lastGap[i] < max(0, min(w.first, t-1))
}

func (a *account) open() bool { return a.result.Err == nil }

// advance goes through the rows [from, end) of one month.
func (a *account) advance(ctx context.Context, from, end int, shared *sharedEstimates) {
	w := a.windowOf(from, a.Window)
	period := a.Every.rows(a.Dates[w.first:w.end], a.Window)
	for t := from; t < end && a.open(); t++ {
		a.state = State{
			Date: a.Dates[t], Value: a.value, Tradable: a.tradable, Period: period, First: t == a.first,
			window: w, estimates: shared, result: a.result,
		}
		a.state.Past, a.state.Cash = a.before(t)
		if a.result.Err = ctx.Err(); a.open() {
			a.result.Err = a.step(ctx, t)
		}
	}
}

// step trades if that is due, and then earns row t's returns.
func (a *account) step(ctx context.Context, t int) (err error) {
	var costs, turnover float64
	if t == a.first || a.Every.parts(a.Dates[t-1], a.Dates[t], a.start) {
		if costs, turnover, err = a.trade(ctx, t); err != nil {
			return err
		}
	}
	if err := a.observe(t); err != nil {
		return err
	}
	costs += a.settle(t)
	r := a.result
	if a.KeepWeights {
		r.Weights = append(r.Weights, a.shares(make([]float64, len(a.holdings))))
	}
	a.earn(t, costs)
	if !simd.IsFinite(a.value) {
		return badInput("the value overflows on %s; returns must be fractions, not percent or prices", a.Day(t))
	}
	r.Values, r.Costs, r.Turnover = append(r.Values, a.value), append(r.Costs, costs), append(r.Turnover, turnover)
	if a.value <= 0 {
		return fmt.Errorf("backtest: %w: on %s the value fell from %.4g to %.4g, so nothing is left to trade",
			ErrRuin, a.Day(t), a.state.Value, a.value)
	}
	return nil
}

// shares sets dst to the holdings over the value.
func (a *account) shares(dst []float64) []float64 {
	for i, holding := range a.holdings {
		dst[i] = holding / a.value
	}
	return dst
}

// trade asks the policy, and moves the money. It returns the costs, which are still to be paid.
func (a *account) trade(ctx context.Context, t int) (costs, turnover float64, err error) {
	for i, was := range a.tradable {
		switch a.tradable[i] = a.hasHistory(i, t, a.state.window); {
		case a.tradable[i] && !was:
			a.result.Events = append(a.result.Events, Event{Kind: Admitted, Date: a.Dates[t], Asset: a.Assets[i]})
		case !a.tradable[i] && a.holdings[i] != 0: // only an initial holding can be
			costs += a.sell(i, t)
		}
	}
	if count(a.tradable) == 0 {
		return costs, 0, nil
	}
	if err := a.Policy.Rebalance(ctx, &a.state, a.shares(a.weights)); err != nil {
		if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			return 0, 0, ctx.Err()
		} else if errors.Is(err, bregman.ErrInput) {
			return 0, 0, err
		}
		return 0, 0, fmt.Errorf("backtest: on %s: %w", a.Day(t), err)
	}
	for i, w := range a.weights {
		z := w - a.holdings[i]/a.value
		switch {
		case z == 0:
			continue
		case !simd.IsFinite(w):
			return 0, 0, badInput("on %s the policy asks for the weight %v in %s", a.Day(t), w, a.Assets[i])
		case !a.hasHistory(i, t, a.state.window):
			return 0, 0, badInput("on %s the policy asks for %s, which is not tradable", a.Day(t), a.Assets[i])
		}
		costs += a.value * a.costs.OfTrade(i, z)
		turnover += math.Abs(z) / 2
		a.balance -= a.value*w - a.holdings[i]
		a.holdings[i] = a.value * w
	}
	a.trades = append(a.trades, t-a.first)
	return costs, turnover, nil
}

// settle sells what has no return on row t. It returns the costs of that, and of holding what remains.
func (a *account) settle(t int) (costs float64) {
	for i, holding := range a.holdings {
		if holding != 0 && a.lastGap[i] == t {
			costs += a.sell(i, t)
		} else if holding != 0 {
			costs += a.costs.OfHolding(i, holding)
		}
	}
	return costs
}

// sell turns a holding into cash at its last price, and returns the cost of the trade.
func (a *account) sell(i, t int) float64 {
	weight := a.holdings[i] / a.value
	a.result.Events = append(a.result.Events, Event{Kind: Sold, Date: a.Dates[t], Asset: a.Assets[i], Amount: weight})
	a.balance += a.holdings[i]
	a.holdings[i] = 0
	return a.value * a.costs.OfTrade(i, weight)
}

// earn pays the costs, and applies row t's returns.
func (a *account) earn(t int, costs float64) {
	if a.balance -= costs; a.cash != nil {
		a.balance *= 1 + a.cash[t]
	}
	a.value = a.balance
	for i, r := range a.Returns[t] {
		if a.holdings[i] != 0 {
			a.holdings[i] *= 1 + r
			a.value += a.holdings[i]
		}
	}
}

// close ends the result after at most so many rows, and measures it.
func (a *account) close(rows int) *Result {
	r := a.result
	rows = min(rows, len(r.Values))
	end := a.first + rows
	r.Dates = slices.Clone(a.Dates[a.first:end])
	r.Values, r.Costs, r.Turnover, r.Weights = r.Values[:rows], r.Costs[:rows], r.Turnover[:rows], r.Weights[:min(rows, len(r.Weights))]
	r.Events = slices.DeleteFunc(r.Events, func(e Event) bool { return rows == 0 || e.Date.After(r.Dates[rows-1]) })
	trades, _ := slices.BinarySearch(a.trades, rows)
	var cash []float64
	if a.cash != nil {
		cash = a.cash[a.first:end]
	}
	r.measure(cash, trades, rowsPerYear(a.Dates[max(0, a.first-1):end]))
	return r
}
