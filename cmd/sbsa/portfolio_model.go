package main

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sbsa/sbsa/portfolio"
)

func (j *portfolioJob) universe() universe {
	return universe{j.estimates.Market.Assets(), j.estimates.Excluded}
}

// buildModel settles the wealth, the initial holdings and the bounds.
func (j *portfolioJob) buildModel(s *invocation) (err error) {
	j.model = portfolio.Model{Market: j.estimates.Market, Wealth: cmp.Or(j.wealth, 1), Target: j.target, LongOnly: j.longOnly}
	_, n := j.model.Market.Dims()
	switch j.initial {
	case "":
	case "equal":
		j.model.Initial = slices.Repeat([]float64{j.model.Wealth / float64(n)}, n)
	default:
		if err := j.readInitial(s); err != nil {
			return err
		}
	}
	if j.equal, err = j.model.EqualWeight(); err != nil {
		return err
	}
	m, err := j.limits.read(s, j.universe())
	if err != nil {
		return err
	}
	if m.Groups != nil || m.MaxLeverage != nil || m.MaxTurnover != nil {
		return errors.New("a plan cannot yet be limited by groups, leverage or turnover")
	}
	j.model.Lower, j.model.Upper = j.inMoney(m.MinWeight, m.lower, math.Inf(-1), math.Max), j.inMoney(m.MaxWeight, m.upper, math.Inf(1), math.Min)
	return nil
}

func (j *portfolioJob) inMoney(weights, money []float64, absent float64, tighter func(a, b float64) float64) (bound []float64) {
	if weights == nil {
		return money
	}
	for _, wealth := range j.nominalWealth() {
		for i, w := range weights {
			other := absent
			if money != nil {
				other = money[i]
			}
			bound = append(bound, tighter(w*wealth, other))
		}
	}
	return bound
}

// nominalWealth is what a weight is a share of on each date. The plan's own wealth is not
// known before the solve, so it is the equal-weight plan's, bent to end at the target.
func (j *portfolioJob) nominalWealth() []float64 {
	m := len(j.equal.Holdings)
	wealth := make([]float64, m)
	for k := range wealth {
		wealth[k] = max(math.Abs(j.equal.Wealth[k]), tiny)
		if final := j.equal.Wealth[m]; j.target > 0 && final > 0 {
			wealth[k] *= math.Pow(j.target/final, float64(k)/float64(m))
		}
	}
	return wealth
}

// tellOfDip warns of a plan that lowers its risk by losing money on purpose, which the model
// allows and its user will not expect.
func (j *portfolioJob) tellOfDip(s *invocation) {
	const tolerated = 0.9
	for k, nominal := range j.nominalWealth() {
		if wealth := j.plan.Wealth[k]; wealth < tolerated*min(nominal, j.model.Wealth) && wealth <= j.plan.Wealth[k+1] {
			s.warn("the expected wealth falls to %.0f%% of its start by %s: risk is counted in money and only the final wealth "+
				"is fixed, so the model gains by holding little early on; fewer --periods or tighter bounds limit this",
				100*wealth/j.model.Wealth, j.date(k))
			return
		}
	}
}
