// Package grid splits a file into cells: delimited or fixed-width text, or a sheet
// of an xlsx workbook.
package grid

import (
	"errors"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

// Options override what is detected. Each is the value of the flag of that name, or empty.
type Options struct{ Encoding, Separator, Decimal, Sheet string }

// A Grid is the cells of a file.
type Grid struct {
	Records   []Record
	Separator Separator
	Date1904  bool   // the workbook counts days from 1904
	Format    string // for a note, such as "UTF-8 text, comma-separated"
}

// Read splits the content of a file, which it may overwrite. Of a workbook's
// sheets it takes the first that is wanted.
func Read(data []byte, opts Options, wanted func([]Record) bool) (Grid, error) {
	if isWorkbook(data) {
		return readWorkbook(data, opts, wanted)
	}
	return readText(data, opts)
}

// ReadWords splits a file that may have no number in it, by the first separator that divides most of its lines.
func ReadWords(data []byte, opts Options) ([]Record, error) {
	if isWorkbook(data) {
		g, err := readWorkbook(data, opts, func(records []Record) bool { return len(records) > 1 })
		return g.Records, err
	}
	text, _, err := textfile.Decode(data, opts.Encoding)
	if err != nil {
		return nil, err
	}
	text, _ = cutDeclaration(text)
	for _, sep := range separators {
		records, err := split(text, sep)
		if err != nil {
			return nil, err
		}
		divided := 0
		for _, r := range records {
			if r.Filled() > 1 {
				divided++
			} else if r.Filled() == 1 && !r.IsRemark() && len(r.Cells) == 1 {
				divided--
			}
		}
		if divided > 0 || sep == oneColumn {
			return records, nil
		}
	}
	return nil, errors.New("no separator divides the lines")
}
