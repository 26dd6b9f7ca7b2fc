package main

import (
	"io"
	"strings"
	"unicode/utf8"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A portfolioTask shows a plan.
type portfolioTask struct {
	*job.Portfolio
	demo bool
}

func (j *portfolioTask) save(w io.Writer) error {
	header := append([]string{"date"}, j.Model.Market.Assets()...)
	return output.CSV(w, header, len(j.Plan.Holdings), func(k int) (string, []float64) { return j.Date(k), j.Plan.Holdings[k] })
}

func (j *portfolioTask) page(run report.Run) page { return j.view(run) }

// view returns the plan as the report and the text both show it.
func (j *portfolioTask) view(run report.Run) *report.Portfolio {
	return &report.Portfolio{
		Run: run, Assets: j.Model.Market.Assets(), Dates: j.Dates(), End: j.Date(j.Rolling.Periods), Frequency: j.Frequency,
		Plan: j.Plan, EqualWeight: j.Equal, Initial: j.Model.Initial, Tuning: j.Tuning, Ahead: j.Ahead,
		Limited: j.Limited() && j.Plan.Result.Status == bregman.Optimal, Binding: j.Plan.Binding(),
	}
}

func (j *portfolioTask) text(t *output.Text) {
	r := j.view(report.Run{})
	t.Heading("Plan for %s: %s of %s, from %s to %s", phrase.Tallied(len(r.Assets), "asset"),
		phrase.Tallied(len(r.Dates), "period"), phrase.Tallied(j.Rolling.Rebalance, "month"), r.Dates[0], r.End)
	if !j.Ahead {
		writeShares(t, r)
	}
	if j.Ahead || j.Model.Initial != nil {
		t.Heading("What to hold in %s", r.Dates[0])
		const most = 4 * maxListed // these are the rows to act on
		rows := r.PositionsTable().Rows
		t.Table("l", rows[:min(len(rows), 1+most)])
		if len(rows) > 1+most {
			t.Line("and %d more; --out has them all.", len(rows)-1-most)
		}
	}
	if j.Ahead && len(r.Dates) > 1 {
		t.Line("After that the plan has %s; --out and --report have every date.", phrase.Tallied(j.Plan.Metrics.Trades-j.Plan.Trades[0], "trade"))
	}

	if r.Limited {
		writeLimits(t, r)
	}
	t.Heading("Metrics")
	t.Table("l", r.MetricsTable().Rows)
	t.Line("The risk ratio is the variance of equal weights over the plan's. %s", r.Caveat())
	if !j.Ahead && !j.demo {
		t.Line("For what to hold now, give --today.")
	}
	if j.Tuning != nil {
		t.Heading("Tuning")
		writeMarked(t, r.TuningTable())
		t.Line("%s", report.TuningRule)
	}
}

// writeShares prints as much of the holdings as fits a screen: the largest assets, on evenly spaced dates.
func writeShares(t *output.Text, r *report.Portfolio) {
	held := r.Held()
	assets := held
	if len(held) > maxListed+1 {
		assets = held[:maxListed]
	}
	nameWidth := len("(1,000 others)")
	for _, row := range r.SharesTable(assets, nil).Rows {
		nameWidth = max(nameWidth, utf8.RuneCountInString(row[0]))
	}
	dates := spread(len(r.Dates), (output.Width+6-nameWidth)/len("  2006-01"))
	t.Heading("Holdings, as shares of the wealth on each date")
	t.Table("l", r.SharesTable(assets, dates).Rows)

	var shown []string
	if len(assets) < len(held) {
		shown = append(shown, phrase.Tallied(len(assets), "asset")+" of the "+phrase.Number(float64(len(held)))+" held")
	}
	if len(dates) < len(r.Dates) {
		shown = append(shown, phrase.Tallied(len(dates), "date")+" of "+phrase.Number(float64(len(r.Dates))))
	}
	if shown != nil {
		t.Line("This shows %s; --out and --report have them all.", strings.Join(shown, " and "))
	}
}

func writeLimits(t *output.Text, r *report.Portfolio) {
	t.Heading("Limits that bind")
	if table := r.LimitsTable(); table != nil {
		t.Table("l", table.Rows[:min(len(table.Rows), 1+maxListed)])
		if more := len(table.Rows) - 1 - maxListed; more > 0 {
			t.Line("and %d more that cost less; --json and --report have them all.", more)
		}
	}
	t.Line("%s", r.LimitsNote())
}

// spread returns up to k ≥ 2 of the indices below n, evenly spaced from the first to the last.
func spread(n, k int) []int {
	indices := make([]int, min(n, k))
	for i := 1; i < len(indices); i++ {
		indices[i] = (i*(n-1) + len(indices)/2 - 1) / (len(indices) - 1)
	}
	return indices
}

// writeMarked prints a table that has a chosen row.
func writeMarked(t *output.Text, table *report.Table) {
	table.Rows[table.Marked] = append(table.Rows[table.Marked], "<- chosen")
	t.Table("", table.Rows)
}
