package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/internal/job"
)

// portfolioCommand is sbsa portfolio.
type portfolioCommand struct {
	opts    job.PortfolioOptions
	demo    bool
	initial string
	limits  limitFlags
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
	o := &c.opts
	f.section("Dates and estimates")
	f.boolean(&c.demo, "demo", "use a synthetic market in place of FILE")
	f.boolean(&o.Today, "today", "start where the data end, and list what to buy and sell")
	f.month(&o.Start, "start", "the month of the first period")
	f.whole(&o.Periods, "periods", "N", 1, job.MaxPeriods, "the number of periods")
	f.whole(&o.Rebalance, "rebalance", "MONTHS", 1, job.MaxMonths, "the length of a period")
	f.whole(&o.Window, "window", "MONTHS", 1, job.MaxMonths, "the history behind each period's estimates")
	f.names(&o.Drop, "drop", "assets to leave out")
	optional(f, &o.Shrink, "shrink", "X", parseShrinkage, shrinkHelp)
	optional(f, &o.Factors, "factors", "K", wholeIn(0, maxWhole), factorsHelp)

	f.section("Model")
	optional(f, &o.Tau1, "tau1", "X", nonNegative.parse, "penalty on holdings, per unit of wealth: more means fewer shorts")
	optional(f, &o.Tau2, "tau2", "X", nonNegative.parse, "penalty on trades, per unit of wealth: more means fewer trades")
	f.boolean(&o.Tune, "tune", "choose both by the paper's rule, and show the grid")
	f.real(&o.Wealth, "wealth", money, "the money to invest (default: the sum of --initial, or 1)")
	f.define("target", "X", "the expected final wealth, or a gain such as +8% (default: that of equal weights)", c.parseTarget)
	f.text(&c.initial, "initial", "equal|FILE", "what is held now, so that the first trade is charged too")

	f.section("Limits (on every date; a share is of the plan's own wealth on that date)")
	f.boolean(&o.LongOnly, "long-only", "allow no short position")
	c.limits.declare(f, func(k job.Limit, d domain, help string) { optional(f, &o.Limits[k], k.String(), "X", d.parse, help) },
		job.MinWeight, job.MaxWeight, job.MinHolding, job.MaxHolding)
	optional(f, &o.WealthFloor, "wealth-floor", "X", fraction.parse, "the least expected wealth, as a share of the equal-weight plan's")
	optional(f, &o.MinWealth, "min-wealth", "X", nonNegative.parse, "the same in money (with no τ given, 90% of the start; 0 turns that off)")

	declareMarket(f)
}

// parseTarget takes the expected final wealth in money, or as a gain.
func (c *portfolioCommand) parseTarget(s string) (err error) {
	c.opts.Target, c.opts.Growth = 0, 0
	if !strings.HasSuffix(s, "%") {
		if c.opts.Target, err = money.parse(s); err != nil {
			return errors.New("it must be " + money.rule + ", or a gain such as +8%")
		}
		return nil
	}
	gain, err := domain{least: -1 + 1e-9, most: 1e9, percent: true}.parse(s)
	if err != nil || s[0] != '+' && s[0] != '-' {
		return errors.New("a gain over the whole plan has a sign, such as +8%, and is above -100%")
	}
	c.opts.Growth = 1 + gain
	return nil
}

func (c *portfolioCommand) check(s *invocation) ([]string, error) {
	inputs, err := s.needMarket("portfolio", c.demo)
	c.opts.Initial, c.opts.Tables = s.holdings(c.initial), c.limits.tables(s)
	return slices.Concat(inputs, holdingsFile(c.initial), c.limits.files()), cmp.Or(err, c.opts.Check(&s.env), s.checkFormat("CSV"))
}

func (c *portfolioCommand) load(s *invocation) (task, error) {
	m, err := s.loadMarket(c.demo, c.opts.Drop)
	if err != nil {
		return nil, err
	}
	c.opts.Drop = m.drop
	j, err := job.NewPortfolio(&s.env, c.opts, m.Market)
	return &portfolioTask{j, c.demo}, err
}
