package output

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Width is the length of the lines that Text aims for.
const Width = 100

// Text builds what a person reads on a terminal. The zero value is empty and ready.
type Text struct {
	b strings.Builder
}

// Heading starts a paragraph.
func (t *Text) Heading(format string, args ...any) {
	if t.b.Len() > 0 {
		t.b.WriteByte('\n')
	}
	t.b.WriteString(phrase.Printable(fmt.Sprintf(format, args...)) + "\n")
}

// Line adds indented prose, wrapped.
func (t *Text) Line(format string, args ...any) {
	t.wrap("  ", fmt.Sprintf(format, args...))
}

// Verbatim adds an indented line that is never wrapped, so that it can be copied.
func (t *Text) Verbatim(s string) {
	t.b.WriteString("  " + phrase.Printable(s) + "\n")
}

// Fact adds a name and its value, which is wrapped in a column of its own.
func (t *Text) Fact(name, value string) {
	t.wrap(fmt.Sprintf("  %-13s ", phrase.Printable(name)), value)
}

func (t *Text) wrap(prefix, s string) {
	indent := utf8.RuneCountInString(prefix)
	t.b.WriteString(prefix)
	at := indent
	for i, word := range strings.Fields(phrase.Printable(s)) {
		n := utf8.RuneCountInString(word)
		switch {
		case i == 0:
		case at+1+n > Width:
			t.b.WriteString("\n" + strings.Repeat(" ", indent))
			at = indent
		default:
			t.b.WriteByte(' ')
			at++
		}
		t.b.WriteString(word)
		at += n
	}
	t.b.WriteByte('\n')
}

// Table adds rows in aligned columns. Column k is set to the left if align[k] is 'l',
// and otherwise, as numbers are, to the right.
func (t *Text) Table(align string, rows [][]string) {
	var widths []int
	for _, row := range rows {
		for k, cell := range row {
			if k == len(widths) {
				widths = append(widths, 0)
			}
			widths[k] = max(widths[k], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for k, cell := range row {
			width := widths[k]
			if k < len(align) && align[k] == 'l' {
				width = -width
			}
			fmt.Fprintf(&line, "  %*s", width, phrase.Printable(cell))
		}
		t.b.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
}

// String returns all that was added.
func (t *Text) String() string { return t.b.String() }
