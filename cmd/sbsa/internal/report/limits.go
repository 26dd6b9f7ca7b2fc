package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/portfolio"
)

// loosening is the step for which a limit's cost is shown: a percentage point of the wealth.
const loosening = 0.01

// namedAssets is the number of assets that a row of the limits names, before it counts the rest.
const namedAssets = 3

// limitWords has the name of each kind of limit, and how to write its value.
var limitWords = map[string]struct {
	name    string
	value   func(float64) string
	inMoney bool
}{
	"long_only":    {"No short position", nil, true},
	"min_holding":  {"Least holding", number, true},
	"max_holding":  {"Greatest holding", number, true},
	"min_weight":   {"Least weight", exactPercent, false},
	"max_weight":   {"Greatest weight", exactPercent, false},
	"min_group":    {"Least in a group", exactPercent, false},
	"max_group":    {"Greatest in a group", exactPercent, false},
	"max_leverage": {"Greatest leverage", number, false},
	"max_turnover": {"Greatest turnover", exactPercent, false},
	"wealth_floor": {"Wealth floor", exactPercent, false},
	"min_wealth":   {"Least wealth", number, true},
}

func exactPercent(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) }

// LimitsNote says how to read the table of limits, or that none binds.
func (r *Portfolio) LimitsNote() string {
	if len(r.Binding) == 0 {
		return "No limit binds: none of them, made looser, would give a better plan."
	}
	return "The cost is about how much lower the objective would be with the limit one percentage point looser " +
		"(for a limit in money, by 1% of the initial wealth). Limits that are not listed do not bind."
}

// A limitRow gathers the assets that the same limit binds. Each group has a row of its own.
type limitRow struct {
	portfolio.Binding
	names []string
}

// LimitsTable gives the limits that bind, from the greatest cost down, or nil if there is none.
func (r *Portfolio) LimitsTable() *Table {
	var rows []limitRow
	for _, b := range r.Binding {
		k := slices.IndexFunc(rows, func(row limitRow) bool { return row.Limit == b.Limit && row.Value == b.Value })
		if k < 0 || strings.HasSuffix(b.Limit, "_group") {
			k, rows = len(rows), append(rows, limitRow{Binding: portfolio.Binding{Limit: b.Limit, Value: b.Value}})
		}
		row := &rows[k]
		row.names, row.Periods = append(row.names, b.Name), append(row.Periods, b.Periods...)
		if limitWords[b.Limit].inMoney {
			b.Cost *= r.Plan.Wealth[0]
		}
		row.Cost += loosening * b.Cost / math.Abs(r.Plan.Result.Objective)
	}
	if rows == nil {
		return nil
	}
	slices.SortStableFunc(rows, func(a, b limitRow) int { return cmp.Compare(b.Cost, a.Cost) })
	t := newTable("Limit", "Dates", "Cost")
	for _, row := range rows {
		slices.Sort(row.Periods)
		dates := len(slices.Compact(row.Periods))
		t.add(row.title(), count(dates)+" of "+count(len(r.Dates)), costPercent(row.Cost))
	}
	return t
}

func (row *limitRow) title() string {
	words := limitWords[row.Limit]
	title := words.name
	if words.value != nil {
		title += ", " + words.value(row.Value)
	}
	if row.names[0] == "" {
		return title
	}
	names := slices.Clone(row.names[:min(len(row.names), namedAssets)])
	for k := range names {
		names[k] = shorten(names[k])
	}
	if title += ": " + strings.Join(names, ", "); len(row.names) > namedAssets {
		title += " and " + count(len(row.names)-namedAssets) + " more"
	}
	return title
}

func costPercent(share float64) string {
	switch {
	case share < 1e-5:
		return "<0.001%"
	case share > 1:
		return ">100%"
	}
	return fmt.Sprintf("%.3f%%", 100*share)
}

// limits returns the section on the limits, if the plan has any.
func (r *Portfolio) limits() []section {
	if !r.Limited {
		return nil
	}
	return []section{{Heading: "Limits that bind", Text: r.LimitsNote(), Table: r.LimitsTable()}}
}
