package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/portfolio"
)

// extremeLeverage is the leverage past which a plan is remarked on: half as much again as a margin account allows.
const extremeLeverage = 3

// A target is the expected final wealth, in money or as a multiple of the wealth. Zero is that of equal weights.
type target struct {
	money, growth float64
}

func (t *target) parse(s string) (err error) {
	*t = target{}
	if !strings.HasSuffix(s, "%") {
		if t.money, err = money.parse(s); err != nil {
			return errors.New("it must be " + money.rule + ", or a gain such as +8%")
		}
		return nil
	}
	gain, err := domain{least: -1 + 1e-9, most: 1e9, percent: true}.parse(s)
	if err != nil || s[0] != '+' && s[0] != '-' {
		return errors.New("a gain over the whole plan has a sign, such as +8%, and is above -100%")
	}
	t.growth = 1 + gain
	return nil
}

func (j *portfolioJob) universe() universe {
	return universe{j.estimates.Market.Assets(), j.estimates.Excluded}
}

// buildModel settles the wealth, the initial holdings, the target and the limits.
func (j *portfolioJob) buildModel(s *invocation) (err error) {
	j.model = portfolio.Model{Market: j.estimates.Market, Wealth: cmp.Or(j.wealth, 1), LongOnly: j.longOnly, WealthFloor: j.wealthFloor}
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
	j.model.Target = cmp.Or(j.target.money, rounded(j.target.growth*j.model.Wealth, 15))
	if j.equal, err = j.model.EqualWeight(); err != nil {
		return err
	}
	if t, wealth := j.target.money, j.model.Wealth; t != 0 && t < min(wealth, j.equal.Wealth[len(j.equal.Holdings)]) {
		s.warn("--target is the final wealth, not a return: from %s to %s is a loss of %.4g%%; for a gain, write it as in --target +8%%",
			number(wealth), number(t), 100*(1-t/wealth))
	}
	m, err := j.limits.read(s, j.universe())
	j.model.Limits, j.model.Lower, j.model.Upper = m.Limits, m.lower, m.upper
	return err
}

// limited reports whether the plan has any limit.
func (j *portfolioJob) limited() bool {
	return j.longOnly || j.wealthFloor > 0 || j.minWealth > 0 || j.limits.settings(nil) != nil
}

// tellOfFall warns of a plan that lowers its risk by losing money on purpose, which the model
// allows and its user will not expect, or of a market that leaves the default plan no choice.
func (j *portfolioJob) tellOfFall(s *invocation) {
	k := floats.MinIdx(j.plan.Wealth)
	share := 100 * j.plan.Wealth[k] / j.model.Wealth
	switch {
	case j.plan.Wealth[k] >= (1-slack)*toleratedFall*j.fallBase(), hasOwnFloor(s) && j.wealthFloor+j.minWealth > 0:
	case j.choosesModel(s):
		s.warn("the expected wealth falls to %.0f%% of its start by %s; with these returns and limits, no plan keeps it above %.0f%%",
			share, j.date(k), 100*toleratedFall*j.fallBase()/j.model.Wealth)
	case j.plan.Wealth[k] < toleratedFall*j.equal.Wealth[k]:
		s.warn("the expected wealth falls to %.0f%% of its start by %s: risk is counted in money and only the final wealth "+
			"is fixed, so the model gains by holding little early on; --wealth-floor or --min-wealth limits this", share, j.date(k))
	}
}

// tellOfLeverage warns of positions far larger than the wealth, unless they were asked for.
func (j *portfolioJob) tellOfLeverage(s *invocation) {
	worst, date := float64(extremeLeverage), -1
	for k, u := range j.plan.Holdings {
		// A wealth that is all but gone would make any position look extreme.
		if leverage := floats.Norm(u, 1) / max(j.plan.Wealth[k], 0.01*j.model.Wealth); leverage > worst {
			worst, date = leverage, k
		}
	}
	if date >= 0 && j.model.Limits.MaxLeverage == nil {
		s.warn("extreme leverage: in %s the long and short positions add up to %s, on a wealth of %s; --max-leverage or --long-only limits this",
			j.date(date), number(rounded(floats.Norm(j.plan.Holdings[date], 1), 3)), number(rounded(j.plan.Wealth[date], 3)))
	}
}
