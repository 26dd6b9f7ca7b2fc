package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// layout says where in a table each asset's values are.
type layout struct {
	assets []string
	// columns holds each asset's column in a wide table, and the one column of
	// values in a long table.
	columns []int
	// assetOf is the asset of each row of a long table, and nil for a wide one.
	assetOf []int
	field   string // the name of the values, if they have one
}

// layoutOf tells a long table from a wide one and picks the values to read.
func (t *Table) layoutOf(d dating, account *Account) (layout, error) {
	key, err := t.assetColumn(d)
	if err != nil {
		return layout{}, err
	}
	var values, skipped []int
	for j, c := range t.columns {
		switch {
		case j == key || slices.Contains(d.columns, j):
		case c.isText() || c.isDates() || t.isRowNumbers(j) || t.isBookkeeping(j):
			skipped = append(skipped, j)
		default:
			values = append(values, j)
		}
	}
	if len(values) == 0 {
		return layout{}, errors.New("there is no column of numbers beside the dates")
	}
	if key >= 0 {
		return t.longLayout(key, values, account)
	}
	t.noteSkipped(skipped, account)
	t.warnOfOtherDates(d, skipped, account)
	return t.wideLayout(values, account)
}

// assetColumn returns the column that names the assets of a long table, or -1.
func (t *Table) assetColumn(d dating) (int, error) {
	if t.opts.AssetColumn != "" {
		return t.lookup(t.opts.AssetColumn, "--asset-column")
	}
	days := map[int64]bool{}
	for _, when := range d.times {
		days[when.Truncate(day).Unix()] = true
	}
	repeated := 4*len(days) <= 3*len(t.rows)
	// With no date repeated, a column of tickers makes a long table of one asset.
	quotes := len(t.where(column.isNumeric)) <= 2 || slices.ContainsFunc(t.Names(), isField)
	best, bestScore := -1, 0
	for j, c := range t.columns {
		named := assetWords.has(c.name)
		if slices.Contains(d.columns, j) || !(named && c.count[textCell] > 0 || repeated && (named || c.isText())) {
			continue
		}
		// The column that tells most rows of a day apart; a ticker before a name.
		score := 3 * len(distinct(t.texts(j)))
		if !named && score == 3 || !repeated && !quotes {
			continue
		}
		if cornerWords.has(c.name) {
			score += 2
		} else if named {
			score++
		}
		if score > bestScore {
			best, bestScore = j, score
		}
	}
	return best, nil
}

func (t *Table) texts(j int) []string {
	cells := make([]string, len(t.rows))
	for i, r := range t.rows {
		cells[i] = r.cells[j]
	}
	return cells
}

func (t *Table) longLayout(key int, values []int, account *Account) (layout, error) {
	fields := t.labels(values)
	for k, j := range values {
		fields[k] = cmp.Or(t.columns[j].field, fields[k])
	}
	field, err := t.chooseField(fields)
	if err != nil {
		return layout{}, err
	}
	l := layout{field: field, columns: []int{values[slices.Index(fields, field)]}, assetOf: make([]int, len(t.rows))}
	index := map[string]int{}
	for i, r := range t.rows {
		name := cleanName(r.cells[key])
		if name == "" {
			return l, t.cellError(i, key, "the asset's name is missing")
		}
		if _, ok := index[name]; !ok {
			index[name], l.assets = len(l.assets), append(l.assets, name)
		}
		l.assetOf[i] = index[name]
	}
	account.notef("long table: %s named in column %s, values in %s (--value chooses)", counted(len(l.assets), "asset"), t.columnName(key), quoted(field))
	return l, nil
}

func (t *Table) wideLayout(values []int, account *Account) (layout, error) {
	assets, fields := t.assetsAndFields(values)
	l := layout{}
	if fields == nil && t.opts.Value != "" {
		return l, fmt.Errorf("--value is %s, but the table has one column for each asset; if it is a long table, give --asset-column", quoted(t.opts.Value))
	}
	if fields != nil {
		var err error
		if l.field, err = t.chooseField(distinct(fields)); err != nil {
			return l, err
		}
	}
	first := map[string]int{}
	for k, j := range values {
		if fields != nil && fields[k] != l.field {
			continue
		}
		if other, ok := first[assets[k]]; ok {
			return l, fmt.Errorf("columns %d and %d are both named %s; rename or remove one", t.columns[other].number, t.columns[j].number, quoted(assets[k]))
		}
		first[assets[k]] = j
		l.assets, l.columns = append(l.assets, assets[k]), append(l.columns, j)
	}
	if fields == nil {
		account.notef("wide table: %s, one to a column", counted(len(l.assets), "asset"))
		return l, nil
	}
	account.notef("wide table: %s, values in %s (--value chooses)", counted(len(l.assets), "asset"), quoted(l.field))
	if lost := slices.DeleteFunc(distinct(assets), func(a string) bool { _, ok := first[a]; return ok }); len(lost) > 0 {
		account.warnf("left out for having no %s: %s", quoted(l.field), listed(lost))
	}
	return l, nil
}

// transposed returns t with a row for each date, if its header is the dates.
func (t *Table) transposed() (*Table, bool) {
	dated := t.where(func(c column) bool {
		_, digits := digitsDate(c.name)
		return digits || kindOf(c.name) == dateCell
	})
	if len(dated) < 2 || dated[0] == 0 || len(dated) != len(t.columns)-dated[0] || !t.columns[0].isText() {
		return nil, false
	}
	u := *t
	u.account = t.account.clone()
	u.account.notef("the dates run across the header, so lines in messages count the columns")
	u.columns, u.rows = []column{{number: 1, name: "date"}}, nil
	for i, r := range t.rows {
		u.columns = append(u.columns, column{number: i + 2, name: cleanName(r.cells[0])})
	}
	for _, j := range dated {
		r := record{t.columns[j].number, slices.Concat([]string{t.columns[j].name}, t.texts(j))}
		for k, cell := range r.cells {
			u.columns[k].count[kindOf(cell)]++
		}
		u.rows = append(u.rows, r)
	}
	return &u, true
}
