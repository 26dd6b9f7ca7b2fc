package history

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// everyColumn is the --value that takes each column for an asset, whatever its name.
const everyColumn = "all"

// A noPriceError names the only field of a table, which gives no returns.
type noPriceError string

func (e noPriceError) Error() string {
	return fmt.Sprintf("%s is neither a price nor a return; export one of those, or give --value %[1]s to read it all the same", phrase.Quoted(string(e)))
}

// bestField returns the one of all whose field --value names, or else the best.
func bestField(all []series, value string) (series, error) {
	var fields []string
	for _, s := range all {
		fields = append(fields, s.field)
	}
	fields = table.Distinct(fields)
	if value != "" {
		for _, key := range []func(string) string{strings.TrimSpace, heading.Key, heading.FieldKey} {
			if k := slices.IndexFunc(all, func(s series) bool { return s.field != "" && key(s.field) == key(value) }); k >= 0 {
				return all[k], nil
			}
		}
		return series{}, fmt.Errorf("--value %s: there are no such values; choose from %s", phrase.Quoted(value), phrase.Listed(fields))
	}
	best := slices.MinFunc(all, byRole)
	switch {
	case best.role().GivesReturns():
	case len(fields) > 1:
		return best, fmt.Errorf("the prices or returns may be any of %s; choose with --value", phrase.Listed(fields))
	case best.role() == heading.Other && (best.kind.Sure || heading.NoPrices.Has(best.field)):
		return best, noPriceError(best.field)
	}
	return best, nil
}

// choose returns the series that gives each asset's returns, as indices into all, and the name of their field.
func choose(all []series, value string, account *table.Account) (chosen []int, field string, err error) {
	fielded := 0
	for _, s := range all {
		if s.field != "" {
			fielded++
		}
	}
	if fielded == 0 && value != "" {
		return nil, "", fmt.Errorf("--value is %s, but the table has one column for each asset; if it is a long table, give --asset-column", phrase.Quoted(value))
	}
	best, err := bestField(all, value)
	if err != nil {
		return nil, "", err
	}
	key, size, served := heading.FieldKey(best.field), map[string]int{}, map[string]bool{}
	for _, s := range all {
		size[s.asset]++
	}
	// Failing the very field, an asset may have one as good, or a single column with no field.
	taken := make([]bool, len(all))
	for _, fits := range []func(series) bool{
		func(s series) bool { return s.field == best.field },
		func(s series) bool { return heading.FieldKey(s.field) == key },
		func(s series) bool { return value == "" && s.role() == best.role() && s.role().GivesReturns() },
		func(s series) bool {
			return value == "" && s.field == "" && size[s.asset] == 1 && 2*fielded <= len(all)
		},
	} {
		var found []string
		for k, s := range all {
			if !served[s.asset] && fits(s) && (s.asset != "" || best.asset == "") {
				taken[k], found = true, append(found, s.asset)
			}
		}
		for _, asset := range found {
			served[asset] = true
		}
	}
	var unused, lost []string
	for k, s := range all {
		switch {
		case taken[k]:
			chosen = append(chosen, k)
		case served[s.asset] || s.asset == "":
			unused = append(unused, s.field)
		case best.field == "":
			lost = append(lost, s.label)
		default:
			lost = append(lost, s.asset)
		}
	}
	if unused = table.Distinct(unused); unused != nil {
		account.Notef("left out as fields, not assets: %s", phrase.Listed(unused))
	}
	if lost != nil && best.field == "" {
		account.Warnf("left out as fields, though no asset goes with them: %s; --value %s reads every column as an asset", phrase.Listed(lost), everyColumn)
	} else if lost != nil {
		account.Warnf("left out for having no %s: %s", phrase.Quoted(best.field), phrase.Listed(table.Distinct(lost)))
	}
	return chosen, best.field, nil
}
