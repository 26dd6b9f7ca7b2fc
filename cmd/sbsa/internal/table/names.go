package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// nameColumns merges the rows of a header into one name for each column.
func nameColumns(header []record, width int) []column {
	columns := make([]column, width)
	names, fields, units := sortHeaderRows(header)
	for j := range columns {
		c := &columns[j]
		c.number, c.name, c.field, c.unit = j+1, cleanName(names.cell(j)), fields.cell(j), units.cell(j)
		for _, h := range header {
			// The dates are often named on a row of their own.
			if cell := h.cell(j); h.line != units.line && (c.name == "" && c.field == "" || j == 0 && dateWords.has(cell)) {
				c.name, c.field = cleanName(cell), ""
			}
		}
		// A cell merged across columns is saved in the first of them.
		if before := columns[max(j-1, 0)]; fields.cells != nil && j > 0 {
			if c.name == "" && c.field != "" {
				c.name = cmp.Or(cleanName(names.cell(j-1)), before.name) // not "Date", if that replaced it
			} else if c.field == "" && c.name != "" && isField(before.field) {
				c.field = before.field
			}
		}
	}
	return columns
}

// sortHeaderRows finds the row that best tells the columns apart, and any rows
// of quote fields and of units. Those that do not exist have no cells.
func sortHeaderRows(header []record) (names, fields, units record) {
	header = slices.Clone(header)
	take := func(is func(record) bool) (r record) {
		for i := len(header) - 1; i >= 0 && len(header) > 1; i-- {
			if r = header[i]; is(r) {
				header = slices.Delete(header, i, i+1)
				return r
			}
		}
		return record{}
	}
	units, fields = take(record.isUnits), take(record.isFields)
	most := 0
	for _, h := range header {
		if n := len(distinct(h.cells)); n >= most {
			names, most = h, n
		}
	}
	return names, fields, units
}

// isFields reports whether r is a row such as "Price,Close,Close,Volume".
func (r record) isFields() bool {
	fields, others := 0, 0
	for _, cell := range r.cells[1:] {
		if isField(cell) {
			fields++
		} else if cell != "" && !dateWords.has(cell) {
			others++
		}
	}
	return fields > others && slices.ContainsFunc(r.cells, isPreferredField)
}

// distinct returns the strings that are not empty, once each, as they first occur.
func distinct(s []string) []string {
	seen := map[string]bool{"": true}
	var out []string
	for _, x := range s {
		if !seen[x] {
			seen[x], out = true, append(out, x)
		}
	}
	return out
}

// cleanName joins a name that was wrapped over lines, composes its accents, and
// removes the apostrophe that keeps a spreadsheet from taking it for a formula.
func cleanName(s string) string {
	if len(s) > 1 && s[0] == '\'' && strings.ContainsRune("=+-@", rune(s[1])) {
		s = s[1:]
	}
	if strings.ContainsAny(s, "\n\t\u00a0") {
		s = strings.Join(strings.Fields(s), " ")
	}
	return norm.NFC.String(s)
}

// lookup finds the column that the user named with flag: exactly, else in any
// letter case, else by its number.
func (t *Table) lookup(name, flag string) (int, error) {
	name = cleanName(trim(name))
	for _, same := range []func(column) bool{
		func(c column) bool { return c.label() == name },
		func(c column) bool { return strings.EqualFold(c.label(), name) },
		func(c column) bool { return strings.EqualFold(c.field, name) },
		func(c column) bool { return strconv.Itoa(c.number) == name },
	} {
		switch found := t.where(same); {
		case len(found) == 1:
			return found[0], nil
		case len(found) > 1:
			return 0, fmt.Errorf("%s %s: columns %d and %d both have that name; give the number",
				flag, quoted(name), t.columns[found[0]].number, t.columns[found[1]].number)
		}
	}
	return 0, fmt.Errorf("%s %s: there is no such column; the columns are %s", flag, quoted(name), listed(t.Names()))
}

// where returns the indices of the columns that pass the test.
func (t *Table) where(test func(column) bool) []int {
	var found []int
	for j, c := range t.columns {
		if test(c) {
			found = append(found, j)
		}
	}
	return found
}

func (t *Table) labels(columns []int) []string { return pick(t.Names(), columns) }
