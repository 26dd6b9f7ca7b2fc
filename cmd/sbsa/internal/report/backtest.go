package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

const equalWeights = "Equal weights"

// Backtest is the report of one run through a history, or of a grid of them.
type Backtest struct {
	Run
	Assets    []string
	Frequency string // of the returns, such as "weekly"
	Name      string // of a single run's policy
	// Whether there is a return on cash, and whether the forecasts came from a file.
	CashEarns, Forecasts bool
	// A single run has its weights, and one benchmark.
	Runs, Benchmarks []Trial
}

// A Trial is one run of a backtest.
type Trial struct {
	Label  []Fact // the flags that set it apart in a grid
	Status string
	// Benchmark is the place among the benchmarks of that on the same terms.
	Benchmark int
	*backtest.Result
}

// Dates returns those of the longest run.
func (r *Backtest) Dates() []time.Time {
	return slices.MaxFunc(r.Runs, func(a, b Trial) int { return len(a.Dates) - len(b.Dates) }).Dates
}

// Span says what was traded through.
func (r *Backtest) Span() string {
	dates := r.Dates()
	return fmt.Sprintf("%s: %s, from %s to %s", phrase.Tallied(len(r.Assets), "asset"),
		phrase.Tallied(len(dates), r.Frequency+" return"), phrase.Day(dates[0]), phrase.Day(dates[len(dates)-1]))
}

// measures lists the figures of a run, under their long and short names.
var measures = []struct {
	name, heading string
	of            func(backtest.Metrics) string
}{
	{"Return a year", "Return", func(m backtest.Metrics) string { return rate(m.Return, 1) }},
	{"Volatility", "Volatility", func(m backtest.Metrics) string { return rate(m.Volatility, 1) }},
	{"Sharpe ratio", "Sharpe ratio", func(m backtest.Metrics) string { return withError(m.Sharpe, m.SharpeError) }},
	{"Largest drawdown", "Drawdown", func(m backtest.Metrics) string { return rate(m.MaxDrawdown, 1) }},
	{"Turnover a year", "Turnover", func(m backtest.Metrics) string { return rate(m.AnnualTurnover, 0) }},
	{"Costs a year", "Costs", func(m backtest.Metrics) string { return rate(m.AnnualCosts, 2) }},
	{"Final value of 1", "Final", func(m backtest.Metrics) string { return number(m.FinalValue) }},
}

// rate writes a fraction as a percentage, or a dash if there is none.
func rate(v float64, decimals int) string {
	switch {
	case math.IsNaN(v):
		return "-"
	case math.Abs(v) >= 1e4:
		return fmt.Sprintf("%.2g%%", 100*v)
	}
	return fmt.Sprintf("%.*f%%", decimals, 100*v)
}

func withError(v, standardError float64) string {
	if math.IsNaN(v) {
		return "-"
	}
	return fmt.Sprintf("%.2f ± %.2f", v, standardError)
}

// MetricsTable sets a single run beside its benchmark.
func (r *Backtest) MetricsTable() *Table {
	t := newTable("", r.Name, equalWeights)
	for _, m := range measures {
		t.add(m.name, m.of(r.Runs[0].Metrics), m.of(r.Benchmarks[0].Metrics))
	}
	return t
}

// GridTable has a row for each run and benchmark, and marks the best.
func (r *Backtest) GridTable() *Table {
	var flags []string
	for _, run := range r.Runs {
		for _, f := range run.Label {
			if !slices.Contains(flags, f.Name) {
				flags = append(flags, f.Name)
			}
		}
	}
	t := newTable("Run")
	for _, flag := range flags {
		t.Rows[0] = append(t.Rows[0], strings.TrimPrefix(flag, "--"))
	}
	for _, m := range measures {
		t.Rows[0] = append(t.Rows[0], m.heading)
	}
	for k, run := range slices.Concat(r.Runs, r.Benchmarks) {
		row := make([]string, len(t.Rows[0]))
		if row[0] = fmt.Sprint(k + 1); k >= len(r.Runs) {
			row[0] = equalWeights
		}
		if run.Err != nil && run.Status != r.Status {
			row[0] += " (" + run.Status + ")"
		}
		for _, f := range run.Label {
			row[1+slices.Index(flags, f.Name)] = f.Value
		}
		for j, m := range measures {
			row[1+len(flags)+j] = m.of(run.Metrics)
		}
		t.add(row...)
	}
	t.Marked = 1 + r.best()
	return t
}

// best returns the run with the highest Sharpe ratio among those that went all the way, or −1.
func (r *Backtest) best() int {
	best, rows := -1, len(r.Dates())
	for k, run := range r.Runs {
		if m := run.Metrics; len(run.Dates) == rows && m.FinalValue > 0 && !math.IsNaN(m.Sharpe) && (best < 0 || m.Sharpe > r.Runs[best].Metrics.Sharpe) {
			best = k
		}
	}
	return best
}

// Verdict says how far the figures can be trusted.
func (r *Backtest) Verdict() string {
	var text string
	if len(r.Runs) > 1 {
		text = fmt.Sprintf("The best of %d runs flatters: it is chosen with hindsight, so part of its lead is luck. "+
			"Try its settings on other dates. Return, turnover and costs are for a year. ", len(r.Runs))
	} else if gain, standardError := sharpeGain(r.Runs[0].Result, r.Benchmarks[0].Result); standardError > 1e-6 { // else it is the same portfolio
		judgement := "which luck could explain"
		if math.Abs(gain) >= 2*standardError {
			judgement = "which is over two standard errors"
		}
		text = fmt.Sprintf("The Sharpe ratio differs from that of equal weights by %s, %s. ", withError(gain, standardError), judgement)
	}
	if text += "All is after costs, and ± is one standard error."; !r.CashEarns {
		text += " Cash earns nothing, so the ratio is of the whole return."
	}
	if r.Forecasts {
		text += " The forecasts are taken on trust: if they were made with hindsight, the profits mean nothing."
	}
	return text
}

// sharpeGain returns a's Sharpe ratio less b's, and its standard error by the delta
// method, for normal returns. The two share a market, so that is far less than
// either's own.
func sharpeGain(a, b *backtest.Result) (gain, standardError float64) {
	if len(a.Values) != len(b.Values) {
		return math.NaN(), math.NaN()
	}
	returns := func(values []float64) []float64 {
		return floats.DivTo(make([]float64, len(values)), values, append([]float64{1}, values[:len(values)-1]...))
	}
	x, y, perYear := a.Metrics.Sharpe, b.Metrics.Sharpe, a.Metrics.RowsPerYear
	rho := stat.Correlation(returns(a.Values), returns(b.Values), nil)
	return x - y, math.Sqrt((2*(1-rho)*perYear + (x*x+y*y)/2 - x*y*rho*rho) / float64(len(a.Values)))
}

// LastWeights names the largest positions of a single run's last row.
func (r *Backtest) LastWeights() string {
	const shown = 5
	run := r.Runs[0]
	last := len(run.Dates) - 1
	held := heldAssets(run.Weights[last:])
	if len(held) == 0 {
		return "On " + phrase.Day(run.Dates[last]) + " it held only cash."
	}
	var names []string
	for _, i := range held[:min(len(held), shown)] {
		names = append(names, shorten(r.Assets[i])+" "+percent(run.Weights[last][i]))
	}
	if len(held) > shown {
		names = append(names, "and "+count(len(held)-shown)+" more")
	}
	return fmt.Sprintf("On %s it held %s.", phrase.Day(run.Dates[last]), strings.Join(names, ", "))
}

// heldAssets returns the assets that some rows of weights hold, largest first.
func heldAssets(weights [][]float64) (held []int) {
	sizes := make([]float64, len(weights[0]))
	for _, row := range weights {
		for i, w := range row {
			sizes[i] += math.Abs(w)
		}
	}
	for i, size := range sizes {
		if size > 0 {
			held = append(held, i)
		}
	}
	slices.SortStableFunc(held, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	return held
}
