package history

import (
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// isWide reports whether t has several columns of numbers, and none is named as a field.
func isWide(t *table.Table) bool {
	names := t.Labels(t.Where(table.Column.IsNumeric))
	return len(names) > 1 && !slices.ContainsFunc(names, func(name string) bool {
		f := heading.FieldOf(name)
		return f.Sure || f.Role.GivesReturns()
	})
}

func seriesOfFields(fields []string) []series {
	all := make([]series, len(fields))
	for k, field := range fields {
		all[k].column = k
		all[k].setField("", field)
	}
	return all
}

// chooseFile keeps one field of wide tables that are each named for theirs, as close.csv and volume.csv are.
func chooseFile(tables []*table.Table) (kept []*table.Table, unused []string) {
	var fields []string
	for _, t := range tables {
		if fields = append(fields, AssetName(t.Name)); len(tables) == 1 || !heading.IsField(AssetName(t.Name)) || !isWide(t) {
			return tables, nil
		}
	}
	// Files with different assets, such as value.csv and dividend.csv, are styles.
	best, err := bestField(seriesOfFields(fields), tables[0].Options.Value)
	if err != nil || slices.ContainsFunc(tables, func(t *table.Table) bool { return !slices.Equal(t.Names(), tables[0].Names()) }) {
		return tables, nil
	}
	for k, t := range tables {
		if fields[k] == best.field {
			u := *t
			u.Options.Value, kept = "", append(kept, &u)
		} else {
			unused = append(unused, t.Name)
		}
	}
	return kept, unused
}

// chooseRows keeps one field of a table with a column for each asset, and a row for each date and field.
func chooseRows(t *table.Table) (*table.Table, error) {
	j := slices.IndexFunc(t.Columns, func(c table.Column) bool { return holdsFields(t, c) })
	if j < 0 || !isWide(t) || len(t.Where(table.Column.IsText)) > 1 || t.Options.AssetColumn != "" ||
		slices.ContainsFunc(t.Names(), func(name string) bool { return heading.Assets.Has(name) && name != t.Columns[j].Label() }) {
		return t, nil
	}
	best, err := bestField(seriesOfFields(table.Distinct(t.Texts(j))), t.Options.Value)
	if err != nil {
		return nil, t.Named(err)
	}
	u := *t
	u.Account, u.Options.Value, u.Rows = t.Account.Clone(), "", nil
	u.Account.Notef("column %s names the fields, and the rows of %s are read (--value chooses)", t.ColumnName(j), phrase.Quoted(best.field))
	for _, r := range t.Rows {
		if r.Cells[j] == best.field {
			u.Rows = append(u.Rows, r)
		}
	}
	return &u, nil
}
