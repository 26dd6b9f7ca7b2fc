package phrase

import (
	"math"
	"strconv"
	"time"
)

// Number writes v to six significant digits, or to the unit when it has more.
func Number(v float64) string {
	if a := math.Abs(v); a == 0 {
		return "0" // not "-0"
	} else if a >= 1e5 && a < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}

// Rounded returns v to some significant digits, so that a chosen setting is easy to type again.
func Rounded(v float64, digits int) float64 {
	r, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // it was just written
	return r
}

// Exact writes the shortest digits that give v back, with an exponent only at extreme sizes.
func Exact(v float64) string {
	switch a := max(v, -v); {
	case a == 0:
		return "0" // not "-0"
	case a >= 1e-6 && a < 1e21:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'e', -1, 64)
}

// Thousands groups the digits of a whole number.
func Thousands(s string) string {
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Day writes a date as YYYY-MM-DD.
func Day(date time.Time) string { return date.Format(time.DateOnly) }
