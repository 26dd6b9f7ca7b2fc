package history

import (
	"maps"
	"math"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// clearCodes makes NaN of the numbers that stand for no value, and counts them. CRSP's are
// also losses in percent, so they count only among values that cannot be in percent.
func (p *panel) clearCodes() (codes int) {
	small, large := 0, 0
	for k, v := range p.values {
		switch {
		case spelling.IsMissingCode(v):
			p.values[k] = math.NaN()
			codes++
		case spelling.IsMissingFraction(v):
		case math.Abs(v) > 1:
			large++
		case v != 0 && !math.IsNaN(v):
			small++
		}
	}
	// A few shares do more than double in a period.
	if p.options.Units == table.Fractions || p.options.Units == "" && 20*large < small {
		for k, v := range p.values {
			if spelling.IsMissingFraction(v) && !p.percent[k] {
				p.values[k] = math.NaN()
				codes++
			}
		}
	}
	return codes
}

// clearLetters pardons the letters that stand for no return, and counts them.
func (p *panel) clearLetters() int {
	before := len(p.faults)
	maps.DeleteFunc(p.faults, func(k int, _ error) bool {
		s, i, j := p.origin(k)
		return spelling.IsMissingReturn(s.Rows[i].Cells[j])
	})
	return before - len(p.faults)
}

func (p *panel) noteMissing(codes int) {
	missing := 0
	for k, v := range p.values {
		if math.IsNaN(v) && !p.dropped[k%len(p.assets)] && p.faults[k] == nil {
			missing++
		}
	}
	if codes > 0 {
		p.account.Notef("%s missing, %d of them written as a code such as -99.99, or CRSP's -66 or C", phrase.Counted(missing, "value"), codes)
	} else if missing > 0 {
		p.account.Notef("%s missing", phrase.Counted(missing, "value"))
	}
}

// findEmpty reports the assets with no value at all, as a request for a mistyped ticker leaves them.
func (p *panel) findEmpty() {
	for a, name := range p.assets {
		k := a
		for k < len(p.values) && math.IsNaN(p.values[k]) {
			k += len(p.assets)
		}
		if k >= len(p.values) && !p.dropped[a] {
			p.report(a, 0, len(p.dates), finding{kind: empty, text: name + " has no value on any date", brief: name, cure: "such an asset is never held"})
		}
	}
}
