package history

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
)

// A price is stale once it has not moved for so many rows and so long.
const (
	staleRows = 3
	staleTime = 28 * table.Day
)

// stretch is the number of rows that are judged together: half a year of days.
const stretch = 126

// quietVolatility is the yearly volatility under which returns of zero are no surprise, as for cash.
const quietVolatility = 0.02

// findStill reports the assets that move less often than the rows, or stop moving. Both look safer than they are.
func (p *panel) findStill(prices bool) {
	rowStep, moved := step(p.dates), make([]bool, len(p.dates))
	for a := range p.assets {
		last, total, moves := math.NaN(), 0.0, 0
		for i := range p.dates {
			v := p.values[i*len(p.assets)+a]
			size := math.Abs(v)
			if prices && !math.IsNaN(v) {
				size, last = math.Abs(v/last-1), v
			}
			if moved[i] = size != 0; size > 0 {
				total, moves = total+size, moves+1
			}
		}
		if !prices && total*math.Sqrt(365/rowStep) <= quietVolatility*float64(moves) {
			for i := range moved {
				moved[i] = true
			}
		}
		if p.findInfrequent(a, moved, 0, len(p.dates)) {
			continue
		}
		// A fund may have been priced monthly only in its first years.
		for from := 0; len(p.dates) > stretch && from < len(p.dates); from += stretch {
			p.findInfrequent(a, moved, from, min(from+stretch, len(p.dates)))
		}
		p.findStale(a, moved, prices)
	}
}

// findInfrequent reports asset a if it moves less often than the rows [from, to).
func (p *panel) findInfrequent(a int, moved []bool, from, to int) bool {
	days := p.stepWithin(a, moved, from, to)
	f := frequencyFor(days)
	if days == 0 || p.options.Frequency == f.name {
		return false
	}
	own, rows := describeStep(days), describeStep(step(p.dates[from:to]))
	text := fmt.Sprintf("%s has new values %s, but the dates are %s", p.assets[a], own, rows)
	if own == rows {
		if p.stepWithin(a, nil, from, to) == 0 {
			return false // it has every date, and is only thinly traded
		}
		text = fmt.Sprintf("%s has new values %s, but on other dates than the rest", p.assets[a], own)
	}
	if to-from < len(p.dates) {
		text += fmt.Sprintf(", from %s to %s", p.day(from), p.day(to-1))
	}
	p.report(a, from, to-1, finding{kind: infrequent, text: text, brief: p.assets[a], cure: fmt.Sprintf("--frequency %s samples all assets alike", f.name)})
	return true
}

// findStale reports each long run of values of asset a that have not moved.
func (p *panel) findStale(a int, moved []bool, prices bool) {
	since, last, rows := 0, 0, 0 // the row of the last move, and the last row and the number of rows with none
	for i := 0; i <= len(p.dates); i++ {
		if i < len(p.dates) && math.IsNaN(p.values[i*len(p.assets)+a]) {
			continue
		} else if i < len(p.dates) && !moved[i] {
			last, rows = i, rows+1
			continue
		}
		if rows >= staleRows && p.dates[last].Sub(p.dates[since]) >= staleTime {
			what := "has returns of 0"
			if prices {
				what = fmt.Sprintf("stays at the price %v", p.values[last*len(p.assets)+a])
			}
			p.report(a, since+1, last, finding{
				kind: stale, brief: fmt.Sprintf("%s from %s", p.assets[a], p.day(since)),
				text: fmt.Sprintf("%s %s from %s to %s", p.assets[a], what, p.day(since), p.day(last)),
				cure: "a stale price looks riskless, so empty its cells, or leave the asset out with --drop",
			})
		}
		since, rows = i, 0
	}
}
