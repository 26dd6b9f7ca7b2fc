// Package spelling reads one cell: a number, a date or a mark for no value, as
// people and programs write them.
package spelling

import (
	"strings"
	"unicode"
)

// Kind is what a cell looks like on its own. 202401 is a number here; only
// its column can make it a date.
type Kind int

// The kinds of cells, and their number. A fault is what a spreadsheet puts for a number that it cannot give.
const (
	Missing Kind = iota
	Number
	Date
	Fault
	Text
	Kinds
)

// IsValue reports whether the cell is a number or a date.
func (k Kind) IsValue() bool { return k == Number || k == Date }

// KindOf returns what a cell looks like.
func KindOf(cell string) Kind {
	if _, ok := scanPlain(cell); ok {
		return Number
	}
	if _, ok := ScanNumber(cell); ok {
		return Number
	}
	if IsMissing(cell) {
		return Missing
	}
	if isFault(cell) {
		return Fault
	}
	if _, ok := ScanDate(cell); ok {
		return Date
	}
	return Text
}

// EmptyQuotes stands for the empty cell of a one-column file, which writers
// quote so that it differs from a blank line.
const EmptyQuotes = `""`

// Trim removes blanks and the invisible marks that web pages leave in cells.
func Trim(s string) string {
	if s == "" || s[0] > ' ' && s[0] < 0x80 && s[len(s)-1] > ' ' && s[len(s)-1] < 0x80 {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r >= 0x80 && unicode.Is(unicode.Cf, r)
	})
}

// CountDigits counts the ASCII digits in s.
func CountDigits(s string) (n int) {
	for i := range len(s) {
		if IsDigit(s[i]) {
			n++
		}
	}
	return n
}
