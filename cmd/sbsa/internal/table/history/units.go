package history

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/phrase"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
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
func (p *panel) units(account *table.Account) (string, error) {
	units, why := p.table.Options.Units, "as --units says"
	if units == "" {
		var err error
		if units, why, err = p.detectUnits(account); err != nil {
			return "", err
		}
		why += "; --units overrides"
	}
	if k := slices.Index(p.percent, true); k >= 0 && units == table.Prices {
		return "", p.errorAt(k, "a price cannot have a percent sign; give --units percent")
	}
	what := map[string]string{table.Prices: "prices", table.Fractions: "returns as fractions", table.Percent: "returns in percent"}
	account.Notef("the values are %s (%s)", what[units], why)
	return units, nil
}

func (p *panel) detectUnits(account *table.Account) (units, why string, err error) {
	first := slices.IndexFunc(p.values, func(v float64) bool { return !math.IsNaN(v) })
	if first < 0 {
		return "", "", fmt.Errorf("every value from line %d on is missing", p.table.Rows[0].Line)
	}
	doubt := func(k int, reason string) (string, string, error) {
		return "", "", p.errorAt(k, "the units of %v are unclear, as %s; give --units prices, --units fractions or --units percent", p.values[k], reason)
	}
	if slices.Contains(p.percent, true) {
		for k, v := range p.values {
			if !p.percent[k] && math.Abs(v) > 0 {
				return doubt(k, "other values have a percent sign and it has none")
			}
		}
		return table.Percent, "they have percent signs", nil
	}
	s := p.measure()
	switch {
	case p.currency:
		return table.Prices, "they have currency signs", nil
	case s.signed == 0 && p.namedAsPrices():
		return table.Prices, "they are named " + phrase.Quoted(p.field), nil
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
		s.warnOfPrices(account)
		return table.Prices, "they are positive and change little from row to row", nil
	default:
		return doubt(first, "no value is negative, yet they do not move like prices")
	}
	least := floats.MinIdx(p.values)
	switch ruin := p.values[least] < -1; {
	case s.volatility >= leastForPercent, s.volatility > mostForFractions && ruin:
		return table.Percent, fmt.Sprintf("a yearly volatility of about %.0f%%", s.volatility), nil
	case p.saysPercent() && s.volatility > mostForFractions:
		return table.Percent, "the heading says so", nil
	case p.saysPercent():
		return doubt(first, "the heading says percent, but the values are as small as fractions")
	case ruin:
		return doubt(least, "it is too low for a fraction, but the other values are small for percent")
	case s.most(s.soaring):
		return doubt(first, "the values would gain over 100% a year if they were fractions, and be very quiet if percent")
	case s.most(s.persistent) && s.volatility > leastForBills:
		return doubt(first, "each value is near the one before, like the percent returns of bills or like cumulative returns")
	case s.volatility <= mostForFractions:
		s.warnOfFractions(account)
		return table.Fractions, fmt.Sprintf("a yearly volatility of about %.0f%%", 100*s.volatility), nil
	}
	return doubt(first, fmt.Sprintf("the yearly volatility would be %.0f%% for fractions and %.1f%% for percent", 100*s.volatility, s.volatility))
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
	return heading.ReturnFields.Has(p.field) || !slices.ContainsFunc(p.assets, func(name string) bool {
		_, field := heading.SplitField(name)
		return p.field != "" || !heading.ReturnFields.Has(field)
	})
}

// namedAsPrices reports whether the values are a field such as Close.
func (p *panel) namedAsPrices() bool {
	return heading.IsField(p.field) && !heading.ReturnFields.Has(p.field) && heading.Key(p.field) != "value"
}

func (p *panel) saysPercent() bool {
	says := func(s string) bool {
		s = strings.ToLower(s)
		return strings.Contains(s, "percent") || strings.Contains(s, "in %") || strings.Contains(s, "(%)") || s == "%"
	}
	c := p.table.Columns[p.columns[0]]
	return says(p.table.Title) || says(c.Name) || says(c.Unit)
}
