package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// block is a table in the making: its rows, and the text between them and the
// block before, which holds any title and header.
type block struct {
	above, rows []grid.Record
}

// findTable returns the block that opts asks for, and notes what it leaves out.
func findTable(records []grid.Record, opts Options, account *Account) (block, error) {
	if len(records) == 0 {
		return block{}, errors.New("the file is empty")
	}
	blocks, below := findBlocks(records)
	if len(blocks) == 0 {
		if len(records) == 1 {
			return block{}, fmt.Errorf("no rows of numbers follow line %d, the only one, which starts with %s", records[0].Line, phrase.Quoted(records[0].Lead()))
		}
		return block{}, fmt.Errorf("no rows of numbers were found; line %d starts with %s, and line %d with %s",
			records[0].Line, phrase.Quoted(records[0].Lead()), records[1].Line, phrase.Quoted(records[1].Lead()))
	}
	k := max(opts.Table, 1) - 1
	if k >= len(blocks) {
		return block{}, fmt.Errorf("--table is %d, but the file has %s: %s", opts.Table, phrase.Counted(len(blocks), "table"), describeBlocks(blocks))
	}
	b := blocks[k]
	if len(blocks) > 1 {
		account.Notef("table %d of %d (--table chooses): %s", k+1, len(blocks), describeBlocks(blocks))
	}
	if k+1 < len(blocks) {
		if next := blocks[k+1]; opts.Table == 0 && (len(next.header()) == 0 || len(next.above) == 1 && len(b.above) > 0 &&
			slices.Equal(next.above[0].Cells, b.above[len(b.above)-1].Cells)) {
			account.Warnf("the rows from line %d on were taken for another table and not read; remove the break above them if they belong to this one", next.rows[0].Line)
		}
		below = nil
	}
	if n := b.summaryRows(); n > 0 {
		below = slices.Concat(b.rows[len(b.rows)-n:], below)
		b.rows = b.rows[:len(b.rows)-n]
	}
	if len(below) > 0 {
		account.Notef("skipped %s below the table, from line %d (%s)", phrase.Counted(len(below), "line"), below[0].Line, phrase.Quoted(below[0].Lead()))
	}
	return b, nil
}

func describeBlocks(blocks []block) string {
	items := make([]string, len(blocks))
	for i, b := range blocks {
		items[i] = fmt.Sprintf("%d at line %d", i+1, b.rows[0].Line)
		if n := len(b.above) - len(b.header()); n > 0 {
			items[i] += " " + phrase.Quoted(b.above[n-1].Lead())
		}
	}
	return phrase.Listed(items)
}

// findBlocks returns the tables of a file, and the lines below the last one.
// A line of text among the rows starts a new table only on good evidence.
// Otherwise it stays a row, so that reading it fails and names it.
func findBlocks(records []grid.Record) (blocks []block, below []grid.Record) {
	for len(records) > 0 {
		var b block
		if b, records = cutBlock(records); len(b.rows) == 0 {
			below = b.above
			break
		}
		if n := len(blocks) - 1; n >= 0 && blocks[n].absorb(b) {
			continue
		}
		blocks = append(blocks, b)
	}
	if n := len(blocks) - 1; n >= 0 {
		for len(below) > 0 && blocks[n].isSpoiltRow(below[0]) {
			blocks[n].rows, below = append(blocks[n].rows, below[0]), below[1:]
		}
	}
	return dropDetails(blocks, below)
}

// cutBlock takes text, then the adjacent rows of data that follow it.
func cutBlock(records []grid.Record) (b block, rest []grid.Record) {
	first := 0
	for first < len(records) && (!records[first].IsData() || isQuotedBlank(records, first)) {
		first++
	}
	end := min(first+1, len(records))
	for end < len(records) && records[end].IsData() && adjacent(records[end-1], records[end]) {
		end++
	}
	b = block{records[:first:first], records[first:end:end]}
	if len(b.rows) > 1 && !b.hasFullHeader() && namesColumns(b.rows[0], b.rows[1:]) {
		b = block{records[: first+1 : first+1], b.rows[1:]}
	}
	return b, records[end:]
}

// isQuotedBlank reports whether records[i] is the empty row between the title
// and the header of a one-column file.
func isQuotedBlank(records []grid.Record, i int) bool {
	return records[i].Lead() == spelling.EmptyQuotes && i > 0 && i+1 < len(records) && !records[i+1].IsData()
}

func adjacent(a, b grid.Record) bool { return b.Line == a.Line+1 }

// absorb appends next to b if it is more of the same table.
func (b *block) absorb(next block) bool {
	last := b.rows[len(b.rows)-1]
	text := slices.DeleteFunc(slices.Clone(next.above), grid.Record.IsRemark)
	alike := slices.ContainsFunc(next.rows, b.rows[0].StartsLike)
	switch {
	case len(text) == 0:
		if !alike {
			return false
		}
	case !adjacent(last, next.above[0]):
		return false
	case len(text) == 1 && len(b.above) > 0 && slices.Equal(text[0].Cells, b.above[len(b.above)-1].Cells):
		text = nil // the header again, where two files were joined
	case !alike, (last.Filled() > 2) != (next.rows[0].Filled() > 2) && next.hasFullHeader(),
		len(text) > 1 && text[0].Filled() == 1 && text[len(text)-1].Filled() > 1:
		return false
	}
	b.rows = append(append(b.rows, text...), next.rows...)
	return true
}

// isSpoiltRow reports whether the text r, below b, is shaped like its rows.
func (b block) isSpoiltRow(r grid.Record) bool {
	last := b.rows[len(b.rows)-1]
	first, _, _ := strings.Cut(r.Lead(), " ")
	shaped := r.Filled() >= last.Filled() || last.IsNamed() && len(r.Cells) >= last.Width() && strings.Count(r.Lead(), " ") < 3
	return adjacent(last, r) && shaped && !r.IsRemark() && !heading.Footer.Has(first) && !heading.Summary.Has(first)
}

// dropDetails turns blocks such as "Exported,2024-01-31" above or below a
// longer table into the text around it.
func dropDetails(blocks []block, below []grid.Record) ([]block, []grid.Record) {
	longest := 0
	for _, b := range blocks {
		longest = max(longest, len(b.rows))
	}
	var tables []block
	var text []grid.Record
	for i, b := range blocks {
		headed := i+1 < len(blocks) && blocks[i+1].hasFullHeader() && !b.hasFullHeader()
		if (len(b.rows) < longest || headed) && b.isDetails() {
			text = append(append(text, b.above...), b.rows...)
			continue
		}
		b.above = append(text, b.above...)
		tables, text = append(tables, b), nil
	}
	return tables, append(text, below...)
}

func (b block) isDetails() bool {
	const mostDetails = 20
	if len(b.rows) == 1 && !b.hasFullHeader() && b.rows[0].Filled() == 1 {
		return true // a date or a year as the title
	}
	return len(b.rows) <= mostDetails && !slices.ContainsFunc(b.rows, func(r grid.Record) bool {
		return !r.IsNamed() || r.Filled() > 2 && b.hasFullHeader()
	})
}

// summaryRows counts the last rows that are totals, averages or credits.
func (b block) summaryRows() (n int) {
	for ; n < len(b.rows)-1; n++ {
		r := b.rows[len(b.rows)-1-n]
		first, _, _ := strings.Cut(r.Lead(), " ")
		if !heading.Summary.Has(r.Lead()) && !heading.Summary.Has(first) && !heading.Footer.Has(first) {
			break
		}
		// Among names, Total may be a company.
		if b.rows[0].IsNamed() && !isSum(r, b.rows[:len(b.rows)-1-n]) {
			break
		}
	}
	return n
}

// isSum reports whether the last number of r is the sum of those above it.
func isSum(r grid.Record, rows []grid.Record) bool {
	j := r.Width() - 1
	for j > 0 && spelling.KindOf(r.Cells[j]) != spelling.Number {
		j--
	}
	value := func(r grid.Record) float64 {
		n, _ := spelling.ScanNumber(r.Cell(j))
		v, _ := n.Value(!n.Point)
		return v
	}
	sum := 0.0
	for _, row := range rows {
		sum += value(row)
	}
	gap := sum - value(r)
	return len(rows) > 1 && sum != 0 && gap*gap <= 1e-6*sum*sum
}

// hasTable tells a sheet of data from a cover or notes.
func hasTable(records []grid.Record) bool {
	blocks, _ := findBlocks(slices.Clone(records))
	return slices.ContainsFunc(blocks, func(b block) bool { return !b.isDetails() || b.hasFullHeader() })
}
