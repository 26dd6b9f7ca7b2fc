package history

import (
	"fmt"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// findOddReturns reports values that were given as returns, and may be something else.
func (p *panel) findOddReturns() {
	if title := heading.Key(p.sources[0].Title + p.field + p.assets[0]); strings.Contains(title, "logret") {
		p.account.Warnf("the heading speaks of logarithmic returns, but they are read as simple ones; convert them with exp(r) - 1")
	}
	report := func(a int, kind kind, text, cure string) {
		p.report(a, 0, len(p.dates), finding{kind: kind, text: text + ": " + p.assets[a], brief: p.assets[a], cure: cure})
	}
	var x, known []float64
	sizes, signed, perYear := make([]float64, len(p.assets)), make([]bool, len(p.assets)), 365/step(p.dates)
	for a := range p.assets {
		if x = withoutSpikes(p.series(x, a)); len(x) == 0 {
			continue
		}
		sizes[a], signed[a] = meanSize(x), 5*negatives(x) > len(x)
		known = append(known, sizes[a])
		// The returns of bills have a long memory too, but stay under 15% a year.
		if len(x) >= enoughValues && sizes[a]*perYear > 0.15 && memory(x) > longMemory {
			report(a, cumulative, "read as the return of each period, but moving like cumulative returns or yields", "--drop leaves an asset out")
		}
	}
	usual := median(known)
	for a, size := range sizes {
		if size > 25*usual && size > 0.5 {
			report(a, large, "far larger than the other returns, and perhaps in other units", "--drop leaves an asset out")
		} else if 40*size < usual && signed[a] { // cash is as small, but seldom loses
			report(a, small, "far smaller than the other returns, and perhaps in other units", "--drop leaves an asset out")
		}
	}
}

// warnOfQuote points at a few columns that behave as the open, high, low and
// close of one asset, under names that are not known as such: two that cross
// each other, always between two others that are near them.
func (p *panel) warnOfQuote() {
	n := len(p.assets)
	if p.field != "" || n > 8 || len(p.dates) < enoughValues {
		return
	}
	// above reports whether a is ever above that multiple of b.
	above := func(a, b int, factor float64) bool {
		for k := 0; k < len(p.values); k += n {
			if p.values[k+a] > factor*p.values[k+b] {
				return true
			}
		}
		return false
	}
	for high := range n {
		for low := range n {
			if !above(high, low, 1) || above(high, low, 2) {
				continue
			}
			var between []int
			for a := range n {
				if a != high && a != low && !p.dropped[a] && !above(a, high, 1) && !above(low, a, 1) {
					between = append(between, a)
				}
			}
			if len(between) >= 2 && above(between[0], between[1], 1) && above(between[1], between[0], 1) {
				p.account.Warnf("%s and %s are read as assets, but look like the high and low of one; if so, name the columns Open, High, Low and Close",
					phrase.Quoted(p.assets[high]), phrase.Quoted(p.assets[low]))
				return
			}
		}
	}
}

// findGaps reports each run of absent dates that is out of step.
func (p *panel) findGaps() {
	const holidays = 21 // days for which a market may close
	usual := step(p.dates)
	for i := 1; i < len(p.dates); i++ {
		if days := p.dates[i].Sub(p.dates[i-1]).Hours() / 24; days > max(1.8*usual, holidays) {
			between := fmt.Sprintf("between %s and %s", p.day(i-1), p.day(i))
			p.findings = append(p.findings, finding{
				kind: gap, from: p.dates[i-1].Add(table.Day), to: p.dates[i], brief: between,
				text: "there is no row " + between, cure: "the other dates are " + describeStep(usual),
			})
		}
	}
}
