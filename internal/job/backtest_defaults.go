package job

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/portfolio"
)

// No default depends on a return that follows the start, or the choice itself would look ahead.
const (
	defaultCost = 0.001 // 10bp, about that of large stocks
	// Means from a few years are mostly noise, so the default leans to low risk.
	defaultRiskAversion = 10
	// paperPeriods is the length of the paper's shortest plans.
	paperPeriods = 10
	// Beyond manyAssets a window holds too little for a whole covariance, and defaultFactors keep most of what it does hold.
	manyAssets, defaultFactors = 100, 15
)

// complete fills in what the options left open, but for the paper's τ.
func (t *trading) complete(given func(string) bool, data coverage, room int) {
	if !given("every") && !given("forecast") {
		t.every = backtest.Monthly
	}
	if !given("horizon") {
		if t.horizon = 1; t.Policy == PaperPolicy {
			t.horizon = paperPeriods
		}
	}
	// Whoever sets the window gets the plain estimate.
	if !given("window") {
		t.window = data.tradingWindow(room)
		if !given("shrink") && !given("factors") {
			if t.estimator.LedoitWolf = data.assets <= manyAssets; !t.estimator.LedoitWolf {
				t.estimator.Factors = min(defaultFactors, int(math.Ceil(data.rows(t.window)/4)))
			}
		}
	}
	// Whoever weighs the risk, or says anything of short positions, gets no other limit.
	shapes := []string{"risk-aversion", "long-only", "min-weight", "bounds", "min-group", "max-leverage", "short-cost", "min-cash"}
	t.longOnly = t.longOnly || t.Policy == HorizonPolicy && !slices.ContainsFunc(shapes, given)
}

// tradingWindow returns the usual window for the frequency, or the months that there is room for.
func (c coverage) tradingWindow(room int) int {
	window := 0
	for _, window = range []int{24, 36, 60, max(120, c.monthsFor(fewRows))} {
		if c.rows(window) >= 120 || window == 60 && c.rows(window) >= 2*fewRows {
			break
		}
	}
	return max(min(window, room), c.monthsFor(3))
}

// completeTau puts a τ that was not given on the scale of the first window's variances, as for a plan.
func (t *trading) completeTau(given func(string) bool, h portfolio.History, start int) {
	var variances []float64
	from, end := rowAt(h, start-t.window), rowAt(h, start)
	column := make([]float64, end-from)
	for i := range h.Assets {
		for k := range column {
			column[k] = h.Returns[from+k][i]
		}
		if variance := stat.Variance(column, nil); variance > 0 {
			variances = append(variances, variance)
		}
	}
	if slices.Sort(variances); len(variances) == 0 {
		return
	}
	tau1, tau2 := usualTau(variances[len(variances)/2])
	if !given("tau1") {
		t.tau1 = tau1
	}
	if !given("tau2") {
		t.tau2 = tau2
	}
}

// rowsPerYear returns the usual number of rows in a year at the frequency of those before a month.
func rowsPerYear(h portfolio.History, before int) float64 {
	dates := h.Dates[:min(max(rowAt(h, before), 2), len(h.Dates))]
	measured := float64(len(dates)-1) * 365.25 * 24 * 60 * 60 / float64(dates[len(dates)-1].Unix()-dates[0].Unix())
	usual := []float64{1, 2, 4, 12, 26, 52, 252, 365}
	return slices.MinFunc(usual, func(a, b float64) int {
		return int(math.Copysign(1, math.Abs(math.Log(a/measured))-math.Abs(math.Log(b/measured))))
	})
}
