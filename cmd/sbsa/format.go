package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
)

// maxListed is the most rows of a table on the terminal. --out and --json have them all.
const maxListed = 25

func counted(n int, noun string) string { return report.Counted(n, noun) }

// number writes v to six significant digits, or to the unit when it has more.
func number(v float64) string {
	if a := math.Abs(v); a == 0 {
		return "0" // not "-0"
	} else if a >= 1e5 && a < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}

func duration(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", 1000*d.Seconds())
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

// rounded returns v to some significant digits, so that a chosen setting is easy to type again.
func rounded(v float64, digits int) float64 {
	r, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // it was just written
	return r
}

// A flagList holds settings as the flags that would give them. A switch has no value.
type flagList []report.Fact

func (l flagList) with(flag, value string) flagList {
	return append(l, report.Fact{Name: "--" + flag, Value: value})
}

func (l flagList) withNumber(flag string, v float64) flagList { return l.with(flag, output.Exact(v)) }

func (l flagList) withTau(tau1, tau2 float64) flagList {
	return l.withNumber("tau1", tau1).withNumber("tau2", tau2)
}

// withNames adds a list in the form that flags.names reads, unless it is empty.
func (l flagList) withNames(flag string, names []string) flagList {
	if len(names) == 0 {
		return l
	}
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll([][]string{names}) // a strings.Builder does not fail
	return l.with(flag, strings.TrimSpace(b.String()))
}

// String returns the flags as they are typed in a shell.
func (l flagList) String() string {
	var words []string
	for _, f := range l {
		words = append(words, f.Name)
		if strings.ContainsAny(f.Value, " \t\"'`$&|;<>()[]{}*?!#~^\\") {
			words = append(words, "'"+strings.ReplaceAll(f.Value, "'", `'\''`)+"'")
		} else if f.Value != "" {
			words = append(words, f.Value)
		}
	}
	return strings.Join(words, " ")
}

// listed joins names, and counts those beyond the first few.
func listed(names []string) string {
	const shown = 8
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
