package history

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// keys are the columns that say what a row of a long table is about, or -1 where there is none.
type keys struct {
	identity int // tells the assets apart
	name     int // names them; the same column, unless the identity is a number beside a ticker
	field    int // says Close or Volume, in a table with a row for each
}

func (k keys) has(j int) bool { return j == k.identity || j == k.name || j == k.field }

// A candidate is a column that may say which asset a row is about.
type candidate struct {
	column   int
	distinct int // values
	apart    int // pairs of a value and a date
	named    int // 2 if it is headed Ticker, 1 if by another word for an asset
}

func findKeys(t *table.Table, d table.Dating) (keys, error) {
	k := keys{-1, -1, slices.IndexFunc(t.Columns, func(c table.Column) bool { return holdsFields(t, c) })}
	if t.Options.AssetColumn != "" {
		j, err := t.Lookup(t.Options.AssetColumn, "--asset-column")
		if k.identity, k.name = j, j; k.field == j {
			k.field = -1
		}
		return k, err
	}
	found := candidates(t, d, k.field)
	if len(found) == 0 {
		return k, nil
	}
	// Of the columns that tell most rows of a day apart, the one that changes least
	// follows the assets best. A permanent identifier never changes.
	permanent := func(c candidate) int { return count(heading.Permanent.Has(t.Columns[c.column].Name)) }
	identity := slices.MaxFunc(found, func(a, b candidate) int {
		named := min(a.named, 1)
		return cmp.Or(a.apart-b.apart, permanent(a)-permanent(b), named-min(b.named, 1), (2*named-1)*(b.distinct-a.distinct), a.named-b.named)
	})
	k.identity, k.name = identity.column, identity.column
	if i := slices.IndexFunc(found, func(c candidate) bool { return c.named == 2 && 2*c.distinct > identity.distinct }); i >= 0 && identity.named < 2 {
		k.name = found[i].column
	} else if i := slices.IndexFunc(found, func(c candidate) bool {
		return c.named == 1 && c.distinct == identity.distinct && c.apart == identity.apart
	}); i >= 0 && identity.named == 1 {
		k.name = found[i].column
	}
	return k, nil
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// holdsFields recognises a column whose cells are PX_LAST, PX_VOLUME and the like.
func holdsFields(t *table.Table, c table.Column) bool {
	if !c.IsText() || heading.Corner.Has(c.Name) {
		return false
	}
	const mostFields = 100
	names := table.Distinct(t.Texts(slices.Index(t.Columns, c)))
	if len(names) == 1 && len(t.Where(table.Column.IsNumeric)) > 1 {
		return false // a remark on a wide table
	}
	return len(names) <= mostFields && heading.AreFields(names) &&
		(heading.FieldColumns.Has(c.Name) || slices.ContainsFunc(names, func(s string) bool { return heading.FieldOf(s).Sure }))
}

func candidates(t *table.Table, d table.Dating, field int) (found []candidate) {
	days := map[int64]bool{}
	for _, when := range d.Times {
		days[when.Truncate(table.Day).Unix()] = true
	}
	repeated := 4*len(days) <= 3*len(t.Rows)
	// With no date repeated, a column of tickers makes a long table of one asset.
	if !repeated && len(t.Where(table.Column.IsNumeric)) > 2 && !slices.ContainsFunc(t.Names(), heading.IsField) {
		return nil
	}
	for j, c := range t.Columns {
		named := heading.Assets.Has(c.Name) || heading.Permanent.Has(c.Name)
		// Numbers may be prices, under a name such as Fund, unless dates are repeated.
		worded := c.Count[spelling.Text] > 0 && !(c.Count[spelling.Number] > c.Count[spelling.Text] && !heading.Corner.Has(c.Name))
		if j == field || slices.Contains(d.Columns, j) || !(named && worded || heading.Permanent.Has(c.Name) || repeated && (named || c.IsText())) {
			continue
		}
		if next := rate(t, d, j); next.distinct > 1 || named && next.distinct == 1 {
			next.named = count(named) + count(named && heading.Corner.Has(c.Name))
			// A number of its own for each row is no asset.
			if !repeated || next.distinct < len(t.Rows) || len(days) == 1 {
				found = append(found, next)
			}
		}
	}
	return found
}

// rate counts the values of column j. A column with blanks tells fewer rows apart.
func rate(t *table.Table, d table.Dating, j int) candidate {
	ids, pairs := map[string]int64{}, make([]int64, 0, len(t.Rows))
	for i, r := range t.Rows {
		id, ok := ids[r.Cells[j]]
		if r.Cells[j] == "" {
			continue
		} else if !ok {
			id = int64(len(ids))
			ids[r.Cells[j]] = id
		}
		pairs = append(pairs, id<<32+d.Times[i].Truncate(table.Day).Unix()/int64(table.Day.Seconds()))
	}
	slices.Sort(pairs)
	return candidate{column: j, distinct: len(ids), apart: len(slices.Compact(pairs))}
}

func longLayout(t *table.Table, d table.Dating, k keys, values []int, account *table.Account) (layout, error) {
	var columns []series
	for _, j := range values {
		s := series{column: j}
		s.setField("", cmp.Or(t.Columns[j].Field, t.Columns[j].Label()))
		columns = append(columns, s)
	}
	all, seriesOf, err := longSeries(t, d, k, account)
	if err != nil {
		return layout{}, err
	}
	// --value names a column, or else a field among the rows.
	ofColumns, ofRows := t.Options.Value, ""
	if strings.EqualFold(ofColumns, everyColumn) {
		ofColumns = ""
	}
	melted := k.field < 0 && len(values) == 1 && t.Options.AssetColumn == "" && !strings.EqualFold(t.Options.Value, everyColumn) && heading.FieldColumns.Has(t.Columns[k.name].Name)
	if _, err := bestField(columns, ofColumns); err != nil && ofColumns != "" && (melted || k.field >= 0) {
		ofColumns, ofRows = "", ofColumns
	}
	best, err := bestField(columns, ofColumns)
	if err != nil {
		return layout{}, err
	}
	if melted {
		signed := signs(t, best.column, seriesOf, len(all))
		for i := range all {
			all[i].signed = func() bool { return signed[i] }
		}
		splitLabels(all)
	}
	chosen, field, err := choose(all, ofRows, account)
	if err != nil {
		return layout{}, err
	}
	l := layout{field: cmp.Or(field, best.field), columns: []int{best.column}, assetOf: seriesOf, unnamed: all[chosen[0]].asset == ""}
	place := slices.Repeat([]int{-1}, len(all))
	for _, i := range chosen {
		place[i], l.assets = len(l.assets), append(l.assets, cmp.Or(all[i].asset, AssetName(t.Name)))
	}
	for row, i := range seriesOf {
		l.assetOf[row] = place[i]
	}
	for _, s := range all {
		l.labels = append(l.labels, s.label)
	}
	switch {
	case d.Columns == nil && len(l.assets) > 1:
		return l, errors.New("a long table needs a column of dates; name it with --date-column")
	case l.unnamed:
		account.Notef("the rows are the fields of one security, which is named for its file; values in %s (--value chooses)", phrase.Quoted(l.field))
	default:
		account.Notef("long table: %s named in column %s, values in %s (--value chooses)", phrase.Counted(len(l.assets), "asset"), t.ColumnName(k.name), phrase.Quoted(l.field))
	}
	return l, nil
}

// longSeries returns a series for each pair of an asset and a field, and the series of each row.
func longSeries(t *table.Table, d table.Dating, k keys, account *table.Account) (all []series, seriesOf []int, err error) {
	names, err := assetNames(t, d, k, account)
	if err != nil {
		return nil, nil, err
	}
	index := map[[2]string]int{}
	for _, r := range t.Rows {
		key := [2]string{names[cellAt(r.Cells, k.identity)], cellAt(r.Cells, k.field)}
		i, ok := index[key]
		if !ok {
			i, index[key], all = len(all), len(all), append(all, series{label: key[0]})
			all[i].setField(key[0], key[1])
		}
		seriesOf = append(seriesOf, i)
	}
	return all, seriesOf, nil
}

func cellAt(cells []string, j int) string {
	if j < 0 {
		return ""
	}
	return cells[j]
}

// assetNames gives each identifier its latest name. Where two share one, the identifier is added.
func assetNames(t *table.Table, d table.Dating, k keys, account *table.Account) (map[string]string, error) {
	names := map[string]string{}
	if k.identity < 0 {
		return names, nil
	}
	latest := map[string]int{} // the row
	for i, r := range t.Rows {
		id := r.Cells[k.identity]
		if id == "" {
			return nil, t.CellError(i, k.identity, "the asset's name is missing")
		}
		if before, ok := latest[id]; !ok || t.Rows[before].Cells[k.name] == "" || r.Cells[k.name] != "" && d.Times[i].After(d.Times[before]) {
			latest[id] = i
		}
	}
	owners := map[string]int{}
	for id, i := range latest {
		names[id] = table.CleanName(cmp.Or(t.Rows[i].Cells[k.name], id))
		owners[names[id]]++
	}
	if k.name == k.identity {
		foldCase(t, d, k.identity, names, account)
	} else {
		for id, name := range names {
			if owners[name] > 1 {
				names[id] = fmt.Sprintf("%s (%s)", name, id)
			}
		}
		account.Notef("each asset is followed by column %s, and has its latest name (--asset-column chooses)", t.ColumnName(k.identity))
	}
	return names, nil
}

// foldCase gives one name to the spellings in column j that differ only in letter case,
// unless they share a date, as two classes of shares such as RDSa and RDSA would.
func foldCase(t *table.Table, d table.Dating, j int, names map[string]string, account *table.Account) {
	spellings := map[string]int{}
	for id := range names {
		spellings[strings.ToLower(id)]++
	}
	if len(spellings) == len(names) {
		return
	}
	type place struct {
		key  string
		when int64
	}
	first, seen, distinct := map[string]string{}, map[place]string{}, map[string]bool{}
	for i, r := range t.Rows {
		id := r.Cells[j]
		if at := (place{strings.ToLower(id), d.Times[i].Unix()}); spellings[at.key] > 1 {
			first[at.key], seen[at] = cmp.Or(first[at.key], names[id]), cmp.Or(seen[at], id)
			distinct[at.key] = distinct[at.key] || seen[at] != id
		}
	}
	var folded []string
	for id := range names {
		if key := strings.ToLower(id); spellings[key] > 1 && !distinct[key] {
			names[id], folded = first[key], append(folded, first[key])
		}
	}
	if slices.Sort(folded); folded != nil {
		account.Notef("written in several letter cases, and each taken for one asset: %s", phrase.Listed(slices.Compact(folded)))
	}
}
