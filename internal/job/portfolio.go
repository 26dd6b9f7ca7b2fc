package job

import (
	"cmp"
	"time"

	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/portfolio"
)

// PortfolioOptions say what to plan. Dates, estimates and τ that are not given are chosen from the data.
type PortfolioOptions struct {
	// Today starts the plan where the data end.
	Today bool
	// These are as in [portfolio.Rolling].
	Start                      time.Time
	Periods, Rebalance, Window int
	Drop                       []string
	Shrink                     *Shrinkage
	Factors                    *int

	// Tau1 and Tau2 are for a wealth of 1. Tune chooses both by the paper's rule.
	Tau1, Tau2 *float64
	Tune       bool
	// Wealth is the money to invest: by default the sum of Initial, or 1.
	Wealth float64
	// Target is the expected final wealth in money, or else Growth is that over the wealth.
	Target, Growth float64
	Initial        *Holdings

	LongOnly bool
	Limits   [LimitCount]*float64
	Tables
	// The least expected wealth, as a share of the equal-weight plan's and in money.
	// Either of them, even at 0, takes the place of the default floor.
	WealthFloor, MinWealth *float64
}

// Check refuses options that do not go together. It needs no data.
func (o *PortfolioOptions) Check(env *Env) error {
	given, l := o.given(), newLimits(o.Limits, o.Tables)
	var err error
	if o.Tune {
		err = given.refuse("cannot go with --tune, which chooses it", "tau1", "tau2")
	}
	if o.Today {
		err = cmp.Or(err, given.refuse("cannot go with --today, which starts where the data end", "start"))
	}
	return cmp.Or(err, l.check(env.Method))
}

// given names the options that the data could have decided, but that were given.
func (o *PortfolioOptions) given() Settings {
	return named(map[string]bool{
		"start": !o.Start.IsZero(), "periods": o.Periods != 0, "rebalance": o.Rebalance != 0, "window": o.Window != 0,
		"shrink": o.Shrink != nil, "factors": o.Factors != nil, "tau1": o.Tau1 != nil, "tau2": o.Tau2 != nil, "min-wealth": o.MinWealth != nil,
	})
}

// A Portfolio is a plan with every setting filled in.
type Portfolio struct {
	Rolling   portfolio.Rolling
	Model     portfolio.Model // without τ and the floor in money, which solving may change
	Frequency string          // of the returns
	Ahead     bool            // the plan starts after the data end

	Equal, Plan *portfolio.Plan
	Tuning      *portfolio.Tuning

	opts                   PortfolioOptions
	estimates              *portfolio.Estimates
	limits                 limits
	tau1, tau2             float64 // for a wealth of 1
	wealthFloor, minWealth float64
}

// NewPortfolio settles the schedule, makes the estimates and builds the model.
func NewPortfolio(env *Env, o PortfolioOptions, m Market) (*Portfolio, error) {
	err := cmp.Or(o.Check(env), (*estimate.History)(&m.History).Check())
	if err != nil {
		return nil, err
	}
	j := &Portfolio{opts: o, limits: newLimits(o.Limits, o.Tables), wealthFloor: valueOr(o.WealthFloor, 0), minWealth: valueOr(o.MinWealth, 0)}
	data, shrink := newCoverage(m.History, o.Drop), valueOr(o.Shrink, Shrinkage{})
	j.Rolling = data.complete(portfolio.Rolling{
		Start: o.Start, Periods: o.Periods, Rebalance: o.Rebalance, Window: o.Window, Drop: o.Drop,
		Shrink: shrink.Weight, LedoitWolf: shrink.LedoitWolf, Factors: valueOr(o.Factors, 0),
	}, o.Today, o.Shrink != nil || o.Factors != nil)
	if err := env.admit(data.size(j.Rolling)); err != nil {
		return nil, err
	}
	env.setStage("estimating")
	if j.estimates, err = portfolio.Estimate(m.History, j.Rolling); err != nil {
		return nil, m.explain(err, o.Drop)
	}
	if err := m.useEstimates(env, j.estimates, o.Drop); err != nil {
		return nil, err
	}
	j.Ahead, j.Frequency = monthOf(j.Rolling.Start) >= data.end, data.frequency()
	if rows := j.estimates.Windows[0].Rows; rows < fewRows && o.Window == 0 {
		env.warn("there is little history: the first period's estimates rest on only %d returns", rows)
	}
	j.defaultTau()
	return j, j.buildModel(env)
}
