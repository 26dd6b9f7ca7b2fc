package table

import (
	"errors"
	"fmt"
	"slices"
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
	return l, t.named(err)
}

func (t *Table) list(column string) (*List, error) {
	l := &List{Account: t.account.clone()}
	var err error
	if names := t.nameColumn(); names >= 0 {
		err = t.listDown(l, names, column)
	} else if column != "" {
		err = fmt.Errorf("there is no column of names beside a column %s", quoted(column))
	} else {
		err = t.listAcross(l)
	}
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, name := range l.Names {
		if seen[name] {
			return nil, fmt.Errorf("%s is listed twice", quoted(name))
		}
		seen[name] = true
	}
	return l, nil
}

// nameColumn returns the column of names, or -1 if the header has them.
func (t *Table) nameColumn() int {
	isNames := func(j int) bool {
		c := t.columns[j]
		return c.count[textCell] > 0 && (j == 0 || c.count[textCell] > c.count[numberCell]) ||
			!slices.ContainsFunc(t.rows, func(r record) bool { return len(r.cells[j]) < 3 || !allDigits(r.cells[j]) })
	}
	for _, words := range []vocabulary{cornerWords, assetWords} {
		for j, c := range t.columns {
			if words.has(c.name) && assetWords.has(c.name) && isNames(j) {
				return j
			}
		}
	}
	first := t.columns[0]
	if first.isDates() || isDateName(first.name) || len(t.rows) == 1 && len(t.where(column.isNumeric)) > 1 {
		return -1
	}
	for j, c := range t.columns {
		if isNames(j) && (c.count[textCell] > 0 || len(t.columns) == 2 && t.columns[1].name == "") {
			return j
		}
	}
	return -1
}

func (t *Table) listDown(l *List, names int, name string) (err error) {
	values := slices.DeleteFunc(t.where(column.isNumeric), func(j int) bool { return j == names || t.isRowNumbers(j) })
	if name != "" {
		j, err := t.lookup(name, "column")
		if err != nil {
			return err
		}
		values = []int{j}
		given := *t
		given.rows = slices.DeleteFunc(slices.Clone(t.rows), func(r record) bool { return r.cells[j] == "" })
		if n := len(t.rows) - len(given.rows); n > 0 {
			l.notef("column %s is empty in %s", t.columnName(j), counted(n, "row"))
		}
		t = &given
	} else if worth := slices.DeleteFunc(slices.Clone(values), func(j int) bool { return !worthWords.has(t.columns[j].name) }); len(worth) == 1 {
		values = worth // a broker's statement, with quantities and prices too
	}
	if len(values) != 1 {
		return fmt.Errorf("there must be one column of numbers beside the names, not %d (the columns are %s)", len(values), listed(t.Names()))
	}
	if j := values[0]; quantityWords.has(t.columns[j].name) || key(t.columns[j].name) == "shares" && t.isWhole(j) {
		return fmt.Errorf("column %s counts shares, but holdings are in money; give a column named value, of quantity × price", t.columnName(j))
	}
	for i, r := range t.rows {
		if r.cells[names] == "" {
			return t.cellError(i, names, "the name is missing")
		}
		l.Names = append(l.Names, cleanName(r.cells[names]))
	}
	l.notef("names in column %s, values in column %s", t.columnName(names), t.columnName(values[0]))
	l.Values, err = t.complete(values, &l.Account)
	return err
}

func (t *Table) listAcross(l *List) error {
	d, err := t.dates()
	row := 0
	if len(t.rows) > 1 {
		if errors.Is(err, errNoDates) {
			return fmt.Errorf("there are %d rows with neither names nor dates; give two columns (name, value), or one row under the names", len(t.rows))
		} else if err != nil {
			return err
		}
		order := d.chronological(&Account{})
		if row = order[len(order)-1]; d.times[row].Equal(d.times[order[len(order)-2]]) {
			return t.cellError(row, d.columns[0], "the latest date is on line %d too", t.rows[order[len(order)-2]].line)
		}
	}
	var values []int
	for j, c := range t.columns {
		if c.isText() || c.isDates() || t.isRowNumbers(j) || slices.Contains(d.columns, j) && (err == nil && c.name == "" || isDateName(c.name)) {
			continue
		}
		if c.name == "" {
			return t.cellError(row, j, "the value has no name above it")
		}
		values = append(values, j)
	}
	if len(values) == 0 {
		return errors.New("there is no column of numbers")
	}
	one := *t
	one.rows = t.rows[row : row+1]
	l.Names = t.labels(values)
	l.notef("names in the header, values on line %d", t.rows[row].line)
	l.Values, err = one.complete(values, &l.Account)
	return err
}
