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

// quietVolatility is the yearly volatility under which returns of zero are no surprise, as for cash.
const quietVolatility = 0.02

// findStill reports the assets that move less often than the rows, or stop moving. Both look safer than they are.
func (p *panel) findStill(prices bool) {
	rowStep, moved := step(p.dates), make([]bool, len(p.dates))
	for a, asset := range p.assets {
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
		days := p.ownStep(a, moved)
		if f := frequencyFor(days); days > 0 && p.options.Frequency != f.name {
			text := fmt.Sprintf("%s has new values %s, but the dates are %s", asset, describeStep(days), describeStep(rowStep))
			if describeStep(days) == describeStep(rowStep) {
				text = fmt.Sprintf("%s has new values %s, but on other dates than the rest", asset, describeStep(days))
			}
			p.report(a, 0, len(p.dates), finding{kind: infrequent, text: text, brief: asset, cure: fmt.Sprintf("--frequency %s samples all assets alike", f.name)})
		} else {
			p.findStale(a, moved, prices)
		}
	}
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
