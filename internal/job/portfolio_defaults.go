package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// complete fills in what r leaves at zero. With no start, the plan covers the
// latest stretch of the data; with today, it begins where the data end.
func (c coverage) complete(r portfolio.Rolling, today, estimatorGiven bool) portfolio.Rolling {
	if c.end += c.rest; today {
		r.Start = firstDay(c.end)
	}
	if r.Window == 0 {
		r.Window = c.window(r)
		// Whoever sets the window gets the plain estimate. Our own must not be close to singular.
		r.LedoitWolf = r.LedoitWolf || !estimatorGiven && c.rows(r.Window) < 2*float64(c.assets)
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
		r.Periods = min((span+r.Rebalance-1)/r.Rebalance, MaxPeriods)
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
	return fmt.Sprintf("%s of %s", phrase.Tallied(r.Periods, "period"), phrase.Tallied(c.assets, "asset")),
		float64(r.Periods) * n * (2*min(n, c.rows(r.Window)) + 40)
}

// defaultTau fills in a τ that was not given. It is on the scale of the risk that
// it is weighed against, and so suits daily returns as well as monthly ones.
func (j *Portfolio) defaultTau() {
	variance := math.NaN() // until the tuning is done
	if !j.opts.Tune {
		variance = medianVariance(j.estimates.Market)
	}
	tau1, tau2 := usualTau(variance)
	j.tau1, j.tau2 = valueOr(j.opts.Tau1, tau1), valueOr(j.opts.Tau2, tau2)
}

func usualTau(variance float64) (tau1, tau2 float64) {
	return phrase.Rounded(variance/2, 1), phrase.Rounded(variance/5, 1)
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
