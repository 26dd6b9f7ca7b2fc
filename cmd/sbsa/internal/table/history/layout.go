package history

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// layout says where in a table each asset's values are.
type layout struct {
	assets []string
	// columns holds each asset's column in a wide table, and the one column of
	// values in a long table.
	columns []int
	// assetOf is the asset of each row of a long table, or -1 for a row of another
	// field. It is nil for a wide table.
	assetOf []int
	field   string   // the name of the values, if they have one
	unnamed bool     // the table is the fields of one security, and does not name it
	labels  []string // all that --drop may name: assets, fields and text
}

// layoutOf tells a long table from a wide one and picks the values to read.
func layoutOf(t *table.Table, d table.Dating, account *table.Account) (layout, error) {
	keys, err := findKeys(t, d)
	if err != nil {
		return layout{}, err
	}
	var values, skipped []int
	for j, c := range t.Columns {
		switch {
		case keys.has(j) || slices.Contains(d.Columns, j):
		case c.IsText() || c.IsDates() || t.IsRowNumbers(j) || t.IsBookkeeping(j) || isFailedRequest(c):
			if !slices.Contains(t.Options.Drop, c.Label()) {
				skipped = append(skipped, j)
			}
		default:
			values = append(values, j)
		}
	}
	if len(values) == 0 {
		return layout{}, errors.New("there is no column of numbers beside the dates")
	}
	if keys.name >= 0 || keys.field >= 0 {
		return longLayout(t, d, keys, values, account)
	}
	t.NoteSkipped(skipped, account)
	warnOfOtherDates(t, d, skipped, account)
	return wideLayout(t, values, account)
}

// isFailedRequest recognises the column that Datastream writes for a code that it does not know.
func isFailedRequest(c table.Column) bool {
	return strings.EqualFold(c.Name, "#ERROR") && c.Count[spelling.Number] == 0
}

func wideLayout(t *table.Table, values []int, account *table.Account) (layout, error) {
	cash := slices.IndexFunc(values, func(j int) bool { return t.Columns[j].Label() == t.Options.Cash && len(values) > 1 })
	if cash >= 0 {
		l, err := wideLayout(t, slices.Delete(slices.Clone(values), cash, cash+1), account)
		if at, _ := slices.BinarySearch(l.columns, values[cash]); !slices.Contains(l.assets, t.Options.Cash) {
			l.assets, l.columns = slices.Insert(l.assets, at, t.Options.Cash), slices.Insert(l.columns, at, values[cash])
		}
		return l, err
	}
	all, value, err := wideSeries(t, values)
	if err != nil {
		return layout{}, err
	}
	chosen, field, err := choose(all, value, account)
	if err != nil {
		return layout{}, err
	}
	l, first := layout{field: field, labels: t.Names()}, map[string]int{}
	var copies []string
	for _, k := range chosen {
		s := all[k]
		j, repeated := first[s.asset]
		// pandas renames the second of two columns AAA to AAA.1.
		if original, ok := first[strings.TrimSuffix(s.asset, ".1")]; ok && sameValues(t, original, s.column) {
			copies = append(copies, s.label)
		} else if repeated && !slices.Contains(t.Options.Drop, s.asset) {
			return l, fmt.Errorf("columns %d and %d are both named %s, and their values differ; rename or remove one",
				t.Columns[j].Number, t.Columns[s.column].Number, phrase.Quoted(s.label))
		} else if !repeated {
			first[s.asset], l.assets, l.columns = s.column, append(l.assets, s.asset), append(l.columns, s.column)
		}
	}
	if copies != nil {
		account.Notef("left out as an identical duplicate of an earlier column: %s", phrase.Listed(copies))
	}
	switch l.unnamed = l.assets[0] == ""; {
	case l.unnamed:
		l.assets[0] = AssetName(t.Name)
		account.Notef("the columns are the fields of one security, which is named for its file; values in %s (--value chooses)", phrase.Quoted(field))
	case field == "":
		account.Notef("wide table: %s, one to a column", phrase.Counted(len(l.assets), "asset"))
	default:
		account.Notef("wide table: %s, values in %s (--value chooses)", phrase.Counted(len(l.assets), "asset"), phrase.Quoted(field))
	}
	return l, nil
}

// wideSeries names the asset and the field of each column. It also returns the --value that is still to be applied.
func wideSeries(t *table.Table, values []int) (all []series, value string, err error) {
	value, stacked := t.Options.Value, false
	for _, j := range values {
		c := t.Columns[j]
		all = append(all, series{label: c.Label(), asset: c.Label(), column: j, signed: func() bool { return signs(t, j, nil, 1)[0] }})
		if c.Field != "" {
			all[len(all)-1].setField(c.Name, c.Field)
			stacked = true
		}
	}
	if strings.EqualFold(value, everyColumn) {
		for k := range all {
			all[k].setField(all[k].label, "")
		}
		return all, "", nil
	} else if !stacked {
		splitLabels(all)
	}
	// A field that is dropped is no longer a choice.
	if rest := slices.DeleteFunc(slices.Clone(all), func(s series) bool { return s.field != "" && slices.Contains(t.Options.Drop, s.label) }); len(rest) > 0 {
		all = rest
	}
	if err := splitUnknown(all, value, t.Options.Drop); err != nil {
		return nil, "", err
	}
	// Close beside unknown names may be one security's fields, or one of several assets.
	k := slices.IndexFunc(all, func(s series) bool {
		f := heading.FieldOf(s.label)
		return s.field == "" && f.Sure && f.Role.GivesReturns() && !slices.Contains(t.Options.Drop, s.label)
	})
	named := slices.ContainsFunc(all, func(s series) bool { return s.field == "" && heading.Key(s.label) == heading.Key(value) })
	switch {
	case value == "" && k >= 0:
		return nil, "", fmt.Errorf("%s is a field of one security, but the other columns (%s) may be its fields or other assets; give --value %[1]s for one security, or --value %[3]s for an asset to a column",
			phrase.Quoted(all[k].label), phrase.Listed(t.Labels(slices.DeleteFunc(values, func(j int) bool { return j == all[k].column }))), everyColumn)
	case value != "" && named:
		for k := range all {
			all[k].setField("", all[k].label)
		}
	}
	return all, value, nil
}

// signs reports for each of n series in column j whether it is often negative. With no seriesOf, the column is one series.
func signs(t *table.Table, j int, seriesOf []int, n int) []bool {
	const weight = 4 // returns fall far more often than once for so many rises
	lead, signed := make([]int, n), make([]bool, n)
	for i := range t.Rows {
		k := 0
		if seriesOf != nil {
			k = seriesOf[i]
		}
		v, _, _ := t.Number(i, j)
		lead[k] += weight*count(v < 0 && !spelling.IsMissingCode(v)) - count(v > 0)
		signed[k] = lead[k] > 0
	}
	return signed
}

func sameValues(t *table.Table, j, k int) bool {
	for i, r := range t.Rows {
		a, _, errA := t.Number(i, j)
		b, _, errB := t.Number(i, k)
		if r.Cells[j] != r.Cells[k] && (errA != nil || errB != nil || !same(a, b)) {
			return false
		}
	}
	return true
}

// warnOfOtherDates points at a series with dates of its own, which --date-column overrules.
func warnOfOtherDates(t *table.Table, d table.Dating, skipped []int, account *table.Account) {
	for _, j := range skipped {
		if !t.Columns[j].IsDates() || d.Columns == nil || heading.EventDates.Has(t.Columns[j].Name) {
			continue
		}
		if i := slices.IndexFunc(t.Rows, func(r grid.Record) bool { return r.Cells[j] != r.Cells[d.Columns[0]] }); i >= 0 {
			account.Warnf("%v", t.CellError(i, j, "this date is not used; if it belongs to a series, that series is read under the wrong dates"))
			return
		}
	}
}
