package grid

import (
	"fmt"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// split divides text into records, leaving out empty lines.
//
// Quoting follows RFC 4180, except that a quote which does not enclose a whole
// cell is an ordinary character. encoding/csv would either refuse a title such
// as `"Big" report` or, with LazyQuotes, let it swallow the lines below.
func split(text string, sep Separator) ([]Record, error) {
	if sep == Spaces {
		return splitFixed(text)
	}
	lines := strings.Count(text, "\n") + 1
	most := lines
	if sep != oneColumn {
		most += strings.Count(text, string(sep.char))
	}
	if most > MaxCells {
		return nil, OverLimit("cells", MaxCells)
	}
	records := make([]Record, 0, lines)
	cells := make([]string, 0, most)
	for line := 1; text != ""; {
		start, rest := len(cells), text
		for more := true; more; {
			var cell string
			cell, rest, more = cutCell(rest, sep.char)
			if cells = append(cells, cell); len(cells)-start > MaxColumns {
				return nil, fmt.Errorf("line %d: %w", line, OverLimit("columns", MaxColumns))
			}
		}
		raw := text[:len(text)-len(rest)]
		if spelling.Trim(raw) == spelling.EmptyQuotes {
			cells[start] = spelling.EmptyQuotes
		}
		if r := (Record{line, cells[start:len(cells):len(cells)]}); r.Filled() > 0 {
			records = append(records, r)
		}
		line += strings.Count(raw, "\n")
		text = rest
	}
	return records, nil
}

// cutCell takes the first cell off text; more says that its line goes on.
func cutCell(text string, sep byte) (cell, rest string, more bool) {
	end := 0
	if cell, n, ok := cutQuoted(text, sep); ok {
		return cell, text[min(n+1, len(text)):], n < len(text) && text[n] != '\n'
	}
	for end < len(text) && text[end] != sep && text[end] != '\n' {
		end++
	}
	return spelling.Trim(text[:end]), text[min(end+1, len(text)):], end < len(text) && text[end] != '\n'
}

// cutQuoted returns the quoted cell that starts text, and its length in text.
func cutQuoted(text string, sep byte) (cell string, n int, ok bool) {
	skipSpaces := func() {
		for sep != ' ' && n < len(text) && text[n] == ' ' {
			n++
		}
	}
	skipSpaces()
	if n == len(text) || text[n] != '"' {
		return "", 0, false
	}
	start := n + 1
	for n = start; ; n++ {
		i := strings.IndexByte(text[n:], '"')
		if i < 0 {
			return "", 0, false
		}
		if n += i + 1; n == len(text) || text[n] != '"' {
			break
		}
	}
	cell = text[start : n-1]
	skipSpaces()
	if n < len(text) && text[n] != sep && text[n] != '\n' {
		return "", 0, false
	}
	return spelling.Trim(strings.ReplaceAll(cell, `""`, `"`)), n, true
}
