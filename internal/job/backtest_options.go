package job

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
)

// The policies of a backtest.
const (
	HorizonPolicy = "horizon"
	PaperPolicy   = "paper"
	EqualPolicy   = "equal"
	HoldPolicy    = "hold"
)

// BacktestOptions say how to trade through a market. Every combination of the values
// in the lists is a run, and an empty list takes the default.
type BacktestOptions struct {
	// Start and End are any times in the first and the last month of trading.
	Start, End time.Time
	Drop       []string
	// Cash names the column that is the return on cash, and not an asset.
	Cash     string
	Forecast *Forecasts
	Initial  *Holdings

	Policy              []string
	Every               []backtest.Interval
	Window              []int // in months
	Shrink              []Shrinkage
	Factors, Horizon    []int
	Decay, RiskAversion []float64
	Tau1, Tau2          []float64 // of the paper's policy
	Cost, Impact        []float64
	ShortCost           []float64 // for a year

	MinCash, MaxCash []float64
	LongOnly         *bool
	Limits           [LimitCount][]float64 // shares only: a backtest has no amounts of money
	Tables
}

// Forecasts are expected returns by date and asset, in place of the window's mean.
type Forecasts struct {
	Source
	Read func() (Market, error)
}

// given names the options that were given, among those that a default or a policy depends on.
func (o *BacktestOptions) given() Settings {
	given := map[string]bool{"start": !o.Start.IsZero(), "forecast": o.Forecast != nil, "long-only": o.LongOnly != nil}
	for _, a := range o.axes() {
		given[a.name] = a.length > 0
	}
	for _, table := range o.Tables.settings() {
		given[table.Name] = true
	}
	return named(given)
}

// applies reports whether an option makes any difference to a policy.
func applies(name, policy string) bool {
	switch name {
	case "forecast", "decay", "risk-aversion", "min-cash", "max-cash":
		return policy == HorizonPolicy
	case "tau1", "tau2":
		return policy == PaperPolicy
	case "shrink", "factors", "horizon", "long-only", "min-weight", "max-weight", "bounds",
		"groups", "group-column", "min-group", "max-group", "group-bounds", "max-leverage", "max-turnover":
		return policy == HorizonPolicy || policy == PaperPolicy
	}
	return true
}

// Check refuses options that do not go together. It needs no data.
func (o *BacktestOptions) Check(env *Env) error {
	runs, err := o.combinations()
	if err != nil {
		return err
	}
	for _, t := range runs {
		if err := t.check(env.Method); err != nil {
			return err
		}
	}
	given := o.given()
	for _, option := range given {
		if !slices.ContainsFunc(runs, func(t trading) bool { return applies(option.Name, t.Policy) }) {
			return fmt.Errorf("--%s does not apply to --policy %s", option.Name, runs[len(runs)-1].Policy)
		}
	}
	switch {
	case env.Method != bregman.Auto:
		return fmt.Errorf("--method %v cannot certify its trades; for the paper's model, give --policy paper", env.Method)
	case !o.End.IsZero() && o.End.Before(o.Start):
		return fmt.Errorf("--end %s is before --start %s", o.End.Format(MonthLayout), o.Start.Format(MonthLayout))
	case given.has("window") && slices.Min(o.Window) < 1, given.has("horizon") && slices.Min(o.Horizon) < 1:
		return errors.New("--window and --horizon must be at least 1")
	}
	return given.refuse("is in money, and a backtest takes only shares of its value", "min-holding", "max-holding")
}
