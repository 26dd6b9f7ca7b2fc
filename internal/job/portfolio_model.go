package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

func (j *Portfolio) universe() Universe {
	return Universe{j.estimates.Market.Assets(), j.estimates.Excluded}
}

// buildModel settles the wealth, the initial holdings, the target and the limits.
func (j *Portfolio) buildModel(env *Env) (err error) {
	j.Model = portfolio.Model{Market: j.estimates.Market, Wealth: cmp.Or(j.opts.Wealth, 1), LongOnly: j.opts.LongOnly, WealthFloor: j.wealthFloor}
	_, n := j.Model.Market.Dims()
	switch {
	case j.opts.Initial == nil:
	case j.opts.Initial.equal():
		j.Model.Initial = slices.Repeat([]float64{j.Model.Wealth / float64(n)}, n)
	default:
		if err := j.readInitial(env); err != nil {
			return err
		}
	}
	j.Model.Target = cmp.Or(j.opts.Target, phrase.Rounded(j.opts.Growth*j.Model.Wealth, 15))
	if j.Equal, err = j.Model.EqualWeight(); err != nil {
		return err
	}
	if t, wealth := j.opts.Target, j.Model.Wealth; t != 0 && t < min(wealth, j.Equal.Wealth[len(j.Equal.Holdings)]) {
		env.warn("--target is the final wealth, not a return: from %s to %s is a loss of %.4g%%; for a gain, write it as in --target +8%%",
			phrase.Number(wealth), phrase.Number(t), 100*(1-t/wealth))
	}
	m, err := j.limits.read(env, j.universe(), MinWeight, MaxWeight, MinHolding, MaxHolding)
	j.Model.Limits, j.Model.Lower, j.Model.Upper = m.Limits, m.lower, m.upper
	return err
}

// Limited reports whether the plan has any limit.
func (j *Portfolio) Limited() bool {
	return j.opts.LongOnly || j.wealthFloor > 0 || j.minWealth > 0 || j.limits.settings(nil) != nil
}

// readInitial reads what is held now. Holdings that add up to 1 are weights, to be scaled by --wealth.
func (j *Portfolio) readInitial(env *Env) error {
	names, values, err := j.opts.Initial.read()
	if err != nil {
		return err
	}
	u, cash := j.universe(), slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "cash") })
	if _, isAsset := u.Finder()("cash"); isAsset {
		cash = -1
	} else if cash >= 0 {
		u.excluded = append(slices.Clip(u.excluded), portfolio.Exclusion{Asset: names[cash]})
		env.note("the cash of %s is invested too", phrase.Number(values[cash]))
	}
	columns, err := u.places(j.opts.Initial.Name, names)
	if err != nil {
		return err
	}
	const rounding = 0.005 // of weights that were typed
	total := floats.SumCompensated(values)
	switch {
	case j.opts.Wealth == 0 && !(total > 0):
		return fmt.Errorf("%s: the holdings add up to %v; give the money to invest with --wealth", j.opts.Initial.Name, total)
	case j.opts.Wealth == 0:
		j.Model.Wealth = phrase.Rounded(total, 12)
		env.note("the wealth is %s, the sum of the initial holdings", phrase.Number(total))
	case math.Abs(total-1) <= rounding && j.opts.Wealth != 1:
		floats.Scale(j.opts.Wealth, values)
		env.note("the initial holdings add up to 1, so they are taken as shares of the wealth")
	case math.Abs(total-j.opts.Wealth) > 1e-9*j.opts.Wealth:
		env.warn("the initial holdings add up to %s and the wealth is %s: the difference is taken as cash paid in or out",
			phrase.Number(total), phrase.Number(j.opts.Wealth))
	}
	_, n := j.Model.Market.Dims()
	j.Model.Initial = make([]float64, n)
	for k, i := range columns {
		if i >= 0 {
			j.Model.Initial[i] = values[k]
		} else if values[k] != 0 && k != cash {
			env.warn("%s is left out of the plan, which takes its holding of %s as sold", names[k], phrase.Number(values[k]))
		}
	}
	return nil
}
