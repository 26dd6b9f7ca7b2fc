package table

import (
	"fmt"
	"io"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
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
		if r.Filled() == 0 || r.IsRemark() {
			continue
		}
		row := TextRow{r.Line, make([]string, width)}
		for j := range row.Cells {
			row.Cells[j] = CleanName(r.Cell(j))
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", name)
	}
	return rows, nil
}

func textRecords(r io.Reader, opts Options) ([]grid.Record, error) {
	if err := opts.normalize(); err != nil {
		return nil, err
	}
	data, err := textfile.ReadOne(r)
	if err != nil {
		return nil, err
	}
	return grid.ReadWords(data, opts.grid())
}
