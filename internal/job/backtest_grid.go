package job

import (
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
)

// maxRuns keeps a slip from starting a search that would not end.
const maxRuns = 1000

// trading holds the settings that may differ between the runs of a grid.
type trading struct {
	Policy                  string
	every                   backtest.Interval
	window, horizon         int
	estimator               backtest.Estimator
	decay, riskAversion     float64
	tau1, tau2              float64
	cost, impact, shortCost float64
	minCash, maxCash        float64
	longOnly                bool
	limits                  limits
}

// An axis is an option that takes a list.
type axis struct {
	name   string
	length int
	set    func(t *trading, item int)
}

func newAxis[T any](name string, values []T, field func(*trading) *T) axis {
	return axis{name, len(values), func(t *trading, item int) { *field(t) = values[item] }}
}

// axes lists the options that take lists. From run to run, the last varies fastest.
func (o *BacktestOptions) axes() []axis {
	axes := []axis{
		newAxis("policy", o.Policy, func(t *trading) *string { return &t.Policy }),
		newAxis("every", o.Every, func(t *trading) *backtest.Interval { return &t.every }),
		newAxis("window", o.Window, func(t *trading) *int { return &t.window }),
		{"shrink", len(o.Shrink), func(t *trading, item int) {
			t.estimator.Shrink, t.estimator.LedoitWolf = o.Shrink[item].Weight, o.Shrink[item].LedoitWolf
		}},
		newAxis("factors", o.Factors, func(t *trading) *int { return &t.estimator.Factors }),
		newAxis("horizon", o.Horizon, func(t *trading) *int { return &t.horizon }),
		newAxis("decay", o.Decay, func(t *trading) *float64 { return &t.decay }),
		newAxis("risk-aversion", o.RiskAversion, func(t *trading) *float64 { return &t.riskAversion }),
		newAxis("tau1", o.Tau1, func(t *trading) *float64 { return &t.tau1 }),
		newAxis("tau2", o.Tau2, func(t *trading) *float64 { return &t.tau2 }),
		newAxis("cost", o.Cost, func(t *trading) *float64 { return &t.cost }),
		newAxis("impact", o.Impact, func(t *trading) *float64 { return &t.impact }),
		newAxis("short-cost", o.ShortCost, func(t *trading) *float64 { return &t.shortCost }),
		newAxis("min-cash", o.MinCash, func(t *trading) *float64 { return &t.minCash }),
		newAxis("max-cash", o.MaxCash, func(t *trading) *float64 { return &t.maxCash }),
	}
	for k, values := range o.Limits {
		axes = append(axes, newAxis(limitNames[k], values, func(t *trading) *float64 { return &t.limits.value[k] }))
	}
	return axes
}

// combinations returns the settings of every run, but for the defaults that depend on the data.
func (o *BacktestOptions) combinations() ([]trading, error) {
	runs := []trading{{
		Policy: HorizonPolicy, decay: 1, riskAversion: defaultRiskAversion, cost: defaultCost,
		longOnly: valueOr(o.LongOnly, false), limits: newLimits([LimitCount]*float64{}, o.Tables),
	}}
	for _, a := range o.axes() {
		if a.length == 0 {
			continue
		} else if len(runs)*a.length > maxRuns {
			return nil, fmt.Errorf("the lists make more than the limit of %d runs", maxRuns)
		}
		var product []trading
		for _, t := range runs {
			for item := range a.length {
				a.set(&t, item)
				product = append(product, t)
			}
		}
		runs = product
	}
	return runs, nil
}

// varies reports whether an option was given several values.
func (j *Backtest) varies(name string) bool {
	return slices.ContainsFunc(j.opts.axes(), func(a axis) bool { return a.name == name && a.length > 1 })
}

func (t *trading) check(method bregman.Method) error {
	switch {
	case !slices.Contains([]string{HorizonPolicy, PaperPolicy, EqualPolicy, HoldPolicy}, t.Policy):
		return fmt.Errorf("--policy %s: it must be one of horizon, paper, equal, hold", t.Policy)
	case t.minCash > t.maxCash:
		return fmt.Errorf("--min-cash %v is above --max-cash %v; each is 0 unless it is given", t.minCash, t.maxCash)
	}
	return t.limits.check(method)
}

// settings returns those of one run. Those at zero that mean none are left out.
func (t *trading) settings(given func(string) bool) Settings {
	l := Settings{}.With("policy", t.Policy).With("every", t.every.String()).withNumber("window", float64(t.window))
	optional := func(name string, v, absent float64) {
		if v != absent || given(name) {
			l = l.withNumber(name, v)
		}
	}
	if t.estimator.LedoitWolf {
		l = l.With("shrink", "ledoit-wolf")
	} else {
		optional("shrink", t.estimator.Shrink, 0)
	}
	optional("factors", float64(t.estimator.Factors), 0)
	l = l.withNumber("horizon", float64(t.horizon))
	optional("decay", t.decay, 1)
	l = l.withNumber("risk-aversion", t.riskAversion).WithTau(t.tau1, t.tau2).withNumber("cost", t.cost)
	optional("impact", t.impact, 0)
	optional("short-cost", t.shortCost, 0)
	optional("min-cash", t.minCash, 0)
	optional("max-cash", t.maxCash, 0)
	if t.longOnly {
		l = l.With("long-only", "")
	}
	return t.limits.settings(l).only(func(name string) bool { return applies(name, t.Policy) })
}
