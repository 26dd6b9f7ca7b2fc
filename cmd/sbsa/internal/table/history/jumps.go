package history

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A jump is a move by more than a factor, and many times those in the nearby rows on each side.
const (
	jumpFactor = 1.8
	jumpTimes  = 15
	nearby     = 10
)

// findJumps reports the moves that look like errors: far beyond those around them, as a crash
// is not, and either soon undone or in the ratio of a share split. --spikes missing removes the former.
func (p *panel) findJumps() {
	n, undone := len(p.assets), map[int]bool{}
	var removed []string
	for k, r := range p.values {
		if !(r > jumpFactor-1 || r < 1/jumpFactor-1) || undone[k] {
			continue
		}
		i, a := k/n, k%n
		if !(math.Abs(math.Log1p(r)) > jumpTimes*p.usualMove(a, i)) {
			continue
		}
		text := fmt.Sprintf("%s moves ×%.3g on %s (%s)", p.assets[a], 1+r, p.day(i), p.line(k))
		switch back := p.undoing(k); {
		case back > 0 && p.options.Spikes == "missing":
			growth := 1.0
			for m := k; m <= back; m += n {
				if !math.IsNaN(p.values[m]) {
					growth, p.values[m] = growth*(1+p.values[m]), 0
				}
			}
			p.values[back], removed = growth-1, append(removed, fmt.Sprintf("%s on %s", p.assets[a], p.day(i)))
		case back > 0:
			undone[back] = true
			p.report(a, i, back/n, finding{kind: spike, text: text + " and soon back",
				cure: "this is likely an error in the data: --spikes missing treats such prices as missing, and --drop leaves the asset out"})
		case isSplitRatio(max(1+r, 1/(1+r))):
			p.report(a, i, i, finding{kind: split, text: text + " like a split that was not adjusted for",
				cure: "this is likely an error in the data, and --drop leaves the asset out"})
		}
	}
	if removed != nil {
		p.account.Notef("%s treated as missing, with the price before carried over: %s", phrase.Counted(len(removed), "spike"), phrase.Listed(removed))
	}
}

// undoing returns the index of the nearby later return that undoes values[k], or 0.
func (p *panel) undoing(k int) int {
	move, n := math.Log1p(p.values[k]), len(p.assets)
	for m := k + n; m < min(k+(nearby+1)*n, len(p.values)); m += n {
		// The price also makes its usual moves meanwhile; but a crash and a rebound over 10% apart are real.
		if math.Abs(move+math.Log1p(p.values[m])) < max(0.1*math.Abs(move), min(3*p.usualMove(k%n, k/n), 0.1)) {
			return m
		}
	}
	return 0
}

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
