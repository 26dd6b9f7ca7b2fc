package history

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Returns are told apart by the yearly volatility that they would have as
// fractions. Few assets move by more than 120% a year, or by less than 2.5%;
// between the two, nothing but the user can say.
const (
	mostForFractions = 1.2
	leastForPercent  = 2.5
	// Above this, fractions are the likelier reading, but a short bond fund in percent would fit too.
	usualForFractions = 0.6
	// Below this, percent would be quieter than any deposit.
	leastForBills = 0.05
)

// units returns what the panel holds, and notes why.
func (p *panel) units() (string, error) {
	units, why := p.options.Units, "as --units says"
	if units == "" {
		var err error
		if units, why, err = p.detectUnits(); err != nil {
			return "", err
		}
		why += "; --units overrides"
	}
	what := map[string]string{table.Prices: "prices", table.Fractions: "returns as fractions", table.Percent: "returns in percent"}
	p.account.Notef("the values are %s (%s)", what[units], why)
	return units, nil
}

func (p *panel) detectUnits() (units, why string, err error) {
	first := slices.IndexFunc(p.values, func(v float64) bool { return !math.IsNaN(v) })
	if first < 0 && len(p.faults) > 0 {
		return "", "", p.faults[slices.Min(slices.Collect(maps.Keys(p.faults)))]
	} else if first < 0 {
		return "", "", p.named(fmt.Errorf("every value from line %d on is missing", p.sources[0].Rows[0].Line))
	}
	doubt := func(k int, reason string) (string, string, error) { return "", "", p.doubt(k, reason) }
	if slices.Contains(p.percent, true) {
		if _, rare := p.setAside(func(k int) bool { return p.percent[k] }, "it has a percent sign and other values have none"); !rare {
			const reason = "other values have a percent sign and it has none"
			if k, rare := p.setAside(func(k int) bool { return !p.percent[k] && math.Abs(p.values[k]) > 0 }, reason); !rare {
				return doubt(k, reason)
			}
			return table.Percent, "they have percent signs", nil
		}
	}
	s := p.measure()
	switch {
	case p.currency:
		return table.Prices, "they have currency signs", nil
	case s.signed == 0 && p.namedAsPrices():
		return table.Prices, "they are named " + phrase.Quoted(p.field), nil
	case heading.TotalReturns.Has(p.field) && s.signed == 0 && s.most(s.priced):
		return table.Prices, "they are named " + phrase.Quoted(p.field) + ", and move like an index", nil
	case p.namedAsReturns():
	case s.signed > 0 && s.priced > 0:
		return doubt(slices.IndexFunc(p.values, func(v float64) bool { return v < 0 }), "other values look like prices")
	case s.signed > 0:
	case s.most(s.gross):
		return doubt(first, "the values scatter about 1 like gross returns, from which 1 must be taken first")
	case s.most(s.levels) && p.saysPercent():
		return doubt(first, "the heading says percent, but the values move like prices or yields")
	case s.most(s.levels) && s.most(s.scattered) && !s.most(s.priced):
		return doubt(first, "the values are positive like prices, but scatter about a level like the returns of bills")
	case s.most(s.levels):
		s.warnOfPrices(&p.account)
		return table.Prices, "they are positive and change little from row to row", nil
	default:
		return doubt(first, "no value is negative, yet they do not move like prices")
	}
	return p.unitsOfReturns(s, first)
}

// unitsOfReturns tells fractions from percent. first is the index of the first value.
func (p *panel) unitsOfReturns(s measures, first int) (units, why string, err error) {
	doubt := func(k int, reason string) (string, string, error) { return "", "", p.doubt(k, reason) }
	ruins := func(k int) bool { return p.values[k] < -1 }
	switch ruin := slices.ContainsFunc(p.values, func(v float64) bool { return v < -1 }); {
	case s.volatility >= leastForPercent, s.volatility > mostForFractions && ruin:
		return table.Percent, fmt.Sprintf("a yearly volatility of about %.0f%%", s.volatility), nil
	case p.saysPercent() && s.volatility > mostForFractions:
		return table.Percent, "the heading says so", nil
	case p.saysPercent():
		return doubt(first, "the heading says percent, but the values are as small as fractions")
	}
	const tooLow = "it is too low for a fraction, but the other values are small for percent"
	switch k, rare := p.setAside(ruins, tooLow); {
	case !rare:
		return doubt(k, tooLow)
	case s.most(s.soaring):
		return doubt(first, "the values would gain over 100% a year if they were fractions, and be very quiet if percent")
	case s.most(s.persistent) && s.volatility > leastForBills:
		return doubt(first, "each value is near the one before, like the percent returns of bills or like cumulative returns")
	case s.volatility <= mostForFractions:
		s.warnOfFractions(&p.account)
		return table.Fractions, fmt.Sprintf("a yearly volatility of about %.0f%%", 100*s.volatility), nil
	}
	return doubt(first, fmt.Sprintf("the yearly volatility would be %.0f%% for fractions and %.1f%% for percent", 100*s.volatility, s.volatility))
}

func (p *panel) doubt(k int, reason string) error {
	return p.errorAt(k, "the units of %v are unclear, as %s; give --units prices, --units fractions or --units percent", p.values[k], reason)
}

// setAside makes bad cells of the values that pass the test, if they are rare: a few that contradict
// all the others leave no doubt. It returns the first.
func (p *panel) setAside(test func(k int) bool, reason string) (first int, rare bool) {
	var found []int
	known := 0
	for k, v := range p.values {
		if known += count(!math.IsNaN(v)); test(k) {
			found = append(found, k)
		}
	}
	if len(found) == 0 {
		return -1, true
	} else if rare = 50*len(found) <= known; rare {
		for _, k := range found {
			p.faults[k] = p.doubt(k, reason)
			p.values[k], p.percent[k] = math.NaN(), false
		}
	}
	return found[0], rare
}

// warnOfPrices tells when values that are read as prices fit another reading too.
func (s measures) warnOfPrices(account *table.Account) {
	switch {
	case s.most(s.scattered):
		account.Warnf("the values are read as prices, but scatter about a level as prices seldom do; if they are returns, give --units")
	case s.most(s.small):
		account.Warnf("the values are read as prices, but are as small as the percent returns of bills; give --units prices or --units percent")
	}
}

// warnOfFractions tells when values that are read as fractions may be quiet returns in percent.
func (s measures) warnOfFractions(account *table.Account) {
	if s.volatility > usualForFractions || s.most(s.coarse) {
		account.Warnf("the values are read as fractions, with a yearly volatility of %.0f%%, but may be percent, with %.2f%%; give --units fractions or --units percent",
			100*s.volatility, s.volatility)
	}
}

// namedAsReturns reports whether the values are a field such as Return, or every asset is named like "AAA return".
func (p *panel) namedAsReturns() bool {
	return heading.FieldOf(p.field).Role.IsReturn() || !slices.ContainsFunc(p.assets, func(name string) bool {
		_, field := heading.SplitField(name)
		return p.field != "" || !heading.FieldOf(field).Role.IsReturn()
	})
}

// namedAsPrices reports whether the values are a field such as Close.
func (p *panel) namedAsPrices() bool {
	role := heading.FieldOf(p.field).Role
	return role != heading.NoField && !role.IsReturn() && heading.Key(p.field) != "value"
}

func (p *panel) saysPercent() bool {
	says := func(s string) bool {
		s = strings.ToLower(s)
		return strings.Contains(s, "percent") || strings.Contains(s, "in %") || strings.Contains(s, "(%)") || s == "%"
	}
	s := p.sources[0]
	c := s.Columns[s.columns[0]]
	return says(s.Title) || says(c.Name) || says(c.Unit)
}
