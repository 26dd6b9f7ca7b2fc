package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
)

// The names of --policy.
const (
	horizonPolicy = "horizon"
	paperPolicy   = "paper"
	equalPolicy   = "equal"
	holdPolicy    = "hold"
)

var (
	// A cost of 10 is far more likely to be a slip for 10bp than ten times the trade.
	costRate = domain{least: 0, most: 1, percent: true, rule: "a fraction from 0 to 1, such as 0.001, 0.1% or 10bp"}
	impact   = domain{least: 0, most: huge, percent: true, rule: "a finite number that is not negative, such as 0.05"}
	decay    = domain{least: 0, most: 1, percent: true, rule: "a number from 0 to 1"}
	cash     = domain{least: -100, most: 100, percent: true, rule: "a share of the value from -100 to 100, such as 0.05 or -30%"}
)

// backtestCommand is sbsa backtest.
type backtestCommand struct {
	demo                    bool
	start, end              time.Time
	drop                    []string
	cash, forecast, initial string

	tradingFlags
	grid grid
}

// tradingFlags are those that may differ between the runs of a grid.
type tradingFlags struct {
	policy                  string
	every                   backtest.Interval
	window, horizon         int
	estimator               backtest.Estimator
	decay, riskAversion     float64
	tau1, tau2              float64
	cost, impact, shortCost float64
	minCash, maxCash        float64
	longOnly                bool
	limits                  limitFlags
}

func (*backtestCommand) about() manual {
	return manual{
		name: "backtest", usage: "FILE...", several: true, summary: "trade through past prices or returns, after costs",
		details: `Trades through FILE's dated prices or returns, deciding each trade from earlier data alone, and
sets the result beside equal weights under the same costs. Settings that are not given are chosen,
and shown. Give any number, --every or --policy as a list, such as 1,5,25, to run every combination.`,
		out: "write the value and the weights as CSV, a row per date",
		examples: `  sbsa backtest --demo --report backtest.html
  sbsa backtest prices.csv --long-only --max-weight 10% --cost 20bp
  sbsa backtest prices.csv --long-only --risk-aversion 1,5,25 --horizon 1,5      # a grid of six runs
  sbsa backtest prices.csv --min-cash 1 --max-cash 1 --max-leverage 2 --forecast signal.csv   # market-neutral
  sbsa backtest returns.csv --policy paper --every year --window 60`,
	}
}

func (c *backtestCommand) declare(f *flags) {
	f.section("Dates and estimates")
	f.boolean(&c.demo, "demo", "use a synthetic market in place of FILE")
	f.month(&c.start, "start", "the first month of trading (default: as early as the window allows)")
	f.month(&c.end, "end", "the last month of trading (default: the data's last)")
	f.define("every", "NAME", "how often to trade: row, week, month, quarter, year", func(s string) error {
		for c.every = backtest.EveryRow; c.every <= backtest.Yearly; c.every++ {
			if strings.EqualFold(s, c.every.String()) {
				return nil
			}
		}
		return errors.New("it must be one of row, week, month, quarter, year")
	})
	f.whole(&c.window, "window", "MONTHS", 1, maxMonths, "the history behind the estimates, and that an asset needs to be traded")
	f.shrink(&c.estimator.Shrink, &c.estimator.LedoitWolf)
	f.whole(&c.estimator.Factors, "factors", "K", 0, maxWhole, "keep K leading factors of the covariance, and its diagonal; 0 keeps it all")
	f.text(&c.forecast, "forecast", "FILE", "expected returns by date and asset, in place of the window's mean")
	f.text(&c.cash, "cash", "NAME", "the column that is the return on cash, and not an asset")
	f.names(&c.drop, "drop", "assets to leave out")

	f.section("Policy")
	c.policy, c.decay, c.riskAversion, c.cost = horizonPolicy, 1, defaultRiskAversion, defaultCost
	f.choice(&c.policy, "policy", "plan ahead (the default), the paper's plan, equal weights, or buy and hold",
		horizonPolicy, paperPolicy, equalPolicy, holdPolicy)
	f.whole(&c.horizon, "horizon", "N", 1, maxPeriods, "the number of trades to plan, of which only the first is made")
	f.real(&c.decay, "decay", decay, "the share of a forecast that lasts from one period to the next (default 1)")
	f.real(&c.riskAversion, "risk-aversion", nonNegative, "the weight of the variance against the expected return (default 10)")
	f.real(&c.tau1, "tau1", nonNegative, "for --policy paper: the penalty on holdings")
	f.real(&c.tau2, "tau2", nonNegative, "for --policy paper: the penalty on trades")
	f.text(&c.initial, "initial", "equal|FILE", "what is held at the start (default: cash)")

	f.section("Costs")
	f.real(&c.cost, "cost", costRate, "of each amount bought or sold, such as 10bp (the default) or 0.1%")
	f.real(&c.impact, "impact", impact, "a trade of the weight z also costs X·z² of the value")
	f.real(&c.shortCost, "short-cost", costRate, "of each amount held short, for a year")

	f.section("Limits, as shares of the value")
	f.real(&c.minCash, "min-cash", cash, "the least cash; below 0 it is borrowed (default 0)")
	f.real(&c.maxCash, "max-cash", cash, "the most cash (default 0)")
	f.boolean(&c.longOnly, "long-only", "allow no short position")
	c.limits.declare(f)
	declareMarket(f)

	c.grid.allow(f, "policy", "every", "window", "shrink", "factors", "horizon", "decay", "risk-aversion", "tau1", "tau2",
		"cost", "impact", "short-cost", "min-cash", "max-cash", "min-weight", "max-weight", "min-group", "max-group", "max-leverage", "max-turnover")
}

// applies reports whether a flag makes any difference to a policy.
func applies(flag, policy string) bool {
	switch flag {
	case "forecast", "decay", "risk-aversion", "min-cash", "max-cash":
		return policy == horizonPolicy
	case "tau1", "tau2":
		return policy == paperPolicy
	case "shrink", "factors", "horizon", "long-only", "min-weight", "max-weight", "bounds",
		"groups", "group-column", "min-group", "max-group", "group-bounds", "max-leverage", "max-turnover":
		return policy == horizonPolicy || policy == paperPolicy
	}
	return true
}

func (c *backtestCommand) check(o *options) (inputs []string, err error) {
	if inputs, err = o.needMarket("backtest", c.demo); err != nil {
		return nil, err
	}
	var policies, files []string
	err = c.grid.each(func() (err error) {
		if policies = append(policies, c.policy); c.minCash > c.maxCash {
			return fmt.Errorf("--min-cash %v is above --max-cash %v; each is 0 unless it is given", c.minCash, c.maxCash)
		}
		files, err = c.limits.check(o)
		return err
	})
	for _, flag := range c.grid.given() {
		if !slices.ContainsFunc(policies, func(policy string) bool { return applies(flag, policy) }) {
			err = cmp.Or(err, fmt.Errorf("--%s does not apply to --policy %s", flag, c.policy))
		}
	}
	switch {
	case o.method != bregman.Auto:
		err = cmp.Or(err, fmt.Errorf("--method %v cannot certify its trades; for the paper's model, give --policy paper", o.method))
	case !c.end.IsZero() && c.end.Before(c.start):
		err = cmp.Or(err, fmt.Errorf("--end %s is before --start %s", c.end.Format(monthLayout), c.start.Format(monthLayout)))
	}
	if c.initial != "" && c.initial != "equal" {
		files = append(files, c.initial)
	}
	if c.forecast != "" {
		files = append(files, c.forecast)
	}
	return slices.Concat(inputs, files), cmp.Or(err, o.checkFormat("CSV"))
}

// flags returns the settings of one run, as the flags that would give them. Those at zero that mean none are left out.
func (t *tradingFlags) flags(given func(string) bool) flagList {
	l := flagList{}.with("policy", t.policy).with("every", t.every.String()).withNumber("window", float64(t.window))
	optional := func(flag string, v, absent float64) {
		if v != absent || given(flag) {
			l = l.withNumber(flag, v)
		}
	}
	if t.estimator.LedoitWolf {
		l = l.with("shrink", "ledoit-wolf")
	} else {
		optional("shrink", t.estimator.Shrink, 0)
	}
	optional("factors", float64(t.estimator.Factors), 0)
	l = l.withNumber("horizon", float64(t.horizon))
	optional("decay", t.decay, 1)
	l = l.withNumber("risk-aversion", t.riskAversion).withTau(t.tau1, t.tau2).withNumber("cost", t.cost)
	optional("impact", t.impact, 0)
	optional("short-cost", t.shortCost, 0)
	optional("min-cash", t.minCash, 0)
	optional("max-cash", t.maxCash, 0)
	if t.longOnly {
		l = l.with("long-only", "")
	}
	return t.limits.settings(l).only(func(flag string) bool { return applies(flag, t.policy) })
}
