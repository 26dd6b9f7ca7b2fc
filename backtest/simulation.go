package backtest

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/portfolio"
)

// maxWindow, in months, is far above real use, and keeps a month's number from overflowing.
const maxWindow = 12_000

// Simulation is a market, and the stretch of it to trade through.
type Simulation struct {
	// History has the returns. NaN marks an asset that is not listed on that row.
	History portfolio.History
	// Cash has the return on cash for each row, which borrowing pays too. Nil means none.
	Cash []float64
	// Start and End are any times in the first and the last month of trading. The
	// zero times mean as early as the longest window allows, and to the end.
	Start, End time.Time

	// Threads is the most strategies to run at once. The default is GOMAXPROCS.
	Threads int
	// Progress is called after each month, on the goroutine that called Run.
	Progress func(rowsDone, rows int)
}

// Strategy is a policy, and the terms on which it trades.
type Strategy struct {
	// Policy must not serve another strategy of the same run, if it keeps any state.
	Policy Policy
	// Every is the interval between trades.
	Every Interval
	// Window is the number of whole months, before the present one, that the
	// estimates use. An asset is tradable while it has had a return on every row
	// since the window began.
	Window int
	// Costs are what is charged, whatever the policy expects.
	Costs Costs
	// Initial has the weight of each asset at the start, and the rest is cash. Nil
	// means only cash, or with InitialEqual equal weights in the tradable assets.
	Initial      []float64
	InitialEqual bool
	// KeepWeights asks for the weights of every row in the result.
	KeepWeights bool
}

// Run simulates each strategy from a value of 1, and returns a result for each.
// The strategies go through the months together, so that they share their
// estimates. None affects another's result, to the bit.
//
// Bad input gives no results. Otherwise a run that ends early, by ruin, its
// policy's error or the context's, keeps the rows that it did, and has the cause
// in its Err. The error joins all of those.
func (s Simulation) Run(ctx context.Context, strategies ...Strategy) ([]*Result, error) {
	m, err := s.market(strategies)
	if err != nil {
		return nil, err
	}
	accounts := make([]*account, len(strategies))
	for k, strategy := range strategies {
		if p, ok := strategy.Policy.(*RecedingHorizon); ok && slices.ContainsFunc(strategies[:k], func(s Strategy) bool { return s.Policy == Policy(p) }) {
			return nil, badInput("strategy %d has the RecedingHorizon of an earlier one; each needs its own", k+1)
		}
		if accounts[k], err = newAccount(m, strategy); err != nil {
			return nil, err
		}
	}
	pool := parallel.NewPool(min(len(accounts), cmp.Or(s.Threads, runtime.GOMAXPROCS(0))))
	defer pool.Close()
	for t := m.first; t < m.end && slices.ContainsFunc(accounts, (*account).open); {
		end, shared := m.RowAt(estimate.MonthOf(m.Dates[t])+1), new(sharedEstimates)
		pool.For(len(accounts), func(_, k int) { accounts[k].advance(ctx, t, end, shared) })
		for _, a := range accounts {
			if errors.Is(a.result.Err, bregman.ErrInput) {
				return nil, a.result.Err
			}
		}
		if t = end; s.Progress != nil && ctx.Err() == nil {
			s.Progress(t-m.first, m.end-m.first)
		}
	}
	return conclude(accounts, ctx.Err())
}

// conclude measures the runs. Those that were interrupted end on the same row, so that they can be compared.
func conclude(accounts []*account, interruption error) ([]*Result, error) {
	rows := accounts[0].end - accounts[0].first
	for _, a := range accounts {
		if interruption != nil && errors.Is(a.result.Err, interruption) {
			rows = min(rows, len(a.result.Values))
		}
	}
	results, errs := make([]*Result, len(accounts)), []error(nil)
	for k, a := range accounts {
		if len(a.result.Values) > rows {
			a.result.Err = interruption
		}
		if results[k] = a.close(rows); a.result.Err != nil && !slices.Contains(errs, a.result.Err) {
			errs = append(errs, a.result.Err)
		}
	}
	return results, errors.Join(errs...)
}

// market is a checked Simulation. It trades on the rows [first, end).
type market struct {
	estimate.History
	cash       []float64
	start      estimate.Month
	first, end int
}

func (s *Simulation) market(strategies []Strategy) (*market, error) {
	m := &market{History: estimate.History(s.History), cash: s.Cash}
	if err := m.Check(); err != nil {
		return nil, badInput("%v", err)
	}
	if len(strategies) == 0 {
		return nil, badInput("there is no strategy to run")
	}
	longest := 0
	for _, strategy := range strategies {
		if strategy.Window < 0 || strategy.Window > maxWindow {
			return nil, badInput("the window is %d months; it must be from 0 to the limit of %d", strategy.Window, maxWindow)
		}
		longest = max(longest, strategy.Window)
	}
	if err := m.setSpan(s.Start, s.End, longest); err != nil {
		return nil, err
	}
	if s.Cash != nil && len(s.Cash) != len(m.Dates) {
		return nil, badInput("there are %d returns on cash for %d dates", len(s.Cash), len(m.Dates))
	}
	for t := m.first; t < m.end && s.Cash != nil; t++ {
		if !simd.IsFinite(s.Cash[t]) {
			return nil, badInput("there is no return on cash for %s", m.Day(t))
		}
	}
	// The rows may lie in one array, where a longer slice of one would show the next.
	m.Returns = slices.Clone(m.Returns)
	for t, row := range m.Returns {
		m.Returns[t] = slices.Clip(row)
	}
	return m, nil
}

func (m *market) setSpan(start, end time.Time, window int) error {
	first, after := m.Span()
	earliest, last := first+estimate.Month(window), after-1
	if m.start = earliest; !start.IsZero() {
		m.start = estimate.MonthOf(start)
	}
	if !end.IsZero() {
		last = estimate.MonthOf(end)
	}
	switch {
	case earliest >= after:
		return badInput("too little history: the data cover %d months (%s to %s), and a window of %d leaves none to trade in",
			int(after-first), first, after-1, window)
	case m.start < earliest:
		return badInput("too little history: a start in %s with a window of %d months needs data from %s, "+
			"but they begin in %s; the earliest start is %s", m.start, window, m.start-estimate.Month(window), first, earliest)
	case m.start >= after:
		return badInput("the start, %s, is after the data's last month, %s", m.start, after-1)
	case last < m.start:
		return badInput("the end, %s, is before the start, %s", last, m.start)
	}
	if m.first, m.end = m.RowAt(m.start), m.RowAt(last+1); m.first == m.end {
		return badInput("no row is dated from %s to %s", m.start, last)
	}
	return nil
}

// windowOf returns the window of some months before that of row t.
func (m *market) windowOf(t, months int) window {
	return newWindow(&m.History, estimate.MonthOf(m.Dates[t]), months)
}

// before returns the rows before t, in slices that cannot be extended to reach the others.
func (m *market) before(t int) (past portfolio.History, cash []float64) {
	if m.cash != nil {
		cash = m.cash[:t:t]
	}
	return portfolio.History{Assets: m.Assets, Dates: m.Dates[:t:t], Returns: m.Returns[:t:t], Since: m.Since}, cash
}
