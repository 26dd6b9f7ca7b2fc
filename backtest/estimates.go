package backtest

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/portfolio"
)

// Estimator says how risk is estimated from a window. The zero value takes the
// sample covariance S, with the divisor rows − 1.
type Estimator struct {
	// Shrink, from 0 to 1, is the weight δ in C = (1−δ)·S + δ·(trace S/n)·I.
	Shrink float64
	// LedoitWolf estimates δ from each window instead; Shrink must then be 0.
	LedoitWolf bool
	// Factors, if not 0, keeps only so many leading eigenpairs of C, and the
	// diagonal that makes up C's own.
	Factors int
}

// Estimates are those of one window, for one row. In a simulation they are shared, and only for reading.
type Estimates struct {
	// Assets lists the history's columns that have a finite return on every row of
	// the window. The tradable ones are among them. Mean and Risk follow this order.
	Assets []int
	// Mean is the window's mean return.
	Mean []float64
	// Risk is the covariance: a [*linalg.Dense], or a [*linalg.LowRank] if there
	// are factors, or fewer rows than assets.
	Risk linalg.Operator
}

// Estimate returns the estimates from the last months of a history, for a
// [Planner] to make today's trades with.
func (e Estimator) Estimate(history portfolio.History, months int) (*Estimates, error) {
	h := (*estimate.History)(&history)
	if err := h.Check(); err != nil {
		return nil, badInput("%v", err)
	} else if err := e.check(); err != nil {
		return nil, err
	}
	first, end := h.Span()
	if months < 1 || months > int(end-first) {
		return nil, badInput("the window is %d months; it must be from 1 to the %d that the data cover", months, int(end-first))
	}
	return e.estimate(h, newWindow(h, end, months))
}

// Estimate returns the estimates from the strategy's window. They change once a
// month, and are computed once for all the strategies of a run that ask for the same.
func (s *State) Estimate(e Estimator) (*Estimates, error) {
	if err := e.check(); err != nil {
		return nil, err
	}
	if s.estimates == nil {
		return nil, badInput("only the state of a simulation has estimates")
	}
	entry := s.estimates.entry(s.window, e)
	entry.once.Do(func() { entry.estimates, entry.err = e.estimate((*estimate.History)(&s.Past), s.window) })
	return entry.estimates, entry.err
}

func (e Estimator) check() error {
	if err := estimate.Estimator(e).Check(); err != nil {
		return badInput("%v", err)
	}
	return nil
}

// A window is the rows [first, end) of a history, which are those of the months [from, to).
type window struct {
	first, end int
	from, to   estimate.Month
}

// newWindow returns that of some months before a given one.
func newWindow(h *estimate.History, to estimate.Month, months int) window {
	from := to - estimate.Month(months)
	return window{first: h.RowAt(from), end: h.RowAt(to), from: from, to: to}
}

func (e Estimator) estimate(past *estimate.History, w window) (*Estimates, error) {
	rows := past.Returns[w.first:w.end]
	if len(rows) < 2 {
		return nil, badInput("too little history: a covariance needs 2 rows, but the window of %d months before %s has %d",
			int(w.to-w.from), w.to, len(rows))
	}
	columns := completeColumns(rows)
	if len(columns) == 0 {
		return nil, badInput("each asset misses a return from %s to %s", w.from, w.to-1)
	}
	sample := estimate.NewSample(rows, columns)
	defer sample.Release()
	if sample.Overflows() {
		return nil, badInput("the returns from %s to %s are so large that their variance overflows", w.from, w.to-1)
	}
	risk, _, err := estimate.Estimator(e).Risk(sample)
	if err != nil {
		return nil, badInput("the window from %s to %s: %v", w.from, w.to-1, err)
	}
	floats.Scale(1/float64(len(rows)), sample.Sums())
	return &Estimates{Assets: columns, Mean: sample.Sums(), Risk: risk}, nil
}

// completeColumns returns those that have a finite return on every row.
func completeColumns(rows [][]float64) []int {
	gaps := make([]float64, len(rows[0]))
	for _, row := range rows {
		floats.AddScaled(gaps, 0, row) // 0·NaN is NaN
	}
	columns := make([]int, 0, len(gaps))
	for i, gap := range gaps {
		if gap == 0 {
			columns = append(columns, i)
		}
	}
	return columns
}

// sharedEstimates holds those of the present month.
type sharedEstimates struct {
	mu      sync.Mutex
	entries []*sharedEntry
}

type sharedEntry struct {
	window    window
	estimator Estimator

	once      sync.Once
	estimates *Estimates
	err       error
}

func (s *sharedEstimates) entry(w window, e Estimator) *sharedEntry {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, entry := range s.entries {
		if entry.window == w && entry.estimator == e {
			return entry
		}
	}
	s.entries = append(s.entries, &sharedEntry{window: w, estimator: e})
	return s.entries[len(s.entries)-1]
}
