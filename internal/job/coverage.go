package job

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/portfolio"
)

// Limits on the schedule. Package portfolio has the same ones; here they let a caller stop before it reads.
const (
	MaxPeriods = 10_000
	MaxMonths  = 12_000
)

// MonthLayout is how a month is written.
const MonthLayout = "2006-01"

// monthOf counts calendar months from January of the year 0.
func monthOf(t time.Time) int { return int(estimate.MonthOf(t)) }

func firstDay(month int) time.Time { return estimate.Month(month).Start() }

// rowAt returns the first row dated in a month or later.
func rowAt(h portfolio.History, month int) int {
	return (*estimate.History)(&h).RowAt(estimate.Month(month))
}

// months returns the span from the month of first to that of last, both included.
func months(first, last time.Time) estimate.Span {
	return estimate.Span{From: firstDay(monthOf(first)), To: firstDay(monthOf(last) + 1)}
}

// fewRows is the number of returns below which an estimate is poor for any number of assets.
const fewRows = 24

// coverage is what the choice of a schedule needs to know of a history. Its times are months.
type coverage struct {
	first, end   int // the history covers [first, end)
	rest         int // the months after end that the last row stands for too
	common       int // from here on, nearly all assets have no gap
	assets       int
	rowsPerMonth float64
}

func newCoverage(h portfolio.History, drop []string) coverage {
	last := len(h.Dates) - 1
	c := coverage{first: monthOf(cmp.Or(h.Since, h.Dates[0])), end: monthOf(h.Dates[last]) + 1, rowsPerMonth: 1}
	if months := monthOf(h.Dates[last]) - monthOf(h.Dates[0]); months >= last && last > 0 {
		c.rowsPerMonth = float64(last) / float64(months) // a row a month, or fewer
	} else {
		c.rowsPerMonth = float64(last+1) / float64(months+1)
	}
	// A year or a quarter is often dated by its first day.
	if n := int(math.Round(1 / c.rowsPerMonth)); n >= 3 && 12%n == 0 && h.Dates[last].Day() == 1 && (c.end-1)%n == 0 {
		c.rest = n - 1
	}

	// An asset that ends early or is very new must not shorten the plan for all the others.
	newest := c.end - min(max(24, c.monthsFor(fewRows)), (c.end-c.first)/2)
	var starts []int
	for i, name := range h.Assets {
		if slices.Contains(drop, name) {
			continue
		}
		c.assets++
		start := c.first
		for t := last; t >= 0 && start == c.first; t-- {
			if math.IsNaN(h.Returns[t][i]) {
				start = monthOf(h.Dates[t]) + 1
			}
		}
		if start <= newest {
			starts = append(starts, start)
		}
	}
	c.common = c.first
	if slices.Sort(starts); len(starts) > 0 {
		c.common = starts[len(starts)-1-len(starts)/10]
	}
	return c
}

func (c coverage) rows(window int) float64 { return c.rowsPerMonth * float64(window) }

// monthsFor returns the months that it takes to gather some rows.
func (c coverage) monthsFor(rows float64) int { return int(math.Ceil(rows/c.rowsPerMonth - 1e-9)) }

// frequency names the spacing of the rows.
func (c coverage) frequency() string {
	for _, f := range []struct {
		rowsPerMonth float64
		name         string
	}{{10, "daily"}, {3, "weekly"}, {1.5, "fortnightly"}, {0.7, "monthly"}, {0.25, "quarterly"}, {0.12, "half-yearly"}} {
		if c.rowsPerMonth >= f.rowsPerMonth {
			return f.name
		}
	}
	return "yearly"
}
