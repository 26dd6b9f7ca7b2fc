package main

import (
	"cmp"

	"github.com/sbsa/sbsa/portfolio"
)

// Limits on the schedule. Package portfolio has the same ones; here they stop a run before it reads.
const (
	maxPeriods = 10_000
	maxMonths  = 12_000
)

const monthLayout = "2006-01"

// portfolioCommand is sbsa portfolio.
type portfolioCommand struct {
	demo, today, tune      bool
	rolling                portfolio.Rolling
	tau1, tau2             float64 // for a wealth of 1
	wealth                 float64
	target                 target
	initial                string
	longOnly               bool
	limits                 limitFlags
	wealthFloor, minWealth float64
}

func (*portfolioCommand) about() manual {
	return manual{
		name: "portfolio", usage: "FILE...", several: true, summary: "plan a portfolio from prices or returns",
		details: `Plans holdings for several periods: the least risk, few positions and few trades, for the same
expected final wealth as equal weights. FILE has dated prices or returns (CSV, text or xlsx).
Settings that are not given are chosen from the data, and shown.`,
		out: "write the holdings as CSV, a row per date",
		examples: `  sbsa portfolio --demo --report plan.html
  sbsa portfolio prices.csv
  sbsa portfolio prices.csv --today --long-only --wealth 100000      # what should I hold today?
  sbsa portfolio prices.csv --today --initial held.csv --max-weight 20%
  sbsa portfolio returns.csv --start 2005-07 --periods 10 --rebalance 12 --window 60 --tune`,
	}
}

func (c *portfolioCommand) declare(f *flags) {
	r := &c.rolling
	f.section("Dates and estimates")
	f.boolean(&c.demo, "demo", "use a synthetic market in place of FILE")
	f.boolean(&c.today, "today", "start where the data end, and list what to buy and sell")
	f.month(&r.Start, "start", "the month of the first period")
	f.whole(&r.Periods, "periods", "N", 1, maxPeriods, "the number of periods")
	f.whole(&r.Rebalance, "rebalance", "MONTHS", 1, maxMonths, "the length of a period")
	f.whole(&r.Window, "window", "MONTHS", 1, maxMonths, "the history behind each period's estimates")
	f.names(&r.Drop, "drop", "assets to leave out")
	f.shrink(&r.Shrink, &r.LedoitWolf)

	f.section("Model")
	f.real(&c.tau1, "tau1", nonNegative, "penalty on holdings, per unit of wealth: more means fewer shorts")
	f.real(&c.tau2, "tau2", nonNegative, "penalty on trades, per unit of wealth: more means fewer trades")
	f.boolean(&c.tune, "tune", "choose both by the paper's rule, and show the grid")
	f.real(&c.wealth, "wealth", money, "the money to invest (default: the sum of --initial, or 1)")
	f.define("target", "X", "the expected final wealth, or a gain such as +8% (default: that of equal weights)", c.target.parse)
	f.text(&c.initial, "initial", "equal|FILE", "what is held now, so that the first trade is charged too")

	f.section("Limits (on every date; a share is of the plan's own wealth on that date)")
	f.boolean(&c.longOnly, "long-only", "allow no short position")
	c.limits.inMoney = true
	c.limits.declare(f)
	f.real(&c.wealthFloor, "wealth-floor", fraction, "the least expected wealth, as a share of the equal-weight plan's")
	f.real(&c.minWealth, "min-wealth", nonNegative, "the same in money (with no τ given, 90% of the start; 0 turns that off)")

	declareMarket(f)
}

func (c *portfolioCommand) check(o *options) (inputs []string, err error) {
	inputs, err = o.needMarket("portfolio", c.demo)
	if c.tune {
		err = cmp.Or(err, o.refuse("cannot go with --tune, which chooses it", "tau1", "tau2"))
	}
	if c.today {
		err = cmp.Or(err, o.refuse("cannot go with --today, which starts where the data end", "start"))
	}
	if c.initial != "" && c.initial != "equal" {
		inputs = append(inputs, c.initial)
	}
	files, errLimits := c.limits.check(o)
	return append(inputs, files...), cmp.Or(err, errLimits, o.checkFormat("CSV"))
}

func (c *portfolioCommand) load(s *invocation) (job, error) {
	m, err := s.loadMarket(c.demo, c.rolling.Drop)
	if err != nil {
		return nil, err
	}
	c.rolling.Drop = m.drop
	data := newCoverage(m.History, m.drop)
	j := &portfolioJob{portfolioCommand: *c}
	j.rolling = data.complete(c.rolling, c.today, s.given("shrink"))
	if err := s.admit(data.size(j.rolling)); err != nil {
		return nil, err
	}
	s.setStage("estimating")
	if j.estimates, err = portfolio.Estimate(m.History, j.rolling); err != nil {
		return nil, m.explain(err)
	}
	if err := m.useEstimates(s, j.estimates); err != nil {
		return nil, err
	}
	j.ahead, j.frequency = monthOf(j.rolling.Start) >= data.end, data.frequency()
	if rows := j.estimates.Windows[0].Rows; rows < fewRows && !s.given("window") {
		s.warn("there is little history: the first period's estimates rest on only %d returns", rows)
	}
	j.defaultTau(s)
	return j, j.buildModel(s)
}
