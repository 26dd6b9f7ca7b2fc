package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// isRowNumbers recognises the index that pandas and R write as a first column.
func (t *Table) isRowNumbers(j int) bool {
	c := t.columns[j]
	unnamed := c.name == "" && len(t.columns) > 1 && t.columns[1].name != "" || c.name == "#"
	if j == 0 && indexWords.has(c.name) {
		return t.counts(j)
	}
	// An index that was read back and saved again has a name, and may follow a new one.
	renamed := j < 3 && (strings.HasPrefix(c.name, "Unnamed: 0") || c.name == "...1" || c.name == "level_0")
	return (j == 0 && unnamed || renamed) && t.isWhole(j)
}

func (t *Table) isWhole(j int) bool {
	return !slices.ContainsFunc(t.rows, func(r record) bool { return !allDigits(r.cells[j]) })
}

// isBookkeeping recognises whole numbers beside the dates that are no asset:
// a part of the date, a count, or what is left of one after rows were filtered.
func (t *Table) isBookkeeping(j int) bool {
	if len(t.rows) <= 3 || !t.isWhole(j) {
		return false
	}
	name := t.columns[j].name
	if dateWords.has(name) || calendarWords.has(name) || t.counts(j) {
		return true
	}
	// R names a column X if it has no name.
	if !indexWords.has(name) && name != "X" {
		return false
	}
	cells := t.texts(j)
	rising := func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
	return len(distinct(cells)) == len(cells) &&
		(slices.IsSortedFunc(cells, rising) || slices.IsSortedFunc(cells, func(a, b string) int { return rising(b, a) }))
}

// warnOfOtherDates points at a series with dates of its own, which --date-column overrules.
func (t *Table) warnOfOtherDates(d dating, skipped []int, account *Account) {
	for _, j := range skipped {
		if !t.columns[j].isDates() {
			continue
		}
		if i := slices.IndexFunc(t.rows, func(r record) bool { return r.cells[j] != r.cells[d.columns[0]] }); i >= 0 {
			account.warnf("%v", t.cellError(i, j, "this date is not used; if it belongs to a series, that series is read under the wrong dates"))
			return
		}
	}
}

// counts reports whether column j runs 0, 1, 2, … or 1, 2, 3, ….
func (t *Table) counts(j int) bool {
	start := 1
	if t.rows[0].cells[j] == "0" {
		start = 0
	}
	for i, r := range t.rows {
		if r.cells[j] != strconv.Itoa(start+i) {
			return false
		}
	}
	return len(t.rows) > 1
}

// noteSkipped names the columns left out, with a warning for those that have
// digits, since they may be numbers in a form that is not understood.
func (t *Table) noteSkipped(columns []int, account *Account) {
	var plain []int
	for _, j := range columns {
		if cell := t.rows[0].cells[j]; t.columns[j].isText() && countDigits(cell) > 0 {
			account.warnf("left out column %s: its cells, such as %s on line %d, are not numbers", t.columnName(j), quoted(cell), t.rows[0].line)
		} else {
			plain = append(plain, j)
		}
	}
	if len(plain) > 0 {
		account.notef("left out as text, dates or row numbers: %s", listed(t.labels(plain)))
	}
}
