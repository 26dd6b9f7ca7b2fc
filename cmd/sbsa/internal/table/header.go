package table

import (
	"slices"
	"strconv"
	"strings"
)

// width is the number of columns that the first rows fill.
func (b block) width() (n int) {
	for _, r := range b.rows[:min(len(b.rows), 50)] {
		n = max(n, r.width())
	}
	return n
}

// header returns the last lines above the rows, if they name columns.
func (b block) header() []record {
	const mostRows = 6
	var header []record
	width, below := b.width(), b.rows[0]
	for i := len(b.above) - 1; i >= max(0, len(b.above)-2*mostRows) && len(header) < mostRows; i-- {
		r := b.above[i]
		if r.isRemark() {
			below = r
			continue
		}
		named := slices.ContainsFunc(header, func(h record) bool { return !h.isUnits() && (h.filled() > 1 || width == 1) })
		if len(header) > 0 && !adjacent(r, below) || named && (width == 1 || r.isData() || r.width() > widest(header)) {
			break
		}
		if r.filled() == 1 && !r.isLoneName(width, named) {
			break
		}
		header, below = append(header, r), r
	}
	if len(header) == 0 && len(b.above) > 0 {
		return b.above[len(b.above)-1].asCommentedHeader(b.rows[0])
	}
	slices.Reverse(header)
	return header
}

// isLoneName tells a header row with one cell from a title.
func (r record) isLoneName(width int, named bool) bool {
	if r.cells[0] == "" {
		return true
	}
	return !named && (width == 1 || dateWords.has(r.cells[0]) || width == 2 && len(r.cells) == 1 && !strings.Contains(r.cells[0], " "))
}

// asCommentedHeader reads "# x,y", as NumPy writes a header.
func (r record) asCommentedHeader(row record) []record {
	if !strings.HasPrefix(r.cells[0], "#") {
		return nil
	}
	cells := slices.Clone(r.cells)
	if cells[0] = trim(cells[0][1:]); cells[0] == "" && len(cells) > len(row.cells) {
		cells = cells[1:]
	}
	if h := (record{r.line, cells}); h.width() == row.width() && !h.isData() {
		return []record{h}
	}
	return nil
}

func widest(records []record) (n int) {
	for _, r := range records {
		n = max(n, r.width())
	}
	return n
}

func (b block) hasFullHeader() bool {
	width := b.width()
	return slices.ContainsFunc(b.header(), func(r record) bool {
		return r.filled() >= max(1, width-1) && (r.width() >= width || width > 2 && len(r.cells) < width)
	})
}

// namesColumns reports whether r is a header in spite of its numbers, as in
// "octane,900,902" or pandas' ",0,1,2".
func namesColumns(r record, rows []record) bool {
	if r.filled() == 2 && !allDigits(r.cells[r.width()-1]) && r.isNamed() {
		return false // a name and its value, above names that are numbers
	}
	rows = rows[:min(len(rows), 5)]
	counting, next := r.filled() > 1, 0
	for j, cell := range r.cells {
		over := func(k func(cellKind) bool) bool {
			return !slices.ContainsFunc(rows, func(row record) bool { return !k(kindOf(row.cell(j))) })
		}
		switch k := kindOf(cell); {
		case k == textCell && !isSpoiltNumber(cell) && over(cellKind.isValue),
			k == dateCell && j > 0 && over(func(k cellKind) bool { return k == numberCell }),
			cell == "" && j == 0 && over(func(k cellKind) bool { return k == dateCell }):
			return true
		}
		if cell != "" {
			counting, next = counting && cell == strconv.Itoa(next), next+1
		}
	}
	return counting && (next > 2 || r.cells[0] == "") &&
		!slices.ContainsFunc(rows, func(row record) bool { return allDigits(row.cell(r.width() - 1)) })
}

// isSpoiltNumber recognises "about 1.5" and "12.3*", which are not names.
func isSpoiltNumber(cell string) bool {
	from, to := strings.IndexAny(cell, "0123456789"), strings.LastIndexAny(cell, "0123456789")
	if from < 0 {
		return false
	}
	n, ok := scanNumber(cell[from : to+1])
	before, after := strings.TrimRight(cell[:from], "-"), cell[to+1:]
	return ok && (n.marked || key(before+after) == "" || after == "" && strings.HasSuffix(before, " "))
}

// isUnits reports whether r is a row such as ",USD,USD" or "[s],[mV]".
func (r record) isUnits() bool {
	return !slices.ContainsFunc(r.cells, func(c string) bool {
		bracketed := strings.HasPrefix(c, "(") && strings.HasSuffix(c, ")") || strings.HasPrefix(c, "[") && strings.HasSuffix(c, "]")
		return !bracketed && key(c) != "" && !unitWords.has(c)
	})
}
