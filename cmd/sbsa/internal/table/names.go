package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// nameColumns merges the rows of a header into one name for each column.
func nameColumns(header []grid.Record, width int) []Column {
	columns := make([]Column, width)
	names, fields, units := sortHeaderRows(header)
	for j := range columns {
		c := &columns[j]
		c.Number, c.Name, c.Field, c.Unit = j+1, CleanName(names.Cell(j)), fields.Cell(j), units.Cell(j)
		for _, h := range header {
			// The dates are often named on a row of their own.
			if cell := h.Cell(j); h.Line != units.Line && (c.Name == "" && c.Field == "" || j == 0 && heading.Dates.Has(cell)) {
				c.Name, c.Field = CleanName(cell), ""
			}
		}
		// A cell merged across columns is saved in the first of them.
		if before := columns[max(j-1, 0)]; fields.Cells != nil && j > 0 {
			if c.Name == "" && c.Field != "" {
				c.Name = cmp.Or(CleanName(names.Cell(j-1)), before.Name) // not "Date", if that replaced it
			} else if c.Field == "" && c.Name != "" && heading.IsField(before.Field) && !heading.Dates.Has(c.Name) {
				c.Field = before.Field
			}
		}
	}
	return columns
}

// sortHeaderRows finds the row that best tells the columns apart, and any rows
// of quote fields and of units. Those that do not exist have no cells.
func sortHeaderRows(header []grid.Record) (names, fields, units grid.Record) {
	header = slices.Clone(header)
	take := func(is func(grid.Record) bool) (r grid.Record) {
		for i := len(header) - 1; i >= 0 && len(header) > 1; i-- {
			if r = header[i]; is(r) {
				header = slices.Delete(header, i, i+1)
				return r
			}
		}
		return grid.Record{}
	}
	units, fields = take(grid.Record.IsUnits), take(isFields)
	take(isFields) // Bloomberg describes each field above its mnemonic
	most := 0
	for _, h := range header {
		if n := len(Distinct(h.Cells)); n >= most {
			names, most = h, n
		}
	}
	return names, fields, units
}

// isFields reports whether r is a row such as "Price,Close,Close,Volume".
func isFields(r grid.Record) bool {
	return heading.AreFields(slices.DeleteFunc(slices.Clone(r.Cells[1:]), func(cell string) bool { return cell == "" || heading.Dates.Has(cell) }))
}

// Distinct returns the strings that are not empty, once each, as they first occur.
func Distinct(s []string) []string {
	seen := map[string]bool{"": true}
	var out []string
	for _, x := range s {
		if !seen[x] {
			seen[x], out = true, append(out, x)
		}
	}
	return out
}

// CleanName joins a name that was wrapped over lines, composes its accents, and
// removes the apostrophe that keeps a spreadsheet from taking it for a formula.
func CleanName(s string) string {
	if len(s) > 1 && s[0] == '\'' && strings.ContainsRune("=+-@", rune(s[1])) {
		s = s[1:]
	}
	if strings.ContainsAny(s, "\n\t\u00a0") {
		s = strings.Join(strings.Fields(s), " ")
	}
	return norm.NFC.String(s)
}

// Lookup finds the column that the user named with flag: exactly, else in any
// letter case, else by its number.
func (t *Table) Lookup(name, flag string) (int, error) {
	name = CleanName(spelling.Trim(name))
	for _, same := range []func(Column) bool{
		func(c Column) bool { return c.Label() == name },
		func(c Column) bool { return strings.EqualFold(c.Label(), name) },
		func(c Column) bool { return strings.EqualFold(c.Field, name) },
		func(c Column) bool { return strconv.Itoa(c.Number) == name },
	} {
		switch found := t.Where(same); {
		case len(found) == 1:
			return found[0], nil
		case len(found) > 1:
			return 0, fmt.Errorf("%s %s: columns %d and %d both have that name; give the number",
				flag, phrase.Quoted(name), t.Columns[found[0]].Number, t.Columns[found[1]].Number)
		}
	}
	return 0, fmt.Errorf("%s %s: there is no such column; the columns are %s", flag, phrase.Quoted(name), phrase.Listed(t.Names()))
}

// Where returns the indices of the columns that pass the test.
func (t *Table) Where(test func(Column) bool) []int {
	var found []int
	for j, c := range t.Columns {
		if test(c) {
			found = append(found, j)
		}
	}
	return found
}

// Labels returns those of some columns.
func (t *Table) Labels(columns []int) []string { return pick(t.Names(), columns) }
