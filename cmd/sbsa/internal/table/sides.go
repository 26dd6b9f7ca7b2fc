package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// SideBySide splits a table in which each series has a column of its own dates before it,
// as Bloomberg's spreadsheet function writes them. It returns any other table whole.
func (t *Table) SideBySide() []*Table {
	whole, starts := []*Table{t}, t.Where(Column.IsDates)
	differ := func(r grid.Record) bool {
		return slices.ContainsFunc(starts, func(j int) bool { return r.Cells[j] != r.Cells[starts[0]] })
	}
	if len(starts) < 2 || starts[0] != 0 || t.Options.DateColumn != "" || !slices.ContainsFunc(t.Rows, differ) {
		return whole
	}
	var parts []*Table
	var names, kinds []string
	for k, from := range starts {
		to := len(t.Columns)
		if k+1 < len(starts) {
			to = starts[k+1]
		}
		part := t.columnRange(from, to)
		dates, values := part.Columns[0], part.Where(Column.IsNumeric)
		if values == nil || part.Rows == nil {
			return whole
		}
		// The series is named above its values, or else above its dates.
		if first := &part.Columns[values[0]]; first.Name == "" || first.Name == dates.Name {
			first.Name = dates.Name
		} else {
			kinds = append(kinds, strings.TrimRight(heading.Key(cmp.Or(dates.Field, dates.Name)), "0123456789"))
		}
		parts, names = append(parts, part), append(names, part.Columns[values[0]].Label())
	}
	// Dates of another kind, such as those of dividends, start no series.
	if len(Distinct(kinds)) > 1 || len(Distinct(names)) < len(parts) {
		return whole
	}
	parts[0].Account = t.Account.Clone()
	parts[0].Account.Notef("%d series stand side by side, each with its own dates, and are joined by date", len(parts))
	return parts
}

// columnRange returns the columns [from, to) of t, without the rows that are empty there.
func (t *Table) columnRange(from, to int) *Table {
	u := *t
	u.Columns, u.Rows, u.Account = slices.Clone(t.Columns[from:to]), nil, Account{}
	for _, r := range t.Rows {
		if cells := r.Cells[from:to:to]; slices.ContainsFunc(cells, func(c string) bool { return !spelling.IsMissing(c) }) {
			u.Rows = append(u.Rows, grid.Record{Line: r.Line, Cells: cells})
		}
	}
	return &u
}
