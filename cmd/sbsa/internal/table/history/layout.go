package history

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/phrase"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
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
func layoutOf(t *table.Table, d table.Dating, account *table.Account) (layout, error) {
	key, err := assetColumn(t, d)
	if err != nil {
		return layout{}, err
	}
	var values, skipped []int
	for j, c := range t.Columns {
		switch {
		case j == key || slices.Contains(d.Columns, j):
		case c.IsText() || c.IsDates() || t.IsRowNumbers(j) || t.IsBookkeeping(j):
			skipped = append(skipped, j)
		default:
			values = append(values, j)
		}
	}
	if len(values) == 0 {
		return layout{}, errors.New("there is no column of numbers beside the dates")
	}
	if key >= 0 {
		return longLayout(t, key, values, account)
	}
	t.NoteSkipped(skipped, account)
	warnOfOtherDates(t, d, skipped, account)
	return wideLayout(t, values, account)
}

// assetColumn returns the column that names the assets of a long table, or -1.
func assetColumn(t *table.Table, d table.Dating) (int, error) {
	if t.Options.AssetColumn != "" {
		return t.Lookup(t.Options.AssetColumn, "--asset-column")
	}
	days := map[int64]bool{}
	for _, when := range d.Times {
		days[when.Truncate(table.Day).Unix()] = true
	}
	repeated := 4*len(days) <= 3*len(t.Rows)
	// With no date repeated, a column of tickers makes a long table of one asset.
	quotes := len(t.Where(table.Column.IsNumeric)) <= 2 || slices.ContainsFunc(t.Names(), heading.IsField)
	best, bestScore := -1, 0
	for j, c := range t.Columns {
		named := heading.Assets.Has(c.Name)
		if slices.Contains(d.Columns, j) || !(named && c.Count[spelling.Text] > 0 || repeated && (named || c.IsText())) {
			continue
		}
		// The column that tells most rows of a day apart; a ticker before a name.
		score := 3 * len(table.Distinct(t.Texts(j)))
		if !named && score == 3 || !repeated && !quotes {
			continue
		}
		if heading.Corner.Has(c.Name) {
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

func longLayout(t *table.Table, key int, values []int, account *table.Account) (layout, error) {
	fields := t.Labels(values)
	for k, j := range values {
		fields[k] = cmp.Or(t.Columns[j].Field, fields[k])
	}
	field, err := chooseField(t, fields)
	if err != nil {
		return layout{}, err
	}
	l := layout{field: field, columns: []int{values[slices.Index(fields, field)]}, assetOf: make([]int, len(t.Rows))}
	index := map[string]int{}
	for i, r := range t.Rows {
		name := table.CleanName(r.Cells[key])
		if name == "" {
			return l, t.CellError(i, key, "the asset's name is missing")
		}
		if _, ok := index[name]; !ok {
			index[name], l.assets = len(l.assets), append(l.assets, name)
		}
		l.assetOf[i] = index[name]
	}
	account.Notef("long table: %s named in column %s, values in %s (--value chooses)", phrase.Counted(len(l.assets), "asset"), t.ColumnName(key), phrase.Quoted(field))
	return l, nil
}

func wideLayout(t *table.Table, values []int, account *table.Account) (layout, error) {
	assets, fields := assetsAndFields(t, values)
	l := layout{}
	if fields == nil && t.Options.Value != "" {
		return l, fmt.Errorf("--value is %s, but the table has one column for each asset; if it is a long table, give --asset-column", phrase.Quoted(t.Options.Value))
	}
	if fields != nil {
		var err error
		if l.field, err = chooseField(t, table.Distinct(fields)); err != nil {
			return l, err
		}
	}
	first := map[string]int{}
	for k, j := range values {
		if fields != nil && fields[k] != l.field {
			continue
		}
		if other, ok := first[assets[k]]; ok {
			return l, fmt.Errorf("columns %d and %d are both named %s; rename or remove one", t.Columns[other].Number, t.Columns[j].Number, phrase.Quoted(assets[k]))
		}
		first[assets[k]] = j
		l.assets, l.columns = append(l.assets, assets[k]), append(l.columns, j)
	}
	if fields == nil {
		account.Notef("wide table: %s, one to a column", phrase.Counted(len(l.assets), "asset"))
		return l, nil
	}
	account.Notef("wide table: %s, values in %s (--value chooses)", phrase.Counted(len(l.assets), "asset"), phrase.Quoted(l.field))
	if lost := slices.DeleteFunc(table.Distinct(assets), func(a string) bool { _, ok := first[a]; return ok }); len(lost) > 0 {
		account.Warnf("left out for having no %s: %s", phrase.Quoted(l.field), phrase.Listed(lost))
	}
	return l, nil
}

// warnOfOtherDates points at a series with dates of its own, which --date-column overrules.
func warnOfOtherDates(t *table.Table, d table.Dating, skipped []int, account *table.Account) {
	for _, j := range skipped {
		if !t.Columns[j].IsDates() {
			continue
		}
		if i := slices.IndexFunc(t.Rows, func(r grid.Record) bool { return r.Cells[j] != r.Cells[d.Columns[0]] }); i >= 0 {
			account.Warnf("%v", t.CellError(i, j, "this date is not used; if it belongs to a series, that series is read under the wrong dates"))
			return
		}
	}
}
