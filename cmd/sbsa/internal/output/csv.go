package output

import (
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// CSV writes a header and n rows, each a label and some numbers. The numbers read back
// exactly, and NaN is an empty cell.
func CSV(w io.Writer, header []string, n int, row func(i int) (label string, values []float64)) error {
	out := csv.NewWriter(w)
	cells := make([]string, 0, len(header))
	for _, name := range header {
		cells = append(cells, inert(name))
	}
	if err := out.Write(cells); err != nil {
		return err
	}
	for i := range n {
		label, values := row(i)
		cells = append(cells[:0], inert(label))
		for _, v := range values {
			if cells = append(cells, Exact(v)); math.IsNaN(v) {
				cells[len(cells)-1] = ""
			}
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
// A signed number is not one.
func inert(s string) string {
	body := strings.TrimLeft(s, " \t\r\n")
	if body != "" && strings.ContainsAny(body[:1], "=+-@") && !signedNumber.MatchString(body) {
		return "'" + s
	}
	return s
}

var signedNumber = regexp.MustCompile(`^[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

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
