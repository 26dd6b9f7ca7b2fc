package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// number writes v to four significant digits, or to the unit when it has more.
func number(v float64) string {
	switch a := math.Abs(v); {
	case a == 0:
		return "0"
	case a >= 1000 && a < 1e15:
		return phrase.Thousands(strconv.FormatFloat(v, 'f', 0, 64))
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// amount writes v with the decimals that suit numbers of the given size, so that a column lines up.
func amount(v, size float64) string {
	decimals := 4 - math.Floor(math.Log10(size))
	switch {
	case v == 0:
		return "0"
	case !(math.Abs(decimals) < 10):
		return number(v)
	case decimals <= 0:
		return phrase.Thousands(fmt.Sprintf("%.0f", v))
	}
	return fmt.Sprintf("%.*f", int(decimals), v)
}

// signed is amount with a plus before a gain.
func signed(v, size float64) string {
	if v > 0 {
		return "+" + amount(v, size)
	}
	return amount(v, size)
}

func count(n int) string { return phrase.Thousands(strconv.Itoa(n)) }

// percent writes a fraction as a percentage with one decimal.
func percent(v float64) string { return fmt.Sprintf("%.1f%%", 100*v) }

// ratio writes a risk ratio, which has no bound as the risk of a plan nears zero.
func ratio(v float64) string {
	if v >= 1e6 {
		return "over 1e6"
	}
	return fmt.Sprintf("%.2f", v)
}

// minus sets a number's sign as a typesetter would.
func minus(s string) string { return strings.ReplaceAll(s, "-", "−") }
