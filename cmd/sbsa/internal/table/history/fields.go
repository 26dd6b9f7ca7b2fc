package history

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/phrase"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
)

// assetsAndFields splits the columns' names where they are several fields of
// each asset: on two header rows, as in "AAPL.Close", or as the "Open, Close"
// of a single asset. Otherwise fields is nil.
func assetsAndFields(t *table.Table, values []int) (assets, fields []string) {
	labels := t.Labels(values)
	assets, fields = make([]string, len(values)), make([]string, len(values))
	stacked, joined, bare := 0, 0, 0
	for k, j := range values {
		if c := t.Columns[j]; c.Field != "" {
			assets[k], fields[k] = c.Name, c.Field
			stacked++
		} else if assets[k], fields[k] = heading.SplitField(labels[k]); fields[k] != "" {
			joined++
		} else if heading.IsField(labels[k]) {
			bare++
		}
	}
	n := len(values)
	switch {
	case stacked > 0, 2*joined > n && len(table.Distinct(fields)) > 1 && len(table.Distinct(assets)) < n:
		return assets, fields
	// LOW and OPEN are also tickers, and Value is a style, so a price must be there.
	case 2*bare > n && slices.ContainsFunc(labels, func(s string) bool { return heading.IsPreferredField(s) && heading.Key(s) != "value" }):
		for k := range assets {
			assets[k] = strings.TrimSuffix(filepath.Base(t.Name), filepath.Ext(t.Name))
		}
		return assets, labels
	}
	return labels, nil
}

// chooseField returns the one of fields that --value names, or else the best.
func chooseField(t *table.Table, fields []string) (string, error) {
	if t.Options.Value != "" {
		for _, f := range fields {
			if heading.Key(f) == heading.Key(t.Options.Value) {
				return f, nil
			}
		}
		return "", fmt.Errorf("--value %s: there are no such values; choose from %s", phrase.Quoted(t.Options.Value), phrase.Listed(fields))
	}
	best := slices.MinFunc(fields, func(a, b string) int {
		rankA, _ := heading.FieldRank(a)
		rankB, _ := heading.FieldRank(b)
		return rankA - rankB
	})
	if len(fields) > 1 && !heading.IsPreferredField(best) {
		return "", fmt.Errorf("the prices or returns may be any of %s; choose with --value", phrase.Listed(fields))
	}
	return best, nil
}
