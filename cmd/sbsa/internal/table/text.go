package table

import (
	"errors"
	"fmt"
	"io"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

// TextRow is a row of a table that may have no number in it.
type TextRow struct {
	Line  int
	Cells []string // all rows of a table have as many
}

// ReadText returns the rows of a table of names, such as assets and their
// sectors. Nothing in such a table tells a header from a row, so any header is
// among them. Blank lines and comments are not.
func ReadText(r io.Reader, name string, opts Options) ([]TextRow, error) {
	records, err := textRecords(r, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var rows []TextRow
	width := widest(records)
	for _, r := range records {
		if r.filled() == 0 || r.isRemark() {
			continue
		}
		row := TextRow{r.line, make([]string, width)}
		for j := range row.Cells {
			row.Cells[j] = cleanName(r.cell(j))
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", name)
	}
	return rows, nil
}

// textRecords splits a file by the first separator that divides most of its lines.
func textRecords(r io.Reader, opts Options) ([]record, error) {
	if err := opts.normalize(); err != nil {
		return nil, err
	}
	data, err := textfile.ReadAll(r)
	if err != nil {
		return nil, err
	}
	if isWorkbook(data) {
		return readWorkbook(data, opts, &Account{})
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
			if r.filled() > 1 {
				divided++
			} else if r.filled() == 1 && !r.isRemark() && len(r.cells) == 1 {
				divided--
			}
		}
		if divided > 0 || sep == oneColumn {
			return records, nil
		}
	}
	return nil, errors.New("no separator divides the lines")
}
