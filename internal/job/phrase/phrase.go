// Package phrase words the parts of messages: lists, counts, numbers and quoted cells.
package phrase

import (
	"fmt"
	"strings"
	"unicode"
)

// Listed joins the first few items for a message.
func Listed(items []string) string {
	const most = 8
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}

// Quoted quotes the start of a cell for a message.
func Quoted(s string) string {
	if short := fmt.Sprintf("%.50s", s); short != s {
		s = short + "…"
	}
	return fmt.Sprintf("%q", s)
}

// Counted gives "1 row" or "2 rows".
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Tallied is [Counted] with the digits grouped, as in "1,000 rows".
func Tallied(n int, noun string) string {
	digits, nouns, _ := strings.Cut(Counted(n, noun), " ")
	return Thousands(digits) + " " + nouns
}

// Printable replaces control characters, so that a name from a file cannot drive the terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}
