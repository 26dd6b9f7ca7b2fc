package report

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// The heat map shows mainRows assets, and a folded one up to foldedRows. The table of one date shows listedRows.
const (
	mainRows   = 30
	foldedRows = 500
	listedRows = 12
)

// Portfolio is the report of a multi-period plan.
type Portfolio struct {
	Run
	Assets []string
	Dates  []string // the start of each period
	End    string   // the end of the last period
	// Frequency is that of the returns behind the covariances, such as "weekly".
	Frequency string

	Plan, EqualWeight *portfolio.Plan
	Initial           []float64           // what was held before, or nil
	Tuning            *portfolio.Tuning   // nil unless τ was tuned
	Limited           bool                // the plan has limits
	Binding           []portfolio.Binding // those that bind
	Ahead             bool                // the plan starts after the data end
}

// Write writes the page.
func (r *Portfolio) Write(w io.Writer) error {
	p := page{
		Run:      r.Run,
		Title:    "Portfolio plan",
		Subtitle: fmt.Sprintf("%s · %s from %s to %s", phrase.Tallied(len(r.Assets), "asset"), phrase.Tallied(len(r.Dates), "period"), r.Dates[0], r.End),
		Cards:    r.cards(),
		Caveat:   r.Caveat(),
	}
	if r.Ahead || r.Initial != nil {
		p.Sections = r.positions()
	}
	p.Sections = slices.Concat(p.Sections, r.holdings(), r.limits(), []section{r.wealth(), r.risk(), r.trades(), {
		Heading: "Metrics", Text: "The plan’s counts leave out amounts below 0.01% of the initial wealth.", Half: true, Table: r.MetricsTable(),
	}})
	if r.Tuning != nil {
		p.Sections = append(p.Sections, section{Heading: "Tuning", Text: TuningRule, Table: r.TuningTable()})
	}
	return p.write(w)
}

func (r *Portfolio) cards() []card {
	m, wealth := r.Plan.Metrics, r.Plan.Wealth
	positions := len(r.Assets) * len(r.Dates)
	return []card{
		{ratio(m.Ratio) + "×", "Risk ratio", "equal weights’ risk ÷ plan’s"},
		{number(wealth[len(wealth)-1]), "Expected final wealth", "from " + number(wealth[0])},
		{percent(m.Density / 100), "Density", "of " + count(positions) + " positions are held"},
		{count(m.Trades), "Trades", count(r.EqualWeight.RawMetrics.Trades) + " with equal weights"},
		{count(m.Shorts), "Short positions", percent(float64(m.Shorts)/float64(positions)) + " of those possible"},
	}
}

// holdings draws the assets that are ever held. Of many, the smaller ones are folded away.
func (r *Portfolio) holdings() []section {
	held := r.Held()
	if len(held) == 0 {
		return []section{{Heading: "Holdings", Text: "No asset is held."}}
	}
	var lo, hi float64
	for _, i := range held {
		shares := r.shares(i)
		lo, hi = min(lo, floats.Min(shares)), max(hi, floats.Max(shares))
	}
	draw := func(heading, text string, assets []int) section {
		h := heatMap{columns: r.Dates, limit: max(hi, -lo)}
		for _, i := range assets {
			h.rows, h.values = append(h.rows, r.Assets[i]), append(h.values, r.shares(i))
		}
		return section{Heading: heading, Text: text, Scale: h.scale(lo < 0), Figure: h.draw()}
	}
	text := fmt.Sprintf("Percent of wealth on each date, largest first. The plan uses %s of the %s.",
		count(len(held)), phrase.Tallied(len(r.Assets), "asset"))
	if len(held) <= mainRows+mainRows/3 {
		return []section{draw("Holdings", text, held)}
	}
	rest := held[mainRows:]
	other := draw(fmt.Sprintf("The other %s assets held", count(len(rest))), "", rest[:min(len(rest), foldedRows)])
	other.Folded = true
	if len(rest) > foldedRows {
		other.Text = fmt.Sprintf("Only the largest %d of them are drawn.", foldedRows)
	}
	return []section{draw("Holdings", fmt.Sprintf("%s These are the largest %d.", text, mainRows), held[:mainRows]), other}
}

func beside(plan, equal []float64) []series {
	return []series{
		{name: "Equal weights", y: equal, mark: dotted, color: mist, width: 3.5},
		{name: "Plan", y: plan, mark: dotted, color: blue},
	}
}

func (r *Portfolio) wealth() section {
	c := chart{series: beside(r.Plan.Wealth, r.EqualWeight.Wealth), names: append(slices.Clone(r.Dates), r.End)}
	return c.section("Expected wealth", "If each period earns its estimated return.", true)
}

func (r *Portfolio) risk() section {
	volatility := func(c *portfolio.Plan) []float64 {
		v := make([]float64, len(c.Risk))
		for j := range v {
			v[j] = math.Sqrt(max(c.Risk[j], 0)) / math.Abs(c.Wealth[j])
		}
		return v
	}
	c := chart{
		series: beside(volatility(r.Plan), volatility(r.EqualWeight)), names: r.Dates, fromZero: true,
		formatY: func(v float64) string { return tickNumber(100*v) + "%" },
	}
	return c.section("Risk", "The standard deviation of the "+r.Frequency+" return, as a share of wealth.", true)
}

func (r *Portfolio) trades() section {
	y := make([]float64, len(r.Plan.Trades))
	for j, n := range r.Plan.Trades {
		y[j] = float64(n)
	}
	c := chart{series: []series{{y: y, mark: bars, color: blue}}, names: r.Dates, fromZero: true, wholeY: true}
	return c.section("Trades per date", "Assets whose amount held changes, of "+count(len(r.Assets))+".", true)
}

// positions lists the first date. Of many rows, the smaller ones are folded away.
func (r *Portfolio) positions() []section {
	t := r.PositionsTable()
	first := section{Heading: "What to hold in " + r.Dates[0], Table: t}
	if len(t.Rows) <= 2*listedRows {
		return []section{first}
	}
	rest := &Table{Rows: slices.Concat(t.Rows[:1], t.Rows[1+listedRows:])}
	t.Rows = t.Rows[:1+listedRows]
	return []section{first, {Heading: "The other " + phrase.Tallied(len(rest.Rows)-1, "position"), Folded: true, Table: rest}}
}
