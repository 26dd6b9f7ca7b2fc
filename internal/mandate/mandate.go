package mandate

import (
	"math"
	"slices"
)

// A Mandate is a list of terms that hold in each of some periods. Their order is
// that of the constraints within a period, and that of reports and messages.
type Mandate struct {
	Periods int
	terms   []Term
}

// New returns the mandate of those terms that set any limit.
func New(periods int, terms ...Term) Mandate {
	return Mandate{periods, terms}.without(func(t Term) bool { return !t.has(Lower) && !t.has(Upper) })
}

// With returns the mandate with more terms after its own.
func (m Mandate) With(terms ...Term) Mandate { return New(m.Periods, slices.Concat(m.terms, terms)...) }

func (m Mandate) without(drop func(Term) bool) Mandate {
	return Mandate{m.Periods, slices.DeleteFunc(slices.Clone(m.terms), drop)}
}

// Empty reports whether there is no limit at all.
func (m Mandate) Empty() bool { return len(m.terms) == 0 }

// OnlyInMoney reports whether every limit is a bound on the money in one asset.
func (m Mandate) OnlyInMoney() bool {
	return !slices.ContainsFunc(m.terms, func(t Term) bool { return !t.inMoney })
}

// MoneyBounds returns the least and the most money that an asset may have in a
// period, by the limits that are stated in money.
func (m Mandate) MoneyBounds(period, asset int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	for k := range m.terms {
		if t := &m.terms[k]; t.inMoney {
			lower, upper = max(lower, t.at(Lower, period, asset)), min(upper, t.at(Upper, period, asset))
		}
	}
	return lower, upper
}
