package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Options override what the reader detects; the zero value detects everything.
// Each field takes the value of a command-line flag as the user typed it, and
// error messages name those flags.
type Options struct {
	// Encoding is --encoding NAME: utf-8, utf-16le, windows-1252, shift_jis or
	// any other label of the WHATWG Encoding Standard.
	Encoding string
	// Separator is --separator comma|semicolon|tab|pipe|space|none, where
	// space means fixed-width or blank-separated, and none a single column.
	Separator string
	// Decimal is --decimal point|comma.
	Decimal string
	// Sheet is --sheet NAME: a workbook's sheet, by name or by number from 1.
	Sheet string
	// Table is --table N: which of the file's tables to read, from 1.
	Table int
	// Header is --header yes|no: whether the table starts with column names.
	Header string

	// KeepMissing makes a missing value of a series NaN, and not an error.
	KeepMissing bool
	// Spacing is the column of a series' positions, as --spacing names it.
	Spacing string
	// SkipIncomplete is --skip-incomplete: leave out the samples that miss a value.
	SkipIncomplete bool

	// DateColumn is --date-column NAME: the column of dates.
	DateColumn string
	// DateOrder is --date-order dmy|mdy|ymd, for dates such as 01/02/03.
	DateOrder string
	// Duplicates is --duplicates first|last: the row to keep when a date is
	// repeated with different values.
	Duplicates string
	// AssetColumn is --asset-column NAME: the column that names the asset in a
	// long table, which has a row for each asset and date.
	AssetColumn string
	// Value is --value NAME: the column of a long table, or the field (Close,
	// Open) of a wide one, that holds the prices or returns.
	Value string
	// Units is --units prices|fractions|percent.
	Units string
	// Frequency is --frequency daily|weekly|monthly|quarterly|yearly: how far apart
	// rows with no dates are, or how often to sample dated ones.
	Frequency string
	// Spikes is --spikes keep|missing, for prices that jump and soon jump back.
	Spikes string
	// Drop names the assets of a market whose cells are not to be read.
	Drop []string
	// Cash names a column of a wide table that is read, though it looks like a field.
	Cash string
}

// The values of [Options.Units].
const (
	Prices    = "prices"
	Fractions = "fractions"
	Percent   = "percent"
)

// normalize folds the case of the options that are a choice, and checks them.
func (o *Options) normalize() error {
	for _, c := range []struct {
		flag    string
		value   *string
		choices []string
	}{
		{"separator", &o.Separator, []string{"comma", "semicolon", "tab", "pipe", "space", "none"}},
		{"decimal", &o.Decimal, []string{"point", "comma"}},
		{"header", &o.Header, []string{"yes", "no"}},
		{"date-order", &o.DateOrder, []string{spelling.DayFirst, spelling.MonthFirst, spelling.YearFirst}},
		{"duplicates", &o.Duplicates, []string{"first", "last"}},
		{"spikes", &o.Spikes, []string{"keep", "missing"}},
		{"units", &o.Units, []string{Prices, Fractions, Percent}},
	} {
		*c.value = strings.ToLower(*c.value)
		if *c.value != "" && !slices.Contains(c.choices, *c.value) {
			return fmt.Errorf("--%s is %q; it must be one of %s", c.flag, *c.value, phrase.Listed(c.choices))
		}
	}
	if o.Table < 0 {
		return fmt.Errorf("--table is %d; tables are numbered from 1", o.Table)
	}
	return nil
}

func (o *Options) grid() grid.Options {
	return grid.Options{Encoding: o.Encoding, Separator: o.Separator, Decimal: o.Decimal, Sheet: o.Sheet}
}
