package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// column is what is known of a column before its values are read.
type column struct {
	number int    // its place in the file, from 1
	name   string // empty if it has none
	field  string // Close or Volume, if a header row of its own says so
	unit   string // from a row of units
	count  [cellKinds]int
}

func (c column) label() string {
	if c.name == "" {
		return fmt.Sprintf("column %d", c.number)
	}
	return strings.TrimSpace(c.name + " " + c.field)
}

// setColumns names the columns of b and squares its rows.
func (t *Table) setColumns(b block, sep separator) error {
	header, rows := t.settleHeader(b)
	if len(rows) == 0 {
		return fmt.Errorf("no rows of numbers follow the header on line %d", header[0].line)
	}
	top := rows[0].line
	if len(header) > 0 {
		top = header[0].line
	}
	t.setTitle(b.above, top)
	if n := len(b.above); len(header) == 0 && n > 0 && adjacent(b.above[n-1], rows[0]) && !b.above[n-1].isRemark() && t.opts.Header == "" {
		t.account.warnf("line %d was taken for a title, as it does not have a name for each column", b.above[n-1].line)
	}
	header = makeRoomForRowNames(header, rows, sep)
	width, err := t.checkWidths(header, rows, sep)
	if err != nil {
		return err
	}
	t.columns, t.rows = nameColumns(header, width), rows
	for i, r := range rows {
		if len(r.cells) < width {
			rows[i].cells = append(make([]string, 0, width), r.cells...)
		}
		rows[i].cells = rows[i].cells[:width]
		for j, cell := range rows[i].cells {
			t.columns[j].count[kindOf(cell)]++
		}
	}
	if t.dropEmptyColumns(); len(t.columns) == 0 {
		return fmt.Errorf("there are no values from line %d on", rows[0].line)
	}
	t.noteExtent(header)
	return nil
}

// settleHeader applies --header, and returns to the rows a first one that only
// looks like a second header because its number is spoilt.
func (t *Table) settleHeader(b block) (header, rows []record) {
	header, rows = b.header(), b.rows
	if t.opts.Header == "no" {
		return nil, slices.Concat(slices.DeleteFunc(header, func(r record) bool { return !r.isData() && !adjacent(r, rows[0]) }), rows)
	}
	if len(header) == 0 && t.opts.Header == "yes" {
		return rows[:1], rows[1:]
	}
	if k := b.spoiltNamedRows(); k > 0 {
		n := len(b.above) - k
		whole := block{b.above[:n], slices.Concat(b.above[n:], rows)}
		return whole.header(), whole.rows
	}
	if n := len(b.above); len(header) > 0 && t.opts.Header == "" {
		last := b.above[n-1]
		spoilt := slices.DeleteFunc(slices.Clone(last.cells), func(c string) bool { return c == "" || !isSpoiltNumber(c) })
		shorter := block{b.above[:n-1], slices.Concat([]record{last}, rows[:1])}
		if len(spoilt) == 1 && !last.isRemark() && adjacent(last, rows[0]) &&
			(n > 1 && adjacent(b.above[n-2], last) && shorter.hasFullHeader() || last.filled() == 1 && strings.ContainsAny(spoilt[0], ".,")) {
			return shorter.header(), slices.Concat([]record{last}, rows)
		}
	}
	return header, rows
}

// spoiltNamedRows counts the lines above the rows that are rows too. Where rows
// start with a name, one that has lost its number is all text, like a header.
func (b block) spoiltNamedRows() (count int) {
	below := b.rows[0]
	if !below.isNamed() {
		return 0
	}
	for i := len(b.above) - 1; i >= 0; i-- {
		r := b.above[i]
		if !adjacent(r, below) || r.isRemark() || r.isUnits() || r.cells[0] == "" || len(r.cells) != len(b.rows[0].cells) {
			break
		}
		if r.filled() >= b.rows[0].filled() {
			count = len(b.above) - 1 - i
		}
		if slices.ContainsFunc(r.cells, assetWords.has) {
			break
		}
		below = r
	}
	return count
}

func (t *Table) setTitle(above []record, top int) {
	var title []string
	for _, r := range above {
		if r.line < top {
			title = append(title, strings.Join(r.cells, " "))
		}
	}
	if t.title = strings.Join(title, "\n"); len(title) > 0 {
		t.account.notef("skipped %s of text above the table, from line %d (%s)", counted(len(title), "line"), above[0].line, quoted(above[0].lead()))
	}
}

// makeRoomForRowNames shifts a header that, as R and fixed-width files write
// it, has no name over a first column of dates, names or row numbers.
func makeRoomForRowNames(header, rows []record, sep separator) []record {
	width := widest(rows)
	if len(header) == 0 || slices.ContainsFunc(header, func(h record) bool { return len(h.cells) >= width }) ||
		widest(header) != width-1 || dateWords.has(header[0].cells[0]) && kindOf(rows[0].cell(1)) != dateCell {
		return header
	}
	for i, r := range rows {
		if first := r.cells[0]; kindOf(first) == numberCell && (!allDigits(first) || i > 0 && first == rows[i-1].cells[0]) {
			return header
		}
	}
	if !slices.ContainsFunc(rows, func(r record) bool {
		return !allDigits(r.cell(width-1)) || !allDigits(strings.TrimPrefix(r.cell(width-2), "-"))
	}) && sep == commas {
		return header // decimal commas with no quotes would look the same
	}
	shifted := make([]record, len(header))
	for i, h := range header {
		shifted[i] = record{h.line, slices.Concat([]string{""}, h.cells)}
	}
	return shifted
}

// checkWidths returns the number of columns. A row with more cells has them
// under the wrong names; so may one with fewer, if blanks separate them.
func (t *Table) checkWidths(header, rows []record, sep separator) (int, error) {
	model := rows[0]
	if len(header) > 0 {
		model = slices.MaxFunc(header, func(a, b record) int { return cmp.Compare(len(a.cells), len(b.cells)) })
	}
	width := len(model.cells)
	if width*len(rows) > MaxCells {
		return 0, overLimit("cells", MaxCells)
	}
	short, usual := 0, widest(slices.Concat(header, rows[:1]))
	for _, r := range rows {
		if r.width() > width || len(r.cells) > width && r.width() > usual || sep == spaces && len(r.cells) < width {
			return 0, fmt.Errorf("line %d has %s, but line %d has %d; quote any cell that holds the separator, or give --separator",
				r.line, counted(max(r.width(), 1), "cell"), model.line, width)
		}
		if len(r.cells) < usual {
			if short++; short == 1 {
				t.account.warnf("line %d has only %s of %d; the rest of such a line is read as missing", r.line, counted(len(r.cells), "cell"), usual)
			}
		}
	}
	return width, nil
}

// dropEmptyColumns removes the columns with neither a name nor a value, which
// trailing separators and margins leave.
func (t *Table) dropEmptyColumns() {
	used := func(j int) bool {
		return t.columns[j].name != "" || slices.ContainsFunc(t.rows, func(r record) bool { return r.cells[j] != "" })
	}
	var keep []int
	for j := range t.columns {
		if used(j) {
			keep = append(keep, j)
		}
	}
	if len(keep) == len(t.columns) {
		return
	}
	for i, r := range t.rows {
		t.rows[i].cells = pick(r.cells, keep)
	}
	t.columns = pick(t.columns, keep)
}

// pick returns the elements of s at the given indices.
func pick[T any](s []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = s[i]
	}
	return picked
}

func (t *Table) noteExtent(header []record) {
	first, last := t.rows[0].line, t.rows[len(t.rows)-1].line
	heading := "no header"
	if n := len(header); n == 1 {
		heading = fmt.Sprintf("header on line %d", header[0].line)
	} else if n > 1 {
		heading = fmt.Sprintf("header on lines %d to %d", header[0].line, header[n-1].line)
	}
	t.account.notef("%s and %s on lines %d to %d; %s", counted(len(t.rows), "row"), counted(len(t.columns), "column"), first, last, heading)
	for i, r := range t.rows[1:] {
		if before := t.rows[i]; !adjacent(before, r) {
			say := t.account.notef
			if len(t.columns) == 1 {
				say = t.account.warnf // it may be a missing value
			}
			say("skipped %s with no data among the rows, the first after line %d", counted(last-first+1-len(t.rows), "line"), before.line)
			break
		}
	}
}
