package table

import (
	"slices"
	"strings"
)

// record is one row of a file, with its cells trimmed.
type record struct {
	line  int // from 1; a workbook's row number
	cells []string
}

// filled counts the cells that are not empty.
func (r record) filled() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// width counts the cells up to the last that is not empty.
func (r record) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// lead returns the first cell that is not empty.
func (r record) lead() string {
	for _, cell := range r.cells {
		if cell != "" {
			return cell
		}
	}
	return ""
}

// cell returns cell j, which is empty past the end of the record.
func (r record) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

// isRemark reports whether r is a comment, a code fence or a ruled line.
func (r record) isRemark() bool {
	s := r.lead()
	if s == "" || isDigit(s[0]) {
		return false
	}
	if s[0] == '#' {
		return kindOf(s) == textCell
	}
	ruled := len(s) >= 3 && !slices.ContainsFunc(r.cells, func(c string) bool { return strings.Trim(c, "-=_:+") != "" })
	return ruled && (len(r.cells) > 1 || !isMissing(s)) || strings.HasPrefix(s, "```") || strings.HasPrefix(s, "//")
}

// isData reports whether r has a number or a date, or else no text at all.
func (r record) isData() bool {
	if r.isRemark() || r.isCornerHeader() {
		return false
	}
	text := false
	for _, cell := range r.cells {
		k := kindOf(cell)
		if k.isValue() {
			return true
		}
		text = text || k == textCell
	}
	return !text && (len(r.cells) == 1 || !r.isUnits())
}

// isCornerHeader recognises "Date,7203,6758", whose tickers are numbers.
func (r record) isCornerHeader() bool {
	if s := r.lead(); s == "" || isDigit(s[0]) || !cornerWords.has(s) {
		return false
	}
	return !slices.ContainsFunc(r.cells, func(c string) bool { return kindOf(c) == numberCell && !allDigits(c) })
}

// isNamed reports whether r starts with text.
func (r record) isNamed() bool { return kindOf(r.lead()) == textCell }

func (r record) startsLike(s record) bool { return r.isNamed() == s.isNamed() }
