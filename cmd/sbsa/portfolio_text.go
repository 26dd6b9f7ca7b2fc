package main

import (
	"strings"
	"unicode/utf8"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
)

func (j *portfolioJob) text(t *output.Text) {
	r := j.view(report.Run{})
	t.Heading("Plan for %s: %s of %s, from %s to %s", counted(len(r.Assets), "asset"),
		counted(len(r.Dates), "period"), counted(j.rolling.Rebalance, "month"), r.Dates[0], r.End)
	if !j.ahead {
		writeShares(t, r)
	}
	if j.ahead || j.model.Initial != nil {
		t.Heading("What to hold in %s", r.Dates[0])
		const most = 4 * maxListed // these are the rows to act on
		rows := r.PositionsTable().Rows
		t.Table("l", rows[:min(len(rows), 1+most)])
		if len(rows) > 1+most {
			t.Line("and %d more; --out has them all.", len(rows)-1-most)
		}
	}
	if j.ahead && len(r.Dates) > 1 {
		t.Line("After that the plan has %s; --out and --report have every date.", counted(j.plan.Metrics.Trades-j.plan.Trades[0], "trade"))
	}

	if r.Limited {
		writeLimits(t, r)
	}
	t.Heading("Metrics")
	t.Table("l", r.MetricsTable().Rows)
	t.Line("The risk ratio is the variance of equal weights over the plan's. %s", r.Caveat())
	if !j.ahead && !j.demo {
		t.Line("For what to hold now, give --today.")
	}
	if j.tuning != nil {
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
		shown = append(shown, counted(len(assets), "asset")+" of the "+number(float64(len(held)))+" held")
	}
	if len(dates) < len(r.Dates) {
		shown = append(shown, counted(len(dates), "date")+" of "+number(float64(len(r.Dates))))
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
