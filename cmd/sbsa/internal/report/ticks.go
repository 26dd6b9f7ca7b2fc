package report

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x > 0.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= x {
			return m * power
		}
	}
	return 10 * power
}

// roundTicks marks about five round values in [lo, hi], at least minStep apart.
func roundTicks(lo, hi, minStep float64, format func(float64) string) plot.ConstantTicks {
	step := roundStep(max((hi-lo)/6, minStep))
	var ticks plot.ConstantTicks
	first := math.Ceil(lo / step)
	for k := range 8 {
		if v := (first + float64(k)) * step; v <= hi {
			ticks = append(ticks, plot.Tick{Value: v, Label: format(v)})
		}
	}
	return ticks
}

// decadeTicks marks powers of ten on an axis that holds base-ten logarithms.
func decadeTicks(lo, hi float64) plot.ConstantTicks {
	return roundTicks(lo, hi, 1, func(v float64) string {
		if math.Abs(v) <= 3 {
			return tickNumber(math.Pow(10, v))
		}
		return "1e" + tickNumber(v)
	})
}

// nameTicks puts names[i] at position i, leaving out as many as it must to fit the width.
func nameTicks(names []string, width vg.Length) plot.ConstantTicks {
	style := textStyle(soft)
	var widest vg.Length
	for i := 0; i < len(names); i += 1 + len(names)/50 {
		widest = max(widest, style.Width(shorten(names[i])))
	}
	stride := max(1, int(math.Ceil(float64(len(names))*float64((widest+12)/width))))
	if stride > 4 {
		stride = int(roundStep(float64(stride)))
	}
	var ticks plot.ConstantTicks
	for i := 0; i < len(names); i += stride {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(names[i])})
	}
	return ticks
}

// shorten makes a name fit an axis: one line, and not too long. It drops the
// middle, since names that begin alike tend to differ at their ends.
func shorten(name string) string {
	const head, tail = 19, 10
	r := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, name))
	if len(r) > head+tail+1 {
		return string(r[:head]) + "…" + string(r[len(r)-tail:])
	}
	return string(r)
}

// tickNumber writes a round value without the noise of its binary form.
func tickNumber(v float64) string {
	if v == 0 {
		return "0"
	}
	s := strconv.FormatFloat(v, 'g', 10, 64)
	if !strings.ContainsAny(s, ".e") {
		s = phrase.Thousands(s)
	}
	return minus(s)
}
