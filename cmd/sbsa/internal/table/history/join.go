package history

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A source is a table whose dates and layout are known.
type source struct {
	*table.Table
	layout
	dating  table.Dating
	account table.Account

	before int   // the rows of the sources before it
	place  []int // of each of its assets in the panel
}

// newSources lays out the tables, but for those among several that hold only another field, such as dividends.
func newSources(tables []*table.Table) (sources []*source, err error) {
	tables, unused := chooseFile(tables)
	var refusal error
	for _, t := range tables {
		for _, part := range t.SideBySide() {
			switch s, err := newSource(part); {
			case err == nil:
				sources = append(sources, s)
			case errors.As(err, new(noPriceError)) && len(tables) > 1:
				refusal, unused = err, append(unused, t.Name)
			case errors.Is(err, ErrUndated) && sources != nil:
				return nil, fmt.Errorf("%s: it has no column of dates, unlike the files before it (--drop %s leaves the file out)", t.Name, AssetName(t.Name))
			default:
				return nil, err
			}
		}
	}
	if sources == nil {
		return nil, refusal
	} else if unused != nil {
		sources[0].account.Warnf("other files are left out, as they hold other fields than the prices or returns in use: %s", phrase.Listed(unused))
	}
	if len(tables) > 1 {
		nameForFiles(sources)
	}
	return sources, checkFields(sources)
}

func newSource(t *table.Table) (*source, error) {
	if u, ok := t.Transposed(); ok {
		t = u
	}
	t, err := chooseRows(t)
	if err != nil {
		return nil, err
	}
	s := &source{Table: t, account: t.Account.Clone()}
	if s.dating, err = t.Dates(); errors.Is(err, table.ErrNoDates) {
		s.dating, err = inventDates(t, &s.account)
	}
	if err == nil {
		s.layout, err = layoutOf(t, s.dating, &s.account)
	}
	return s, t.Named(err)
}

// AssetName returns the name of the asset that a file is named for.
func AssetName(path string) string {
	name := textfile.UnpackedName(filepath.Base(path))
	return table.CleanName(strings.TrimSuffix(name, filepath.Ext(name)))
}

// nameForFiles names the single asset of a table for its file, where the heading of its
// column names none: it is a field, or heads another file's column on the same dates.
func nameForFiles(sources []*source) {
	alike := map[string][]*source{}
	for _, s := range sources {
		if len(s.assets) == 1 && s.assetOf == nil && !s.unnamed {
			alike[s.assets[0]] = append(alike[s.assets[0]], s)
		}
	}
	for name, group := range alike {
		if group[0].Columns[group[0].columns[0]].Name == "" || heading.Key(name) == "value" || overlap(group) {
			for _, s := range group {
				s.assets[0], s.unnamed = AssetName(s.Name), true
			}
		}
	}
	// AAA/prices.csv and BBB/prices.csv are named for their folders.
	if !slices.ContainsFunc(sources, func(s *source) bool { return !s.unnamed || s.assets[0] != sources[0].assets[0] }) &&
		(heading.IsField(sources[0].assets[0]) || heading.Histories.Has(sources[0].assets[0])) && overlap(sources) {
		for _, s := range sources {
			s.assets[0] = table.CleanName(filepath.Base(filepath.Dir(s.Name)))
		}
	}
}

// overlap reports whether the sources cover much the same dates, as files that each hold a year do not.
func overlap(sources []*source) bool {
	var dates []int64
	shortest := len(sources[0].Rows)
	for _, s := range sources {
		for _, when := range s.dating.Times {
			dates = append(dates, when.Unix())
		}
		shortest = min(shortest, len(s.Rows))
	}
	slices.Sort(dates)
	return len(sources) > 1 && 2*(len(dates)-len(slices.Compact(dates))) > shortest
}

// checkFields refuses files of prices beside files of returns.
func checkFields(sources []*source) error {
	var first [2]*source // with prices, and with returns
	for _, s := range sources {
		if role := heading.FieldOf(s.field).Role; role.GivesReturns() && heading.Key(s.field) != "value" && first[count(role.IsReturn())] == nil {
			first[count(role.IsReturn())] = s
		}
	}
	if prices, returns := first[0], first[1]; prices != nil && returns != nil {
		return fmt.Errorf("%s has prices (%s), but %s has returns (%s); all files must have one or the other, which --value may choose",
			prices.Name, phrase.Quoted(prices.field), returns.Name, phrase.Quoted(returns.field))
	}
	return nil
}

// joinAccounts tells how the first source was read, and what to beware of in any.
func joinAccounts(sources []*source, files int) table.Account {
	if len(sources) == 1 {
		return sources[0].account
	}
	var account table.Account
	var fields, warnings []string
	for _, s := range sources {
		fields = append(fields, s.field)
		for _, text := range s.account.Warnings {
			warnings = append(warnings, s.Name+": "+text)
		}
	}
	if files > 1 {
		account.Notef("%d files, joined by date; the first is read thus", files)
	}
	for _, text := range sources[0].account.Notes {
		account.Notef("%s: %s", sources[0].Name, text)
	}
	if fields = table.Distinct(fields); len(fields) > 1 {
		account.Notef("the values are under different names: %s", phrase.Listed(fields))
	}
	const mostWarnings = 3
	if account.Warnings = warnings; len(warnings) > mostWarnings {
		account.Warnings = []string{fmt.Sprintf("%s (and %d more warnings on how files were read; read one alone to see its own)", warnings[0], len(warnings)-1)}
	}
	return account
}

// allDates returns the days of the sources, once each and in order.
func allDates(sources []*source) (dates []time.Time) {
	seen := map[int64]bool{}
	for _, s := range sources {
		for i, when := range s.dating.Times {
			if day := when.Truncate(table.Day); (s.assetOf == nil || s.assetOf[i] >= 0) && !seen[day.Unix()] {
				seen[day.Unix()], dates = true, append(dates, day)
			}
		}
	}
	slices.SortFunc(dates, time.Time.Compare)
	return dates
}
