package portfolio

import (
	"fmt"
	"time"

	"github.com/sbsa/sbsa/internal/estimate"
)

// Limits on an estimate, far above real use. They keep a mistyped number from
// exhausting memory.
const (
	maxPeriods = 10_000
	maxMonths  = 12_000
	maxEntries = 1 << 29 // 4 GiB of covariances
)

// Rolling says when a plan rebalances and how each period is estimated.
//
// Period j = 0, 1, … starts in the month t_j = Start + j·Rebalance, and its
// window is the rows dated in the months [t_j − Window, t_j). A period whose
// window would run past the last month of the history uses the latest full
// window, which ends with that month.
type Rolling struct {
	// Start is any time in the first period's month. The zero time means the
	// month after the history ends: a plan for today.
	Start time.Time
	// Periods is the number of periods, from 1 to 10,000.
	Periods int
	// Rebalance is the length of a period, and Window that of a window, in
	// months, from 1 to 12,000.
	Rebalance, Window int
	// Drop names assets to leave out.
	Drop []string
	// Shrink, from 0 to 1, is the weight δ in C = (1−δ)·S + δ·(trace S/n)·I,
	// where S is the window's sample covariance and n the number of assets.
	Shrink float64
	// LedoitWolf estimates δ from each window instead; Shrink must then be 0.
	LedoitWolf bool
	// Factors, if not 0, keeps only so many leading eigenpairs of C, and the
	// diagonal that makes up C's own.
	Factors int
}

// Window describes the data behind one period's estimates.
type Window struct {
	// From and To are the first days of the window's first and last month.
	From, To time.Time
	// Rows is the number of returns per asset.
	Rows int
	// Shrink is the weight δ that was used.
	Shrink float64
	// Ahead reports that the period lies past the end of the data, and so uses
	// the latest full window.
	Ahead bool

	first int // the window's first row in the history
}

func (r *Rolling) check() error {
	switch {
	case r.Periods < 1 || r.Periods > maxPeriods:
		return badInput("the number of periods is %d; it must be from 1 to the limit of %d", r.Periods, maxPeriods)
	case r.Rebalance < 1 || r.Rebalance > maxMonths:
		return badInput("the rebalancing interval is %d months; it must be from 1 to the limit of %d", r.Rebalance, maxMonths)
	case r.Window < 1 || r.Window > maxMonths:
		return badInput("the window is %d months; it must be from 1 to the limit of %d", r.Window, maxMonths)
	}
	if err := r.estimator().Check(); err != nil {
		return badInput("%v", err)
	}
	return nil
}

func (r *Rolling) estimator() estimate.Estimator {
	return estimate.Estimator{Shrink: r.Shrink, LedoitWolf: r.LedoitWolf, Factors: r.Factors}
}

// schedule returns the month in which each period starts, and its window.
func (r *Rolling) schedule(h *History) ([]month, []Window, error) {
	first, end := h.table().Span()
	length, start := month(r.Window), end
	if !r.Start.IsZero() {
		start = monthOf(r.Start)
	}
	if end-first < length {
		return nil, nil, badInput("too little history: the window is %d months, but the data cover only %d (%s to %s)",
			r.Window, int(end-first), first, end-1)
	}
	if start-length < first {
		return nil, nil, badInput("too little history: a start in %s with a window of %d months needs data from %s, "+
			"but they begin in %s; the earliest start is %s", start, r.Window, start-length, first, first+length)
	}
	starts, windows := make([]month, r.Periods), make([]Window, r.Periods)
	for j := range windows {
		starts[j] = start + month(j*r.Rebalance)
		to := min(starts[j], end)
		from := to - length
		w := Window{From: from.Start(), To: (to - 1).Start(), Ahead: starts[j] > end, first: h.table().RowAt(from)}
		if w.Rows = h.table().RowAt(to) - w.first; w.Rows < 2 {
			return nil, nil, badInput("too little history: a covariance needs 2 rows, but the window of period %d (%s) has %d",
				j+1, w.months(), w.Rows)
		}
		windows[j] = w
	}
	return starts, windows, nil
}

func (w *Window) months() string { return fmt.Sprintf("%s to %s", monthOf(w.From), monthOf(w.To)) }

// checkSize refuses covariances that would not fit in memory.
func checkSize(windows []Window, assets int) error {
	entries := 0.0
	for j, w := range windows {
		entries += float64(assets)
		if j == 0 || !w.From.Equal(windows[j-1].From) {
			entries += float64(assets) * float64(min(assets, w.Rows))
		}
	}
	if entries > maxEntries {
		return badInput("the covariances of %d periods and %d assets would take %.1f GiB, over the limit of %d GiB",
			len(windows), assets, entries*8/(1<<30), maxEntries>>27)
	}
	return nil
}
