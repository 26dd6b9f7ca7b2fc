package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// IsRowNumbers recognises the index that pandas and R write as a first column.
func (t *Table) IsRowNumbers(j int) bool {
	c := t.Columns[j]
	unnamed := c.Name == "" && len(t.Columns) > 1 && t.Columns[1].Name != "" || c.Name == "#"
	if j == 0 && heading.Index.Has(c.Name) {
		return t.counts(j)
	}
	// An index that was read back and saved again has a name, and may follow a new one.
	renamed := j < 3 && (strings.HasPrefix(c.Name, "Unnamed: 0") || c.Name == "...1" || c.Name == "level_0")
	return (j == 0 && unnamed || renamed) && t.isWhole(j)
}

func (t *Table) isWhole(j int) bool {
	return !slices.ContainsFunc(t.Rows, func(r grid.Record) bool { return !spelling.AllDigits(r.Cells[j]) })
}

// IsBookkeeping recognises whole numbers beside the dates that are no asset:
// a part of the date, a count, or what is left of one after rows were filtered.
func (t *Table) IsBookkeeping(j int) bool {
	if len(t.Rows) <= 3 || !t.isWhole(j) {
		return false
	}
	name := t.Columns[j].Name
	if heading.Dates.Has(name) || heading.Calendar.Has(name) || t.counts(j) {
		return true
	}
	// R names a column X if it has no name.
	if !heading.Index.Has(name) && name != "X" {
		return false
	}
	cells := t.Texts(j)
	rising := func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
	return len(Distinct(cells)) == len(cells) &&
		(slices.IsSortedFunc(cells, rising) || slices.IsSortedFunc(cells, func(a, b string) int { return rising(b, a) }))
}

// counts reports whether column j runs 0, 1, 2, … or 1, 2, 3, ….
func (t *Table) counts(j int) bool {
	start := 1
	if t.Rows[0].Cells[j] == "0" {
		start = 0
	}
	for i, r := range t.Rows {
		if r.Cells[j] != strconv.Itoa(start+i) {
			return false
		}
	}
	return len(t.Rows) > 1
}

// NoteSkipped names the columns left out, with a warning for those that have
// digits, since they may be numbers in a form that is not understood.
func (t *Table) NoteSkipped(columns []int, account *Account) {
	var plain, doubtful []int
	for _, j := range columns {
		if t.Columns[j].IsText() && spelling.CountDigits(t.Rows[0].Cells[j]) > 0 && !heading.Assets.Has(t.Columns[j].Name) {
			doubtful = append(doubtful, j)
		} else {
			plain = append(plain, j)
		}
	}
	if len(doubtful) > 0 {
		j, others := doubtful[0], ""
		if len(doubtful) > 1 {
			others = "; likewise " + phrase.Listed(t.Labels(doubtful[1:]))
		}
		account.Warnf("left out column %s: its cells, such as %s on line %d, are not numbers%s", t.ColumnName(j), phrase.Quoted(t.Rows[0].Cells[j]), t.Rows[0].Line, others)
	}
	if len(plain) > 0 {
		account.Notef("left out as text, dates or row numbers: %s", phrase.Listed(t.Labels(plain)))
	}
}
