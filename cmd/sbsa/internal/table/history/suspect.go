package history

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/phrase"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
)

// warn points at likely errors in a panel of returns.
func (p *panel) warn(units string, account *table.Account) {
	var jumps []string
	for a := range p.assets {
		if jump := p.falseJumps(a); jump != "" {
			jumps = append(jumps, jump)
		}
	}
	const mostWarnings = 10
	account.Warnings = append(account.Warnings, jumps[:min(len(jumps), mostWarnings)]...)
	if len(jumps) > mostWarnings {
		account.Warnf("%s with such jumps", phrase.Counted(len(jumps)-mostWarnings, "more asset"))
	}
	if units != table.Prices {
		p.warnOfReturns(account)
	}
	p.warnOfGap(account)
}

// warnOfReturns points at values that were given as returns, and may be something else.
func (p *panel) warnOfReturns(account *table.Account) {
	if heading := heading.Key(p.table.Title + p.field + p.assets[0]); strings.Contains(heading, "logret") {
		account.Warnf("the heading speaks of logarithmic returns, but they are read as simple ones; convert them with exp(r) - 1")
	}
	var x, sizes []float64
	var running, large, small []string
	for a, name := range p.assets {
		x = p.series(x, a)
		sizes = append(sizes, floats.Norm(x, 1)/float64(max(len(x), 1)))
		// The returns of bills have a long memory too, but stay under 15% a year.
		if len(x) >= enoughValues && sizes[a]*365/p.step() > 0.15 && memory(x) > longMemory {
			running = append(running, name)
		}
	}
	usual := median(slices.Clone(sizes))
	for a, size := range sizes {
		if size > 25*usual && size > 0.5 {
			large = append(large, p.assets[a])
		} else if x = p.series(x, a); 40*size < usual && 5*floats.Count(func(v float64) bool { return v < 0 }, x) > len(x) {
			small = append(small, p.assets[a]) // cash is as small, but seldom loses
		}
	}
	if running != nil {
		account.Warnf("read as the return of each period, but moving like cumulative returns or yields: %s", phrase.Listed(running))
	}
	if large != nil {
		account.Warnf("far larger than the other returns, and perhaps in other units: %s", phrase.Listed(large))
	}
	if small != nil {
		account.Warnf("far smaller than the other returns, and perhaps in other units: %s", phrase.Listed(small))
	}
}

// warnOfQuote points at a few columns that behave as the open, high, low and
// close of one asset, under names that are not known as such: two that cross
// each other, always between two others that are near them.
func (p *panel) warnOfQuote(account *table.Account) {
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
				if a != high && a != low && !above(a, high, 1) && !above(low, a, 1) {
					between = append(between, a)
				}
			}
			if len(between) >= 2 && above(between[0], between[1], 1) && above(between[1], between[0], 1) {
				account.Warnf("%s and %s are read as assets, but look like the high and low of one; if so, name the columns Open, High, Low and Close",
					phrase.Quoted(p.assets[high]), phrase.Quoted(p.assets[low]))
				return
			}
		}
	}
}

// falseJumps describes the moves of asset a that look like errors: far beyond
// those around them, as a crash is not, and either soon undone or in the ratio
// of a share split.
func (p *panel) falseJumps(a int) string {
	n := len(p.assets)
	move := func(i int) float64 { return math.Log1p(p.values[i*n+a]) }
	first, count, undone := 0, 0, false
	for i := range p.dates {
		if r := p.values[i*n+a]; !(r > 0.8 || r < 1/1.8-1) || !(math.Abs(move(i)) > 15*p.usualMove(a, i)) {
			continue
		}
		back := false
		for k := i + 1; k < min(i+1+nearby, len(p.dates)); k++ {
			back = back || math.Abs(move(i)+move(k)) < 0.1*math.Abs(move(i))
		}
		if back || isSplitRatio(math.Exp(math.Abs(move(i)))) {
			if count++; count == 1 {
				first, undone = i, back
			}
		}
	}
	if count == 0 {
		return ""
	}
	cause := "like a split that was not adjusted for"
	if undone {
		cause = "and soon back"
	}
	text := fmt.Sprintf("%s moves ×%.3g on %s (line %d) %s", p.assets[a], math.Exp(move(first)),
		p.dates[first].Format(time.DateOnly), p.table.Rows[max(p.source[first*n+a]-1, 0)].Line, cause)
	if count > 1 {
		text += fmt.Sprintf(", the first of %d such jumps", count)
	}
	return text + "; this is likely an error in the data, and --drop leaves the asset out"
}

// nearby is the number of rows on each side that a jump is compared with.
const nearby = 10

// usualMove is the median size of the returns of asset a around row i, leaving
// out the zeros of days with no trade.
func (p *panel) usualMove(a, i int) float64 {
	sizes := make([]float64, 1, 2*nearby+1) // a zero, for a price that is otherwise still
	for k := max(0, i-nearby); k < min(i+1+nearby, len(p.dates)); k++ {
		if size := math.Abs(p.values[k*len(p.assets)+a]); size > 0 && size < 0.4 {
			sizes = append(sizes, size)
		}
	}
	return median(sizes)
}

// isSplitRatio reports whether ratio is near a whole number, or beyond any
// move of a market.
func isSplitRatio(ratio float64) bool {
	return math.Abs(ratio/math.Round(ratio)-1) < 0.04 || ratio > 8
}

// warnOfGap points at the longest run of absent dates, if it is out of step.
func (p *panel) warnOfGap(account *table.Account) {
	at, longest := 0, time.Duration(0)
	for i := 1; i < len(p.dates); i++ {
		if gap := p.dates[i].Sub(p.dates[i-1]); gap > longest {
			at, longest = i, gap
		}
	}
	if days := longest.Hours() / 24; days > max(1.8*p.step(), 21) {
		account.Warnf("there is no row between %s and %s, although the dates are %s",
			p.dates[at-1].Format(time.DateOnly), p.dates[at].Format(time.DateOnly), p.frequency())
	}
}
