package output

import (
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/sbsa/sbsa/internal/job/phrase"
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
			if cells = append(cells, phrase.Exact(v)); math.IsNaN(v) {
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
