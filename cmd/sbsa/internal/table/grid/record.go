package grid

import (
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// Record is one row of a file, with its cells trimmed.
type Record struct {
	Line  int // from 1; a workbook's row number
	Cells []string
}

// Filled counts the cells that are not empty.
func (r Record) Filled() (n int) {
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// Width counts the cells up to the last that is not empty.
func (r Record) Width() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// Lead returns the first cell that is not empty.
func (r Record) Lead() string {
	for _, cell := range r.Cells {
		if cell != "" {
			return cell
		}
	}
	return ""
}

// Cell returns cell j, which is empty past the end of the record.
func (r Record) Cell(j int) string {
	if j < len(r.Cells) {
		return r.Cells[j]
	}
	return ""
}

// IsRemark reports whether r is a comment, a code fence or a ruled line.
func (r Record) IsRemark() bool {
	s := r.Lead()
	if s == "" || spelling.IsDigit(s[0]) {
		return false
	}
	if s[0] == '#' {
		return spelling.KindOf(s) == spelling.Text
	}
	ruled := len(s) >= 3 && !slices.ContainsFunc(r.Cells, func(c string) bool { return strings.Trim(c, "-=_:+") != "" })
	return ruled && (len(r.Cells) > 1 || !spelling.IsMissing(s)) || strings.HasPrefix(s, "```") || strings.HasPrefix(s, "//")
}

// IsData reports whether r has a number or a date, or else no text at all.
func (r Record) IsData() bool {
	if r.IsRemark() || r.isCornerHeader() {
		return false
	}
	text := false
	for _, cell := range r.Cells {
		k := spelling.KindOf(cell)
		if k.IsValue() {
			return true
		}
		text = text || k == spelling.Text
	}
	return !text && (len(r.Cells) == 1 || !r.IsUnits())
}

// isCornerHeader recognises "Date,7203,6758", whose tickers are numbers, and Datastream's "Code,905123,916305".
func (r Record) isCornerHeader() bool {
	if s := r.Lead(); s == "" || spelling.IsDigit(s[0]) || !heading.Corner.Has(s) && !(heading.Codes.Has(s) && r.hasCodes()) {
		return false
	}
	return !slices.ContainsFunc(r.Cells, func(c string) bool { return spelling.KindOf(c) == spelling.Number && !spelling.AllDigits(c) })
}

// hasCodes reports whether the cells after the first are several, and each is as long as an identifier.
func (r Record) hasCodes() bool {
	const shortest = 5
	return r.Filled() > 2 && !slices.ContainsFunc(r.Cells[1:], func(c string) bool { return c != "" && len(c) < shortest })
}

// IsNamed reports whether r starts with text.
func (r Record) IsNamed() bool { return spelling.KindOf(r.Lead()) == spelling.Text }

// StartsLike reports whether both records start with text, or neither does.
func (r Record) StartsLike(s Record) bool { return r.IsNamed() == s.IsNamed() }

// IsUnits reports whether r is a row such as ",USD,USD" or "[s],[mV]".
func (r Record) IsUnits() bool {
	return !slices.ContainsFunc(r.Cells, func(c string) bool {
		bracketed := strings.HasPrefix(c, "(") && strings.HasSuffix(c, ")") || strings.HasPrefix(c, "[") && strings.HasSuffix(c, "]")
		return !bracketed && heading.Key(c) != "" && !heading.Units.Has(c)
	})
}
