package table

import (
	"fmt"
	"strings"
	"unicode"
)

// emptyQuotes stands for the empty cell of a one-column file, which writers
// quote so that it differs from a blank line.
const emptyQuotes = `""`

// split divides text into records, leaving out empty lines.
//
// Quoting follows RFC 4180, except that a quote which does not enclose a whole
// cell is an ordinary character. encoding/csv would either refuse a title such
// as `"Big" report` or, with LazyQuotes, let it swallow the lines below.
func split(text string, sep separator) ([]record, error) {
	if sep == spaces {
		return splitFixed(text)
	}
	lines := strings.Count(text, "\n") + 1
	most := lines
	if sep != oneColumn {
		most += strings.Count(text, string(sep.char))
	}
	if most > MaxCells {
		return nil, overLimit("cells", MaxCells)
	}
	records := make([]record, 0, lines)
	cells := make([]string, 0, most)
	for line := 1; text != ""; {
		start, rest := len(cells), text
		for more := true; more; {
			var cell string
			cell, rest, more = cutCell(rest, sep.char)
			if cells = append(cells, cell); len(cells)-start > MaxColumns {
				return nil, fmt.Errorf("line %d: %w", line, overLimit("columns", MaxColumns))
			}
		}
		raw := text[:len(text)-len(rest)]
		if trim(raw) == emptyQuotes {
			cells[start] = emptyQuotes
		}
		if r := (record{line, cells[start:len(cells):len(cells)]}); r.filled() > 0 {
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
	return trim(text[:end]), text[min(end+1, len(text)):], end < len(text) && text[end] != '\n'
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
	return trim(strings.ReplaceAll(cell, `""`, `"`)), n, true
}

// trim removes blanks and the invisible marks that web pages leave in cells.
func trim(s string) string {
	if s == "" || s[0] > ' ' && s[0] < 0x80 && s[len(s)-1] > ' ' && s[len(s)-1] < 0x80 {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r >= 0x80 && unicode.Is(unicode.Cf, r)
	})
}
