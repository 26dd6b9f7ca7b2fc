package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Column is what is known of a column before its values are read.
type Column struct {
	Number int    // its place in the file, from 1
	Name   string // empty if it has none
	Field  string // Close or Volume, if a header row of its own says so
	Unit   string // from a row of units
	Count  [spelling.Kinds]int
}

// Label returns the name and the field, or "column N" if there is no name.
func (c Column) Label() string {
	if c.Name == "" {
		return fmt.Sprintf("column %d", c.Number)
	}
	return strings.TrimSpace(c.Name + " " + c.Field)
}

// setColumns names the columns of b and squares its rows.
func (t *Table) setColumns(b block, sep grid.Separator) error {
	header, rows := t.settleHeader(b)
	if len(rows) == 0 {
		return fmt.Errorf("no rows of numbers follow the header on line %d", header[0].Line)
	}
	top := rows[0].Line
	if len(header) > 0 {
		top = header[0].Line
	}
	t.setTitle(b.above, top)
	if n := len(b.above); len(header) == 0 && n > 0 && adjacent(b.above[n-1], rows[0]) && !b.above[n-1].IsRemark() && t.Options.Header == "" {
		t.Account.Warnf("line %d was taken for a title, as it does not have a name for each column", b.above[n-1].Line)
	}
	header = makeRoomForRowNames(header, rows, sep)
	width, err := t.checkWidths(header, rows, sep)
	if err != nil {
		return err
	}
	t.Columns, t.Rows = nameColumns(header, width), rows
	for i, r := range rows {
		if len(r.Cells) < width {
			rows[i].Cells = append(make([]string, 0, width), r.Cells...)
		}
		rows[i].Cells = rows[i].Cells[:width]
		for j, cell := range rows[i].Cells {
			t.Columns[j].Count[spelling.KindOf(cell)]++
		}
	}
	if t.dropEmptyColumns(); len(t.Columns) == 0 {
		return fmt.Errorf("there are no values from line %d on", rows[0].Line)
	}
	t.noteExtent(header)
	return nil
}

// settleHeader applies --header, and returns to the rows a first one that only
// looks like a second header because its number is spoilt.
func (t *Table) settleHeader(b block) (header, rows []grid.Record) {
	header, rows = b.header(), b.rows
	if t.Options.Header == "no" {
		return nil, slices.Concat(slices.DeleteFunc(header, func(r grid.Record) bool { return !r.IsData() && !adjacent(r, rows[0]) }), rows)
	}
	if len(header) == 0 && t.Options.Header == "yes" {
		return rows[:1], rows[1:]
	}
	if k := b.spoiltNamedRows(); k > 0 {
		n := len(b.above) - k
		whole := block{b.above[:n], slices.Concat(b.above[n:], rows)}
		return whole.header(), whole.rows
	}
	if n := len(b.above); len(header) > 0 && t.Options.Header == "" {
		last := b.above[n-1]
		spoilt := slices.DeleteFunc(slices.Clone(last.Cells), func(c string) bool { return c == "" || !isSpoiltNumber(c) })
		shorter := block{b.above[:n-1], slices.Concat([]grid.Record{last}, rows[:1])}
		if len(spoilt) == 1 && !last.IsRemark() && adjacent(last, rows[0]) &&
			(n > 1 && adjacent(b.above[n-2], last) && shorter.hasFullHeader() || last.Filled() == 1 && strings.ContainsAny(spoilt[0], ".,")) {
			return shorter.header(), slices.Concat([]grid.Record{last}, rows)
		}
	}
	return header, rows
}

// spoiltNamedRows counts the lines above the rows that are rows too. Where rows
// start with a name, one that has lost its number is all text, like a header.
func (b block) spoiltNamedRows() (count int) {
	below := b.rows[0]
	if !below.IsNamed() {
		return 0
	}
	for i := len(b.above) - 1; i >= 0; i-- {
		r := b.above[i]
		if !adjacent(r, below) || r.IsRemark() || r.IsUnits() || r.Cells[0] == "" || len(r.Cells) != len(b.rows[0].Cells) {
			break
		}
		if r.Filled() >= b.rows[0].Filled() {
			count = len(b.above) - 1 - i
		}
		if slices.ContainsFunc(r.Cells, heading.Assets.Has) {
			break
		}
		below = r
	}
	return count
}

func (t *Table) setTitle(above []grid.Record, top int) {
	var title []string
	for _, r := range above {
		if r.Line < top {
			title = append(title, strings.Join(r.Cells, " "))
		}
	}
	if t.Title = strings.Join(title, "\n"); len(title) > 0 {
		t.Account.Notef("skipped %s of text above the table, from line %d (%s)", phrase.Counted(len(title), "line"), above[0].Line, phrase.Quoted(above[0].Lead()))
	}
}

// makeRoomForRowNames shifts a header that, as R and fixed-width files write
// it, has no name over a first column of dates, names or row numbers.
func makeRoomForRowNames(header, rows []grid.Record, sep grid.Separator) []grid.Record {
	width := widest(rows)
	if len(header) == 0 || slices.ContainsFunc(header, func(h grid.Record) bool { return len(h.Cells) >= width }) ||
		widest(header) != width-1 || heading.Dates.Has(header[0].Cells[0]) && spelling.KindOf(rows[0].Cell(1)) != spelling.Date {
		return header
	}
	for i, r := range rows {
		if first := r.Cells[0]; spelling.KindOf(first) == spelling.Number && (!spelling.AllDigits(first) || i > 0 && first == rows[i-1].Cells[0]) {
			return header
		}
	}
	if !slices.ContainsFunc(rows, func(r grid.Record) bool {
		return !spelling.AllDigits(r.Cell(width-1)) || !spelling.AllDigits(strings.TrimPrefix(r.Cell(width-2), "-"))
	}) && sep == grid.Commas {
		return header // decimal commas with no quotes would look the same
	}
	shifted := make([]grid.Record, len(header))
	for i, h := range header {
		shifted[i] = grid.Record{Line: h.Line, Cells: slices.Concat([]string{""}, h.Cells)}
	}
	return shifted
}

// checkWidths returns the number of columns. A row with more cells has them
// under the wrong names; so may one with fewer, if blanks separate them.
func (t *Table) checkWidths(header, rows []grid.Record, sep grid.Separator) (int, error) {
	model := rows[0]
	if len(header) > 0 {
		model = slices.MaxFunc(header, func(a, b grid.Record) int { return cmp.Compare(len(a.Cells), len(b.Cells)) })
	}
	width := len(model.Cells)
	if width*len(rows) > grid.MaxCells {
		return 0, grid.OverLimit("cells", grid.MaxCells)
	}
	short, usual := 0, widest(slices.Concat(header, rows[:1]))
	for _, r := range rows {
		if r.Width() > width || len(r.Cells) > width && r.Width() > usual || sep == grid.Spaces && len(r.Cells) < width {
			return 0, fmt.Errorf("line %d has %s, but line %d has %d; quote any cell that holds the separator, or give --separator",
				r.Line, phrase.Counted(max(r.Width(), 1), "cell"), model.Line, width)
		}
		if len(r.Cells) < usual {
			if short++; short == 1 {
				t.Account.Warnf("line %d has only %s of %d; the rest of such a line is read as missing", r.Line, phrase.Counted(len(r.Cells), "cell"), usual)
			}
		}
	}
	return width, nil
}

// dropEmptyColumns removes the columns with neither a name nor a value, which
// trailing separators and margins leave.
func (t *Table) dropEmptyColumns() {
	used := func(j int) bool {
		return t.Columns[j].Name != "" || slices.ContainsFunc(t.Rows, func(r grid.Record) bool { return r.Cells[j] != "" })
	}
	var keep []int
	for j := range t.Columns {
		if used(j) {
			keep = append(keep, j)
		}
	}
	if len(keep) == len(t.Columns) {
		return
	}
	for i, r := range t.Rows {
		t.Rows[i].Cells = pick(r.Cells, keep)
	}
	t.Columns = pick(t.Columns, keep)
}

// pick returns the elements of s at the given indices.
func pick[T any](s []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = s[i]
	}
	return picked
}

func (t *Table) noteExtent(header []grid.Record) {
	first, last := t.Rows[0].Line, t.Rows[len(t.Rows)-1].Line
	heading := "no header"
	if n := len(header); n == 1 {
		heading = fmt.Sprintf("header on line %d", header[0].Line)
	} else if n > 1 {
		heading = fmt.Sprintf("header on lines %d to %d", header[0].Line, header[n-1].Line)
	}
	t.Account.Notef("%s and %s on lines %d to %d; %s", phrase.Counted(len(t.Rows), "row"), phrase.Counted(len(t.Columns), "column"), first, last, heading)
	for i, r := range t.Rows[1:] {
		if before := t.Rows[i]; !adjacent(before, r) {
			say := t.Account.Notef
			if len(t.Columns) == 1 {
				say = t.Account.Warnf // it may be a missing value
			}
			say("skipped %s with no data among the rows, the first after line %d", phrase.Counted(last-first+1-len(t.Rows), "line"), before.Line)
			break
		}
	}
}

// Texts returns the cells of column j.
func (t *Table) Texts(j int) []string {
	cells := make([]string, len(t.Rows))
	for i, r := range t.Rows {
		cells[i] = r.Cells[j]
	}
	return cells
}
