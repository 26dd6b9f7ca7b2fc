package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// block is a table in the making: its rows, and the text between them and the
// block before, which holds any title and header.
type block struct {
	above, rows []record
}

// findTable returns the block that opts asks for, and notes what it leaves out.
func findTable(records []record, opts Options, account *Account) (block, error) {
	if len(records) == 0 {
		return block{}, errors.New("the file is empty")
	}
	blocks, below := findBlocks(records)
	if len(blocks) == 0 {
		return block{}, fmt.Errorf("no rows of numbers were found; line %d starts with %s", records[0].line, quoted(records[0].lead()))
	}
	k := max(opts.Table, 1) - 1
	if k >= len(blocks) {
		return block{}, fmt.Errorf("--table is %d, but the file has %s: %s", opts.Table, counted(len(blocks), "table"), describeBlocks(blocks))
	}
	b := blocks[k]
	if len(blocks) > 1 {
		account.notef("table %d of %d (--table chooses): %s", k+1, len(blocks), describeBlocks(blocks))
	}
	if k+1 < len(blocks) {
		if next := blocks[k+1]; opts.Table == 0 && (len(next.header()) == 0 || len(next.above) == 1 && len(b.above) > 0 &&
			slices.Equal(next.above[0].cells, b.above[len(b.above)-1].cells)) {
			account.warnf("the rows from line %d on were taken for another table and not read; remove the break above them if they belong to this one", next.rows[0].line)
		}
		below = nil
	}
	if n := b.summaryRows(); n > 0 {
		below = slices.Concat(b.rows[len(b.rows)-n:], below)
		b.rows = b.rows[:len(b.rows)-n]
	}
	if len(below) > 0 {
		account.notef("skipped %s below the table, from line %d (%s)", counted(len(below), "line"), below[0].line, quoted(below[0].lead()))
	}
	return b, nil
}

func describeBlocks(blocks []block) string {
	items := make([]string, len(blocks))
	for i, b := range blocks {
		items[i] = fmt.Sprintf("%d at line %d", i+1, b.rows[0].line)
		if n := len(b.above) - len(b.header()); n > 0 {
			items[i] += " " + quoted(b.above[n-1].lead())
		}
	}
	return listed(items)
}

// findBlocks returns the tables of a file, and the lines below the last one.
// A line of text among the rows starts a new table only on good evidence.
// Otherwise it stays a row, so that reading it fails and names it.
func findBlocks(records []record) (blocks []block, below []record) {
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
func cutBlock(records []record) (b block, rest []record) {
	first := 0
	for first < len(records) && (!records[first].isData() || isQuotedBlank(records, first)) {
		first++
	}
	end := min(first+1, len(records))
	for end < len(records) && records[end].isData() && adjacent(records[end-1], records[end]) {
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
func isQuotedBlank(records []record, i int) bool {
	return records[i].lead() == emptyQuotes && i > 0 && i+1 < len(records) && !records[i+1].isData()
}

func adjacent(a, b record) bool { return b.line == a.line+1 }

// absorb appends next to b if it is more of the same table.
func (b *block) absorb(next block) bool {
	last := b.rows[len(b.rows)-1]
	text := slices.DeleteFunc(slices.Clone(next.above), record.isRemark)
	alike := slices.ContainsFunc(next.rows, b.rows[0].startsLike)
	switch {
	case len(text) == 0:
		if !alike {
			return false
		}
	case !adjacent(last, next.above[0]):
		return false
	case len(text) == 1 && len(b.above) > 0 && slices.Equal(text[0].cells, b.above[len(b.above)-1].cells):
		text = nil // the header again, where two files were joined
	case !alike, (last.filled() > 2) != (next.rows[0].filled() > 2) && next.hasFullHeader(),
		len(text) > 1 && text[0].filled() == 1 && text[len(text)-1].filled() > 1:
		return false
	}
	b.rows = append(append(b.rows, text...), next.rows...)
	return true
}

// isSpoiltRow reports whether the text r, below b, is shaped like its rows.
func (b block) isSpoiltRow(r record) bool {
	last := b.rows[len(b.rows)-1]
	first, _, _ := strings.Cut(r.lead(), " ")
	shaped := r.filled() >= last.filled() || last.isNamed() && len(r.cells) >= last.width() && strings.Count(r.lead(), " ") < 3
	return adjacent(last, r) && shaped && !r.isRemark() && !footerWords.has(first) && !summaryWords.has(first)
}

// dropDetails turns blocks such as "Exported,2024-01-31" above or below a
// longer table into the text around it.
func dropDetails(blocks []block, below []record) ([]block, []record) {
	longest := 0
	for _, b := range blocks {
		longest = max(longest, len(b.rows))
	}
	var tables []block
	var text []record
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
	if len(b.rows) == 1 && !b.hasFullHeader() && b.rows[0].filled() == 1 {
		return true // a date or a year as the title
	}
	return len(b.rows) <= mostDetails && !slices.ContainsFunc(b.rows, func(r record) bool {
		return !r.isNamed() || r.filled() > 2 && b.hasFullHeader()
	})
}

// summaryRows counts the last rows that are totals, averages or credits.
func (b block) summaryRows() (n int) {
	for ; n < len(b.rows)-1; n++ {
		r := b.rows[len(b.rows)-1-n]
		first, _, _ := strings.Cut(r.lead(), " ")
		if !summaryWords.has(r.lead()) && !summaryWords.has(first) && !footerWords.has(first) {
			break
		}
		// Among names, Total may be a company.
		if b.rows[0].isNamed() && !isSum(r, b.rows[:len(b.rows)-1-n]) {
			break
		}
	}
	return n
}

// isSum reports whether the last number of r is the sum of those above it.
func isSum(r record, rows []record) bool {
	j := r.width() - 1
	for j > 0 && kindOf(r.cells[j]) != numberCell {
		j--
	}
	value := func(r record) float64 {
		n, _ := scanNumber(r.cell(j))
		v, _ := n.value(!n.point)
		return v
	}
	sum := 0.0
	for _, row := range rows {
		sum += value(row)
	}
	gap := sum - value(r)
	return len(rows) > 1 && sum != 0 && gap*gap <= 1e-6*sum*sum
}
