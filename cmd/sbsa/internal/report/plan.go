package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// negligible is the share of the initial wealth below which the metrics ignore a holding or a trade.
const negligible = 1e-4

// TuningRule says how the marked row of the tuning table was chosen.
const TuningRule = "The smallest τ1 with at most 4% short positions, then the τ2 with the best ratio."

// Caveat returns the caution that goes with the plan's figures.
func (r *Portfolio) Caveat() string {
	if r.Ahead {
		return "These figures are in-sample, not a backtest: they measure the plan against the same estimates that made it."
	}
	return "These figures are in-sample, not a backtest: all periods are planned at once, " +
		"from estimates made at each date, so early holdings draw on later data."
}

// significant returns an amount of money, or zero if it is negligible.
func (r *Portfolio) significant(x float64) float64 {
	if math.Abs(x) < negligible*r.Plan.Wealth[0] {
		return 0
	}
	return x
}

// share returns a holding as a fraction of the wealth on its date. Wealth can grow
// many times over, and amounts would make the early dates look empty.
func (r *Portfolio) share(date, asset int) float64 {
	if r.Plan.Wealth[date] == 0 {
		return 0
	}
	return r.significant(r.Plan.Holdings[date][asset]) / math.Abs(r.Plan.Wealth[date])
}

func (r *Portfolio) shares(asset int) []float64 {
	shares := make([]float64, len(r.Dates))
	for j := range shares {
		shares[j] = r.share(j, asset)
	}
	return shares
}

// Held returns the assets that the plan ever holds, largest first.
func (r *Portfolio) Held() []int {
	sizes := make([]float64, len(r.Assets))
	var held []int
	for i := range sizes {
		if sizes[i] = floats.Norm(r.shares(i), 1); sizes[i] > 0 {
			held = append(held, i)
		}
	}
	slices.SortStableFunc(held, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	return held
}

// SharesTable gives the share of wealth in some assets on some dates, and the wealth itself.
func (r *Portfolio) SharesTable(assets, dates []int) *Table {
	t := &Table{}
	add := func(name string, cell func(date int) string) {
		row := []string{name}
		for _, j := range dates {
			row = append(row, cell(j))
		}
		t.add(row...)
	}
	shareCell := func(share float64) string {
		if math.Abs(share) < 1e-12 {
			return "."
		}
		return percent(share)
	}
	add("", func(j int) string { return r.Dates[j] })
	for _, i := range assets {
		add(shorten(r.Assets[i]), func(j int) string { return shareCell(r.share(j, i)) })
	}
	if others := slices.DeleteFunc(r.Held(), func(i int) bool { return slices.Contains(assets, i) }); len(others) > 0 {
		add("("+phrase.Tallied(len(others), "other")+")", func(j int) string {
			sum := 0.0
			for _, i := range others {
				sum += r.share(j, i)
			}
			return shareCell(sum)
		})
	}
	add("(wealth)", func(j int) string { return number(r.Plan.Wealth[j]) })
	add("(trades)", func(j int) string { return count(r.Plan.Trades[j]) })
	return t
}

// PositionsTable gives what to hold on the first date, largest first, and the trades that lead there.
func (r *Portfolio) PositionsTable() *Table {
	u, wealth := r.Plan.Holdings[0], r.Plan.Wealth[0]
	t := newTable("Asset", "Share", "Amount")
	if r.Initial != nil {
		t = newTable("Asset", "Share", "Amount", "Held now", "Buy or sell")
	}
	order := make([]int, len(u))
	floats.ArgsortStable(floats.ScaleTo(make([]float64, len(u)), -1, u), order)
	for _, i := range order {
		row := []string{r.Assets[i], percent(r.share(0, i)), amount(r.significant(u[i]), wealth)}
		switch {
		case r.Initial != nil && (r.Initial[i] != 0 || r.significant(u[i]) != 0):
			t.add(append(row, amount(r.Initial[i], wealth), signed(r.significant(u[i]-r.Initial[i]), wealth))...)
		case r.significant(u[i]) != 0:
			t.add(row...)
		}
	}
	return t
}

// MetricsTable gives the paper's metrics, with and without its threshold, beside the benchmark's.
func (r *Portfolio) MetricsTable() *Table {
	t := newTable("", "Plan", "No threshold", "Equal weights")
	add := func(name string, cell func(portfolio.Metrics) string) {
		t.add(name, cell(r.Plan.Metrics), cell(r.Plan.RawMetrics), cell(r.EqualWeight.RawMetrics))
	}
	add("Risk ratio", func(m portfolio.Metrics) string { return ratio(m.Ratio) })
	add("Density", func(m portfolio.Metrics) string { return percent(m.Density / 100) })
	add("Short positions", func(m portfolio.Metrics) string { return count(m.Shorts) })
	add("Trades", func(m portfolio.Metrics) string { return count(m.Trades) })
	add("Most in one asset", func(m portfolio.Metrics) string { return count(m.MaxTradesPerAsset) })
	add("Most on one date", func(m portfolio.Metrics) string { return count(m.MaxTradesPerDate) })
	final, equal := number(r.Plan.Wealth[len(r.Dates)]), number(r.EqualWeight.Wealth[len(r.Dates)])
	t.add("Final wealth", final, final, equal)
	return t
}

// TuningTable gives the tuning grid, with the choice marked.
func (r *Portfolio) TuningTable() *Table {
	t := newTable("τ1", "τ2", "Risk ratio", "Short positions", "Density", "Trades")
	t.Marked = 1 + r.Tuning.Best
	for _, g := range r.Tuning.Grid {
		m := g.Metrics
		t.add(number(g.Tau1), number(g.Tau2), ratio(m.Ratio), percent(g.ShortPercent/100), percent(m.Density/100), count(m.Trades))
	}
	return t
}
