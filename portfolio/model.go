package portfolio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/internal/simd"
)

// Model states which plan is wanted in a market. Wealth, target, bounds and
// holdings are all in one unit of money.
type Model struct {
	Market *Market
	// Tau1 weighs the size of the holdings, and Tau2 that of the trades. Risk
	// grows as the square of the wealth, so to get the same plan for a hundred
	// times the wealth, multiply both by a hundred.
	Tau1, Tau2 float64
	// Wealth is the money to invest at the start. Zero means the sum of Initial,
	// or 1 if there is none.
	Wealth float64
	// Target is the expected final wealth, in money: 1.05·Wealth for a gain of 5%.
	// It is met exactly, not as a minimum. Zero means that of the equal-weight
	// plan.
	Target float64
	// LongOnly forbids negative holdings.
	LongOnly bool
	// Lower and Upper bound the holdings in money, and may be infinite. Each is
	// nil, or has one entry for all, or one per asset, or one per period and
	// asset, period by period.
	Lower, Upper []float64
	// Initial is the money now in each asset. If it is not nil, the first trade
	// is charged too, by adding τ2‖u_1 − Initial‖₁ to the objective.
	Initial []float64

	// Limits bound the weights, groups, leverage and turnover.
	Limits Limits
	// WealthFloor is the least expected wealth on each date after the first, as
	// a share of the equal-weight plan's, and MinWealth is the same in money.
	// Zero means none. With neither, a plan may cut its risk by losing money at
	// first, since only the final wealth is fixed.
	WealthFloor, MinWealth float64
}

// checkedModel is a checked Model, with its defaults filled in. It shares no slice
// with the caller.
type checkedModel struct {
	market         *Market
	tau1, tau2     float64
	wealth, target float64
	anyTarget      bool // the final wealth is free, as it is only in a search for what can be reached
	initial        []float64
	limits         mandate.Mandate

	// The equal-weight plan holds shares[j] of each asset in period j, and ends
	// with the wealth benchmark.
	shares    []float64
	benchmark float64
}

func (m Model) resolve() (*checkedModel, error) {
	if m.Market == nil || len(m.Market.periods) == 0 {
		return nil, badInput("the model has no market; make one with Estimate or NewMarket")
	}
	t := &checkedModel{market: m.Market}
	if err := t.setTau(m.Tau1, m.Tau2); err != nil {
		return nil, err
	}
	if err := t.setWealth(m.Wealth, m.Initial); err != nil {
		return nil, err
	}
	if err := t.setBenchmark(); err != nil {
		return nil, err
	}
	if err := t.setTarget(m.Target); err != nil {
		return nil, err
	}
	if err := t.setBounds(m.Lower, m.Upper, m.LongOnly); err != nil {
		return nil, err
	}
	if err := t.setLimits(m.Limits, m.WealthFloor, m.MinWealth); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *checkedModel) setTau(tau1, tau2 float64) error {
	for k, tau := range []float64{tau1, tau2} {
		if tau < 0 || !simd.IsFinite(tau) {
			return badInput("tau%d is %v; it must be finite and not negative", k+1, tau)
		}
	}
	t.tau1, t.tau2 = tau1, tau2
	return nil
}

func (t *checkedModel) setWealth(wealth float64, initial []float64) error {
	if wealth < 0 || !simd.IsFinite(wealth) {
		return badInput("the initial wealth is %v; it must be finite and positive", wealth)
	}
	if initial == nil {
		t.wealth = cmp.Or(wealth, 1)
		return nil
	}
	if err := t.market.checkHoldings("initial holdings", initial); err != nil {
		return err
	}
	t.initial, t.wealth = slices.Clone(initial), cmp.Or(wealth, floats.SumCompensated(initial))
	if t.wealth <= 0 || !simd.IsFinite(t.wealth) {
		return badInput("the initial holdings add up to %v, so a positive initial wealth must be given", t.wealth)
	}
	return nil
}

func (t *checkedModel) setBenchmark() error {
	n := float64(len(t.market.assets))
	t.shares, t.benchmark = make([]float64, len(t.market.periods)), t.wealth
	for j, p := range t.market.periods {
		t.shares[j] = t.benchmark / n
		t.benchmark *= 1 + floats.Sum(p.returns)/n
		if !simd.IsFinite(t.benchmark * t.benchmark) {
			return badInput("the wealth overflows in %s; returns must be fractions, not percent or prices", t.market.period(j))
		}
	}
	return nil
}

func (t *checkedModel) setTarget(target float64) error {
	if !simd.IsFinite(target) {
		return badInput("the target is %v", target)
	}
	t.target = cmp.Or(target, t.benchmark)
	return nil
}

func (t *checkedModel) setBounds(lower, upper []float64, longOnly bool) (err error) {
	if lower, err = t.market.expandBound("lower", lower); err != nil {
		return err
	}
	if upper, err = t.market.expandBound("upper", upper); err != nil {
		return err
	}
	assets := t.market.assets
	t.limits = mandate.New(len(t.market.periods), mandate.LongOnly(assets, longOnly), mandate.Holdings(assets, lower, upper))
	for j := 0; j < len(t.market.periods) && (lower != nil || upper != nil); j++ {
		for i, asset := range assets {
			if lo, hi := t.limits.MoneyBounds(j, i); !(lo <= hi) || math.IsInf(lo, 1) || math.IsInf(hi, -1) {
				return badInput("%s: no holding of %s lies between the lower bound %v and the upper bound %v", t.market.period(j), asset, lo, hi)
			}
		}
	}
	return nil
}

// setLimits adds the limits that involve the wealth to the bounds in money.
func (t *checkedModel) setLimits(l Limits, floor, least float64) error {
	l, errLimits := l.Expand(t.market.assets, len(t.market.periods))
	floor, errFloor := t.checkFloor("wealth floor", floor)
	least, errLeast := t.checkFloor("least wealth", least)
	if err := cmp.Or(errLimits, errFloor, errLeast); err != nil {
		return err
	}
	equalWealth := floats.ScaleTo(make([]float64, len(t.shares)), float64(len(t.market.assets)), t.shares)
	t.limits = t.limits.With(
		mandate.Weights(t.market.assets, l.MinWeight, l.MaxWeight),
		mandate.Groups(l.Groups, l.MinGroup, l.MaxGroup),
		mandate.Leverage(l.MaxLeverage),
		mandate.Turnover(l.MaxTurnover),
		mandate.WealthFloor(floor, equalWealth),
		mandate.MinWealth(least),
	)
	return nil
}

// checkFloor returns a floor on the wealth, or −∞ if it is zero or has no date to hold on.
func (t *checkedModel) checkFloor(name string, value float64) (float64, error) {
	if value < 0 || !simd.IsFinite(value) {
		return 0, badInput("the %s is %v; it must be finite and not negative", name, value)
	}
	if value == 0 || len(t.market.periods) == 1 {
		return math.Inf(-1), nil
	}
	return value, nil
}

// expandBound returns a bound with an entry per period and asset, or nil.
func (m *Market) expandBound(side string, bound []float64) ([]float64, error) {
	periods, n := m.Dims()
	switch len(bound) {
	case 0:
		return nil, nil
	case 1, n, periods * n:
		return slices.Repeat(bound, periods*n/len(bound)), nil
	}
	return nil, badInput("there are %d %s bounds; give 1, or %d (per asset), or %d (per period and asset)",
		len(bound), side, n, periods*n)
}

func (m *Market) checkHoldings(what string, u []float64) error {
	if len(u) != len(m.assets) {
		return badInput("the %s have %d entries for %d assets", what, len(u), len(m.assets))
	}
	for i, x := range u {
		if !simd.IsFinite(x) {
			return badInput("the %s have %v for %s", what, x, m.assets[i])
		}
	}
	return nil
}
