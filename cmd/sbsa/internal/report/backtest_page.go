package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// maxColumns is the most that the heat map of weights has: about three pixels each.
const maxColumns = 300

// Write writes the page.
func (r *Backtest) Write(w io.Writer) error {
	p := page{Run: r.Run, Title: "Backtest", Subtitle: r.Span(), Caveat: r.Verdict()}
	if len(r.Runs) > 1 {
		p.Sections = []section{r.riskAndReturn(), {Heading: "Runs", Text: "The marked one has the highest Sharpe ratio.", Table: r.GridTable()}, r.growth()}
		return p.write(w)
	}
	for _, m := range measures[:5] {
		value, standardError, _ := strings.Cut(m.of(r.Runs[0].Metrics), " ")
		equal, _, _ := strings.Cut(m.of(r.Benchmarks[0].Metrics), " ")
		p.Cards = append(p.Cards, card{value, m.name + " " + standardError, "equal weights: " + equal})
	}
	p.Sections = []section{r.growth(), r.drawdown(), r.weights(), r.turnover(), r.exposure(), {Heading: "Figures", Table: r.MetricsTable()}}
	return p.write(w)
}

// overTime returns a chart with the dates on its x axis.
func (r *Backtest) overTime(lines []series, formatY func(float64) string) chart {
	c, dates := chart{series: lines, formatY: formatY}, r.Dates()
	if c.years = dates[len(dates)-1].Year()-dates[0].Year() >= 3; !c.years {
		for _, date := range dates {
			c.names = append(c.names, phrase.Day(date))
		}
		return c
	}
	x := make([]float64, len(dates))
	for t, date := range dates {
		x[t] = float64(date.Year()) + float64(date.YearDay()-1)/366
	}
	for k := range c.series {
		c.series[k].x = x
	}
	return c
}

// lines draws something of each run, with the single or best one on top.
func (r *Backtest) lines(of func(Trial) []float64) (lines []series) {
	const most = 40 // more would be a blur, and make the page large
	top, name, others := 0, r.Name, "Other runs"
	if len(r.Runs) > 1 {
		top = r.best()
		name = fmt.Sprintf("Run %d", top+1)
	}
	rows := len(r.Dates())
	add := func(run Trial, s series) {
		s.y = of(run)[:min(rows, len(run.Dates))]
		lines = append(lines, s)
	}
	for k := 0; k < len(r.Runs); k += 1 + len(r.Runs)/most {
		if k != top {
			add(r.Runs[k], series{name: others, color: mist, width: 1})
			others = ""
		}
	}
	add(r.Benchmarks[r.Runs[max(top, 0)].Benchmark], series{name: equalWeights, color: orange, width: 1.3})
	if top >= 0 {
		add(r.Runs[top], series{name: name, color: blue, width: 1.8})
	}
	return lines
}

func percentTick(v float64) string { return tickNumber(100*v) + "%" }

func (r *Backtest) growth() section {
	c := r.overTime(r.lines(func(run Trial) []float64 { return slices.Clone(run.Values) }), nil)
	lo, hi := 1.0, 1.0
	for _, s := range c.series {
		for _, v := range s.y {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	// A logarithmic axis marks whole powers of its base, and has enough of them once it spans three.
	base := 10.0
	if hi < 1000*lo {
		base = 2
	}
	if lo <= 0 || hi < 8*lo {
		return c.section("Growth", "The value of 1, after costs.", false)
	}
	for _, s := range c.series {
		for t, v := range s.y {
			s.y[t] = math.Log(v) / math.Log(base)
		}
	}
	c.formatY = func(v float64) string { return number(math.Pow(base, v)) }
	return c.section("Growth", "The value of 1, after costs, on a logarithmic scale.", false)
}

func (r *Backtest) drawdown() section {
	c := r.overTime(r.lines(func(run Trial) []float64 {
		falls, peak := make([]float64, len(run.Values)), 1.0
		for t, v := range run.Values {
			peak = max(peak, v)
			falls[t] = v/peak - 1
		}
		return falls
	}), percentTick)
	c.fromZero = true
	return c.section("Drawdown", "The fall from the highest value so far.", false)
}

// weights draws the largest assets. Of many rows, each column is the mean of several.
func (r *Backtest) weights() section {
	run := r.Runs[0]
	held := heldAssets(run.Weights)
	if len(held) == 0 {
		return section{Heading: "Weights", Text: "No asset is held."}
	}
	text := fmt.Sprintf("Percent of the value, largest first. The run holds %s of the %s at some time.", count(len(held)), phrase.Tallied(len(r.Assets), "asset"))
	if len(held) > mainRows+mainRows/3 {
		held, text = held[:mainRows], fmt.Sprintf("%s These are the largest %d.", text, mainRows)
	}
	width := 1 + (len(run.Dates)-1)/maxColumns
	h, short := heatMap{values: make([][]float64, len(held))}, false
	for _, i := range held {
		h.rows = append(h.rows, r.Assets[i])
	}
	for rows := range slices.Chunk(run.Weights, width) {
		h.columns = append(h.columns, phrase.Day(run.Dates[width*len(h.columns)]))
		for k, i := range held {
			mean := 0.0
			for _, row := range rows {
				mean += row[i] / float64(len(rows))
			}
			h.values[k], h.limit, short = append(h.values[k], mean), max(h.limit, math.Abs(mean)), short || mean < 0
		}
	}
	return section{Heading: "Weights", Text: text, Scale: h.scale(short), Figure: h.draw()}
}

// turnover draws the sum in each month, or of a long run in each year.
func (r *Backtest) turnover() section {
	dates, layout, unit := r.Dates(), "2006-01", "month"
	if dates[len(dates)-1].Sub(dates[0]) > 6*365*24*time.Hour {
		layout, unit = "2006", "year"
	}
	c := chart{fromZero: true, formatY: percentTick, series: []series{
		{name: r.Name, mark: bars, color: blue}, {name: equalWeights, mark: steps, color: orange, width: 1.3},
	}}
	for t, date := range dates {
		if name := date.Format(layout); t == 0 || name != c.names[len(c.names)-1] {
			c.names, c.series[0].y, c.series[1].y = append(c.names, name), append(c.series[0].y, 0), append(c.series[1].y, 0)
		}
		for k, run := range []Trial{r.Runs[0], r.Benchmarks[0]} {
			if t < len(run.Turnover) {
				c.series[k].y[len(c.names)-1] += run.Turnover[t]
			}
		}
	}
	return c.section("Turnover", "Half of all bought and sold in each "+unit+", over the value.", true)
}

func (r *Backtest) exposure() section {
	var long, short, cash []float64
	for _, row := range r.Runs[0].Weights {
		net, gross := floats.Sum(row), floats.Norm(row, 1)
		long, short, cash = append(long, (gross+net)/2), append(short, (net-gross)/2), append(cash, 1-net)
	}
	c := r.overTime([]series{
		{name: "Long", y: long, color: blue, width: 1.3}, {name: "Short", y: short, color: orange, width: 1.3}, {name: "Cash", y: cash, color: slate, width: 1.3},
	}, percentTick)
	return c.section("Exposure", "The sums of the weights.", true)
}

func (r *Backtest) riskAndReturn() section {
	const mostLabels = 40 // more would cover each other
	all := []series{{name: "Runs", color: slate}, {name: equalWeights, color: orange}, {name: "Highest Sharpe ratio", color: blue}}
	best, rows := r.best(), len(r.Dates())
	for k, run := range slices.Concat(r.Runs, r.Benchmarks) {
		s, label := &all[0], fmt.Sprint(k+1)
		switch {
		case len(run.Dates) < rows || run.Metrics.FinalValue <= 0:
			continue
		case k >= len(r.Runs):
			s, label = &all[1], ""
		case k == best:
			s = &all[2]
		case len(r.Runs) > mostLabels:
			label = ""
		}
		s.x, s.y, s.labels = append(s.x, 100*run.Metrics.Volatility), append(s.y, run.Metrics.Return), append(s.labels, label)
		s.mark, s.width = dots, 6
	}
	c := chart{series: all, xLabel: "Volatility, in percent", yLabel: "Return a year", formatY: percentTick, room: 0.04}
	return c.section("Risk against return", "Each run that went all the way, after costs, by its number in the table.", false)
}
