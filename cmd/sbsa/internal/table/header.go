package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// width is the number of columns that the first rows fill.
func (b block) width() (n int) {
	for _, r := range b.rows[:min(len(b.rows), 50)] {
		n = max(n, r.Width())
	}
	return n
}

// header returns the last lines above the rows, if they name columns.
func (b block) header() []grid.Record {
	const mostRows = 6
	var header []grid.Record
	width, below := b.width(), b.rows[0]
	for i := len(b.above) - 1; i >= max(0, len(b.above)-2*mostRows) && len(header) < mostRows; i-- {
		r := b.above[i]
		if r.IsRemark() {
			below = r
			continue
		}
		named := slices.ContainsFunc(header, func(h grid.Record) bool { return !h.IsUnits() && (h.Filled() > 1 || width == 1) })
		if len(header) > 0 && !adjacent(r, below) || named && (width == 1 || r.IsData() || r.Width() > widest(header)) {
			break
		}
		if r.Filled() == 1 && !isLoneName(r, width, named) {
			break
		}
		header, below = append(header, r), r
	}
	if len(header) == 0 && len(b.above) > 0 {
		return asCommentedHeader(b.above[len(b.above)-1], b.rows[0])
	}
	slices.Reverse(header)
	return header
}

// isLoneName tells a header row with one cell from a title.
func isLoneName(r grid.Record, width int, named bool) bool {
	if r.Cells[0] == "" {
		return true
	}
	return !named && (width == 1 || heading.Dates.Has(r.Cells[0]) || width == 2 && len(r.Cells) == 1 && !strings.Contains(r.Cells[0], " "))
}

// asCommentedHeader reads "# x,y", as NumPy writes a header.
func asCommentedHeader(r, row grid.Record) []grid.Record {
	if !strings.HasPrefix(r.Cells[0], "#") {
		return nil
	}
	cells := slices.Clone(r.Cells)
	if cells[0] = spelling.Trim(cells[0][1:]); cells[0] == "" && len(cells) > len(row.Cells) {
		cells = cells[1:]
	}
	if h := (grid.Record{Line: r.Line, Cells: cells}); h.Width() == row.Width() && !h.IsData() {
		return []grid.Record{h}
	}
	return nil
}

func widest(records []grid.Record) (n int) {
	for _, r := range records {
		n = max(n, r.Width())
	}
	return n
}

func (b block) hasFullHeader() bool {
	width := b.width()
	return slices.ContainsFunc(b.header(), func(r grid.Record) bool {
		return r.Filled() >= max(1, width-1) && (r.Width() >= width || width > 2 && len(r.Cells) < width)
	})
}

// namesColumns reports whether r is a header in spite of its numbers, as in
// "octane,900,902" or pandas' ",0,1,2".
func namesColumns(r grid.Record, rows []grid.Record) bool {
	if r.Filled() == 2 && !spelling.AllDigits(r.Cells[r.Width()-1]) && r.IsNamed() {
		return false // a name and its value, above names that are numbers
	}
	rows = rows[:min(len(rows), 5)]
	counting, next := r.Filled() > 1, 0
	for j, cell := range r.Cells {
		over := func(k func(spelling.Kind) bool) bool {
			return !slices.ContainsFunc(rows, func(row grid.Record) bool { return !k(spelling.KindOf(row.Cell(j))) })
		}
		switch k := spelling.KindOf(cell); {
		case k == spelling.Text && !isSpoiltNumber(cell) && over(spelling.Kind.IsValue),
			k == spelling.Date && j > 0 && over(func(k spelling.Kind) bool { return k == spelling.Number }),
			cell == "" && j == 0 && over(func(k spelling.Kind) bool { return k == spelling.Date }):
			return true
		}
		if cell != "" {
			counting, next = counting && cell == strconv.Itoa(next), next+1
		}
	}
	return counting && (next > 2 || r.Cells[0] == "") &&
		!slices.ContainsFunc(rows, func(row grid.Record) bool { return spelling.AllDigits(row.Cell(r.Width() - 1)) })
}

// isSpoiltNumber recognises "about 1.5" and "12.3*", which are not names.
func isSpoiltNumber(cell string) bool {
	from, to := strings.IndexAny(cell, "0123456789"), strings.LastIndexAny(cell, "0123456789")
	if from < 0 {
		return false
	}
	n, ok := spelling.ScanNumber(cell[from : to+1])
	before, after := strings.TrimRight(cell[:from], "-"), cell[to+1:]
	return ok && (n.Marked || heading.Key(before+after) == "" || after == "" && strings.HasSuffix(before, " "))
}
