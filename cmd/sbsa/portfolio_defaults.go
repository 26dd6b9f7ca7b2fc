package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/portfolio"
)

// monthOf counts calendar months from January of the year 0.
func monthOf(t time.Time) int { return 12*t.Year() + int(t.Month()) - 1 }

func firstDay(month int) time.Time { return time.Date(0, time.Month(month+1), 1, 0, 0, 0, 0, time.UTC) }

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

// complete fills in what r leaves at zero. With no start, the plan covers the
// latest stretch of the data; with today, it begins where the data end.
func (c coverage) complete(r portfolio.Rolling, today, shrinkGiven bool) portfolio.Rolling {
	if c.end += c.rest; today {
		r.Start = firstDay(c.end)
	}
	if r.Window == 0 {
		r.Window = c.window(r)
		// Whoever sets the window gets the plain estimate. Our own must not be close to singular.
		r.LedoitWolf = r.LedoitWolf || !shrinkGiven && c.rows(r.Window) < 2*float64(c.assets)
	}
	earliest := min(c.common+r.Window, c.end)
	span := c.end - earliest
	if !r.Start.IsZero() {
		span = c.end - monthOf(r.Start)
	}
	r.Rebalance = cmp.Or(r.Rebalance, c.rebalance(span, r.Periods))
	switch {
	case r.Periods != 0:
	case r.Start.IsZero():
		r.Periods = min(max(span/r.Rebalance, 1), 10)
	case span > 0:
		r.Periods = min((span+r.Rebalance-1)/r.Rebalance, maxPeriods)
	default:
		r.Periods = 4
	}
	if r.Start.IsZero() {
		r.Start = firstDay(max(c.end-r.Periods*r.Rebalance, min(c.first+r.Window, c.end)))
	}
	return r
}

// window returns the shortest usual window with 60 rows, and two for each asset. It
// takes no more than the history before the start, or half of all if that is not given.
func (c coverage) window(r portfolio.Rolling) int {
	room := (c.end - c.common) / 2
	if !r.Start.IsZero() {
		start := min(monthOf(r.Start), c.end-c.rest)
		if room = start - c.common; c.rows(room) < fewRows {
			room = start - c.first
		}
	}
	window := 0
	for _, window = range []int{24, 36, 60, 120, max(120, c.monthsFor(30))} {
		if c.rows(window) >= max(60, 2*float64(c.assets)) {
			break
		}
	}
	if room >= 24 {
		room -= room % 12
	}
	return max(min(window, room), c.monthsFor(2))
}

// rebalance returns the longest usual interval that fits several periods in the span.
func (c coverage) rebalance(span, periods int) int {
	interval, periods := 1, cmp.Or(periods, 4)
	switch {
	case span >= 12*periods:
		interval = 12
	case span >= 3*periods, span <= 0:
		interval = 3
	}
	return max(interval, int(math.Round(1/c.rowsPerMonth)))
}

// size describes a problem, and estimates the float64s that it needs: the
// covariances and their factors, and some dozens of vectors.
func (c coverage) size(r portfolio.Rolling) (string, float64) {
	n := float64(c.assets)
	return fmt.Sprintf("%s of %s", counted(r.Periods, "period"), counted(c.assets, "asset")),
		float64(r.Periods) * n * (2*min(n, c.rows(r.Window)) + 40)
}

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

// defaultTau fills in a τ that was not given. It is on the scale of the risk that
// it is weighed against, and so suits daily returns as well as monthly ones.
func (j *portfolioJob) defaultTau(s *invocation) {
	variance := math.NaN() // until the tuning is done
	if !j.tune {
		variance = medianVariance(j.estimates.Market)
	}
	tau1, tau2 := usualTau(variance)
	if !s.given("tau1") {
		j.tau1 = tau1
	}
	if !s.given("tau2") {
		j.tau2 = tau2
	}
}

func usualTau(variance float64) (tau1, tau2 float64) {
	return rounded(variance/2, 1), rounded(variance/5, 1)
}

// medianVariance returns that of the assets in the first period.
func medianVariance(m *portfolio.Market) float64 {
	const sampled = 101 // enough for one digit of a median
	_, n := m.Dims()
	covariance := m.Covariance(0)
	unit, column := make([]float64, n), make([]float64, n)
	var variances []float64
	for i := 0; i < n; i += 1 + n/sampled {
		unit[i] = 1
		covariance.Apply(column, unit)
		unit[i] = 0
		variances = append(variances, max(column[i], 0))
	}
	slices.Sort(variances)
	return variances[len(variances)/2]
}
