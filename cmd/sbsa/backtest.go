package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/job"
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
	opts              job.BacktestOptions
	demo, longOnly    bool
	forecast, initial string
	limits            limitFlags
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
	o := &c.opts
	f.section("Dates and estimates")
	f.boolean(&c.demo, "demo", "use a synthetic market in place of FILE")
	f.month(&o.Start, "start", "the first month of trading (default: as early as the window allows)")
	f.month(&o.End, "end", "the last month of trading (default: the data's last)")
	several(f, &o.Every, "every", "NAME", parseInterval, "how often to trade: row, week, month, quarter, year")
	several(f, &o.Window, "window", "MONTHS", wholeIn(1, job.MaxMonths), "the history behind the estimates, and that an asset needs to be traded")
	several(f, &o.Shrink, "shrink", "X", parseShrinkage, shrinkHelp)
	several(f, &o.Factors, "factors", "K", wholeIn(0, maxWhole), factorsHelp)
	f.text(&c.forecast, "forecast", "FILE", "expected returns by date and asset, in place of the window's mean")
	f.text(&o.Cash, "cash", "NAME", "the column that is the return on cash, and not an asset")
	f.names(&o.Drop, "drop", "assets to leave out")

	f.section("Policy")
	policies := []string{job.HorizonPolicy, job.PaperPolicy, job.EqualPolicy, job.HoldPolicy}
	several(f, &o.Policy, "policy", "NAME", oneOf(policies...),
		"plan ahead (the default), the paper's plan, equal weights, or buy and hold: "+strings.Join(policies, ", "))
	several(f, &o.Horizon, "horizon", "N", wholeIn(1, job.MaxPeriods), "the number of trades to plan, of which only the first is made")
	several(f, &o.Decay, "decay", "X", decay.parse, "the share of a forecast that lasts from one period to the next (default 1)")
	several(f, &o.RiskAversion, "risk-aversion", "X", nonNegative.parse, "the weight of the variance against the expected return (default 10)")
	several(f, &o.Tau1, "tau1", "X", nonNegative.parse, "for --policy paper: the penalty on holdings")
	several(f, &o.Tau2, "tau2", "X", nonNegative.parse, "for --policy paper: the penalty on trades")
	f.text(&c.initial, "initial", "equal|FILE", "what is held at the start (default: cash)")

	f.section("Costs")
	several(f, &o.Cost, "cost", "X", costRate.parse, "of each amount bought or sold, such as 10bp (the default) or 0.1%")
	several(f, &o.Impact, "impact", "X", impact.parse, "a trade of the weight z also costs X·z² of the value")
	several(f, &o.ShortCost, "short-cost", "X", costRate.parse, "of each amount held short, for a year")

	f.section("Limits, as shares of the value")
	several(f, &o.MinCash, "min-cash", "X", cash.parse, "the least cash; below 0 it is borrowed (default 0)")
	several(f, &o.MaxCash, "max-cash", "X", cash.parse, "the most cash (default 0)")
	f.boolean(&c.longOnly, "long-only", "allow no short position")
	c.limits.declare(f, func(k job.Limit, d domain, help string) { several(f, &o.Limits[k], k.String(), "X", d.parse, help) },
		job.MinWeight, job.MaxWeight)
	declareMarket(f)
}

func parseInterval(s string) (backtest.Interval, error) {
	for every := backtest.EveryRow; every <= backtest.Yearly; every++ {
		if strings.EqualFold(s, every.String()) {
			return every, nil
		}
	}
	return 0, errors.New("it must be one of row, week, month, quarter, year")
}

func (c *backtestCommand) check(s *invocation) ([]string, error) {
	inputs, err := s.needMarket("backtest", c.demo)
	inputs = slices.Concat(inputs, c.limits.files(), holdingsFile(c.initial))
	o := &c.opts
	o.Initial, o.Tables, o.LongOnly = s.holdings(c.initial), c.limits.tables(s), s.ifGiven("long-only", c.longOnly)
	if c.forecast != "" {
		inputs = append(inputs, c.forecast)
		o.Forecast = &job.Forecasts{Source: source(c.forecast), Read: func() (job.Market, error) {
			m, err := s.readForecasts(c.forecast, o.Drop)
			if err != nil {
				return job.Market{}, err
			}
			return m.Market, nil
		}}
	}
	return inputs, cmp.Or(err, o.Check(&s.env), s.checkFormat("CSV"))
}

func (c *backtestCommand) load(s *invocation) (task, error) {
	o := &c.opts
	s.reader.Cash = o.Cash
	m, err := s.loadMarket(c.demo, slices.DeleteFunc(slices.Clone(o.Drop), func(name string) bool { return name == o.Cash }))
	if err != nil {
		return nil, err
	}
	o.Drop = m.drop
	j, err := job.NewBacktest(&s.env, *o, m.Market)
	return &backtestTask{j, o}, err
}
