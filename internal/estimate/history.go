// Package estimate turns dated returns into means and covariances, for the
// packages portfolio and backtest.
package estimate

import (
	"errors"
	"fmt"
	"sort"
	"time"
)

// Month counts calendar months from January of the year 0.
type Month int

// MonthOf returns the month of t.
func MonthOf(t time.Time) Month {
	year, month, _ := t.Date()
	return Month(12*year + int(month) - 1)
}

// Start returns the month's first day.
func (m Month) Start() time.Time { return time.Date(0, time.Month(m+1), 1, 0, 0, 0, 0, time.UTC) }

func (m Month) String() string { return m.Start().Format("2006-01") }

// A Span is the times from From up to, and not including, To. A zero To means no end.
type Span struct{ From, To time.Time }

// History has the fields of portfolio.History, so that each converts to the other.
type History struct {
	Assets  []string
	Dates   []time.Time
	Returns [][]float64
	Since   time.Time
}

// Check refuses a table that is empty, ragged or out of order. It does not look
// at the returns, as only those in use matter.
func (h *History) Check() error {
	switch {
	case len(h.Assets) == 0:
		return errors.New("the history has no assets")
	case len(h.Returns) != len(h.Dates):
		return fmt.Errorf("the history has %d rows of returns for %d dates", len(h.Returns), len(h.Dates))
	case len(h.Dates) == 0:
		return errors.New("too little history: there are no returns")
	case h.Since.After(h.Dates[0]):
		return fmt.Errorf("the history's Since, %s, follows its first date, %s", h.Since.Format(time.DateOnly), h.Day(0))
	}
	for t, row := range h.Returns {
		if len(row) != len(h.Assets) {
			return fmt.Errorf("the row of %s has %d returns for %d assets", h.Day(t), len(row), len(h.Assets))
		}
		if t > 0 && !h.Dates[t].After(h.Dates[t-1]) {
			return fmt.Errorf("the dates must increase, but row %d has %s after %s", t+1, h.Day(t), h.Day(t-1))
		}
	}
	return nil
}

// Day returns the date of row t, for a message.
func (h *History) Day(t int) string { return h.Dates[t].Format(time.DateOnly) }

// Span returns the months [first, end) that the history covers.
func (h *History) Span() (first, end Month) {
	since := h.Since
	if since.IsZero() {
		since = h.Dates[0]
	}
	return MonthOf(since), MonthOf(h.Dates[len(h.Dates)-1]) + 1
}

// RowAt returns the first row dated in month m or later.
func (h *History) RowAt(m Month) int {
	return sort.Search(len(h.Dates), func(t int) bool { return MonthOf(h.Dates[t]) >= m })
}
