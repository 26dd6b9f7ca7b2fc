package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// List is a value for each of some distinct names, in the file's order.
type List struct {
	Names  []string
	Values []float64 // finite; 25% is 0.25
	Account
}

// List reads holdings or bounds in one of three forms: a column of names
// beside one of numbers; one row of numbers under a header of names; or dated
// rows under such a header, of which it takes the latest.
//
// In the first form, column names the numbers where there are several, such
// as "lower" and "upper"; a name whose cell there is empty is left out.
// Otherwise column must be empty.
func (t *Table) List(column string) (*List, error) {
	l, err := t.list(column)
	return l, t.Named(err)
}

func (t *Table) list(column string) (*List, error) {
	l := &List{Account: t.Account.Clone()}
	var err error
	if names := t.nameColumn(column != ""); names >= 0 {
		err = t.listDown(l, names, column)
	} else if column != "" {
		err = fmt.Errorf("there is no column of names beside a column %s", phrase.Quoted(column))
	} else {
		err = t.listAcross(l)
	}
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, name := range l.Names {
		if seen[name] {
			return nil, fmt.Errorf("%s is listed twice", phrase.Quoted(name))
		}
		seen[name] = true
	}
	return l, nil
}

// nameColumn returns the column of names, or -1 if the header has them, as it cannot if the list runs down.
func (t *Table) nameColumn(down bool) int {
	isNames := func(j int) bool {
		c := t.Columns[j]
		return c.Count[spelling.Text] > 0 && (j == 0 || c.Count[spelling.Text] > c.Count[spelling.Number]) ||
			!slices.ContainsFunc(t.Rows, func(r grid.Record) bool { return len(r.Cells[j]) < 3 || !spelling.AllDigits(r.Cells[j]) })
	}
	for _, words := range []heading.Vocabulary{heading.Corner, heading.Assets} {
		for j, c := range t.Columns {
			if words.Has(c.Name) && heading.Assets.Has(c.Name) && isNames(j) {
				return j
			}
		}
	}
	first := t.Columns[0]
	if first.IsDates() || heading.IsDateName(first.Name) || !down && len(t.Rows) == 1 && len(t.Where(Column.IsNumeric)) > 1 {
		return -1
	}
	for j, c := range t.Columns {
		if isNames(j) && (c.Count[spelling.Text] > 0 || len(t.Columns) == 2 && t.Columns[1].Name == "") {
			return j
		}
	}
	if down && first.Name != "" && t.isWhole(0) && (heading.Assets.Has(first.Name) || heading.Groups.Has(first.Name)) {
		return 0 // short codes, such as those of sectors
	}
	return -1
}

func (t *Table) listDown(l *List, names int, name string) (err error) {
	values := slices.DeleteFunc(t.Where(Column.IsNumeric), func(j int) bool { return j == names || t.IsRowNumbers(j) })
	if name != "" {
		j, err := t.Lookup(name, "column")
		if err != nil {
			return err
		}
		values = []int{j}
		given := *t
		given.Rows = slices.DeleteFunc(slices.Clone(t.Rows), func(r grid.Record) bool { return r.Cells[j] == "" })
		if n := len(t.Rows) - len(given.Rows); n > 0 {
			l.Notef("column %s is empty in %s", t.ColumnName(j), phrase.Counted(n, "row"))
		}
		t = &given
	} else if worth := slices.DeleteFunc(slices.Clone(values), func(j int) bool { return !heading.Worth.Has(t.Columns[j].Name) }); len(worth) == 1 {
		values = worth // a broker's statement, with quantities and prices too
	}
	if len(values) != 1 {
		return fmt.Errorf("there must be one column of numbers beside the names, not %d (the columns are %s)", len(values), phrase.Listed(t.Names()))
	}
	if j := values[0]; heading.Quantity.Has(t.Columns[j].Name) || heading.Key(t.Columns[j].Name) == "shares" && t.isWhole(j) {
		return fmt.Errorf("column %s counts shares, but holdings are in money; give a column named value, of quantity × price", t.ColumnName(j))
	}
	for i, r := range t.Rows {
		if r.Cells[names] == "" {
			return t.CellError(i, names, "the name is missing")
		}
		l.Names = append(l.Names, CleanName(r.Cells[names]))
	}
	l.Notef("names in column %s, values in column %s", t.ColumnName(names), t.ColumnName(values[0]))
	l.Values, err = t.complete(values, &l.Account)
	return err
}

func (t *Table) listAcross(l *List) error {
	d, err := t.Dates()
	row := 0
	if len(t.Rows) > 1 {
		if errors.Is(err, ErrNoDates) {
			return fmt.Errorf("there are %d rows with neither names nor dates; give two columns (name, value), or one row under the names", len(t.Rows))
		} else if err != nil {
			return err
		}
		order := d.Chronological(&Account{})
		if row = order[len(order)-1]; d.Times[row].Equal(d.Times[order[len(order)-2]]) {
			return t.CellError(row, d.Columns[0], "the latest date is on line %d too", t.Rows[order[len(order)-2]].Line)
		}
	}
	var values []int
	for j, c := range t.Columns {
		if c.IsText() || c.IsDates() || t.IsRowNumbers(j) || slices.Contains(d.Columns, j) && (err == nil && c.Name == "" || heading.IsDateName(c.Name)) {
			continue
		}
		if c.Name == "" {
			return t.CellError(row, j, "the value has no name above it")
		}
		values = append(values, j)
	}
	if len(values) == 0 {
		return errors.New("there is no column of numbers")
	}
	one := *t
	one.Rows = t.Rows[row : row+1]
	l.Names = t.Labels(values)
	l.Notef("names in the header, values on line %d", t.Rows[row].Line)
	l.Values, err = one.complete(values, &l.Account)
	return err
}
