package table

import (
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// Transposed returns t with a row for each date, if its header is the dates.
func (t *Table) Transposed() (*Table, bool) {
	dated := t.Where(func(c Column) bool {
		_, digits := spelling.DigitsDate(c.Name)
		return digits || spelling.KindOf(c.Name) == spelling.Date
	})
	if len(dated) < 2 || dated[0] == 0 || len(dated) != len(t.Columns)-dated[0] || !t.Columns[0].IsText() {
		return nil, false
	}
	fields := make([]string, len(t.Rows))
	for j := 1; j < dated[0]; j++ {
		if texts := t.Texts(j); heading.AreFields(Distinct(texts)) {
			fields = texts
		}
	}
	u := *t
	u.Account = t.Account.Clone()
	u.Account.Notef("the dates run across the header, so lines in messages count the columns")
	u.Columns, u.Rows = []Column{{Number: 1, Name: "date"}}, nil
	for i, r := range t.Rows {
		u.Columns = append(u.Columns, Column{Number: i + 2, Name: CleanName(r.Cells[0]), Field: fields[i]})
	}
	for _, j := range dated {
		r := grid.Record{Line: t.Columns[j].Number, Cells: slices.Concat([]string{t.Columns[j].Name}, t.Texts(j))}
		for k, cell := range r.Cells {
			u.Columns[k].Count[spelling.KindOf(cell)]++
		}
		u.Rows = append(u.Rows, r)
	}
	return &u, true
}
