package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// sampledDates is how many dates of a backtest PIQP solves, evenly spaced. It
// takes the same time on each, as it cannot start warm.
const sampledDates = 12

func init() {
	suiteMakers["backtest"] = func(o *options, folder *reference.Folder) ([]suite, error) {
		if folder == nil {
			return nil, nil
		}
		cases, err := folder.Backtests()
		return o.backtestSuite("Backtests", folder, cases), err
	}
	suiteMakers["backtest-variants"] = func(o *options, folder *reference.Folder) ([]suite, error) {
		if folder == nil {
			return nil, nil
		}
		return o.backtestSuite("Backtests under other mandates", folder, reference.BacktestVariants()), nil
	}
}

func (o *options) backtestSuite(title string, folder *reference.Folder, cases []reference.Backtest) []suite {
	s := suite{title: fmt.Sprintf("%s: the time for %d dates. sbsa's is its mean over the whole run, warm, with each month's setup; "+
		"PIQP's leaves out all setup", title, sampledDates)}
	for _, c := range cases {
		s.entries = append(s.entries, entry{c.Name, func() (*problem, error) { return newBacktestProblem(folder, c, o.search) }})
	}
	return []suite{s}
}

// policyFunc is a function as a policy.
type policyFunc func(context.Context, *backtest.State, []float64) error

func (f policyFunc) Rebalance(ctx context.Context, now *backtest.State, weights []float64) error {
	return f(ctx, now, weights)
}

// A contestant is a backtest, with the problems that it poses on some of its dates.
type contestant struct {
	sim      backtest.Simulation
	strategy backtest.Strategy
	policy   *backtest.RecedingHorizon
	dates    int
	sample   []*tradeProblem
	// plans holds sbsa's solutions of the sample, one after another.
	plans []float64
}

func newBacktestProblem(folder *reference.Folder, c reference.Backtest, search bool) (p *problem, err error) {
	b := new(contestant)
	if b.sim, b.strategy, err = folder.Simulation(c); err != nil {
		return nil, err
	}
	b.policy = b.strategy.Policy.(*backtest.RecedingHorizon)
	if err := b.record(folder, c); err != nil {
		return nil, err
	}
	p = &problem{
		size:    fmt.Sprintf("%d × %d, %d dates", len(b.sample[0].weights), c.Horizon, b.dates),
		measure: b.measure, ours: b.entrant("sbsa", false), also: []*entrant{b.entrant("with estimates and simulation", true)},
	}
	p.optimum, p.ours.tightest = math.NaN(), func() run { return func(time.Duration) ([]float64, error) { return b.plans, nil } }
	for _, t := range b.sample {
		p.floor += t.size
	}
	var each []*entrant
	for _, t := range b.sample {
		each = append(each, linked(piqp(t, search))...)
	}
	if each != nil {
		p.peers = []*entrant{inSequence(each)}
	}
	return p, nil
}

// record runs the backtest, and keeps the problems and plans of the sampled dates.
func (b *contestant) record(folder *reference.Folder, c reference.Backtest) error {
	var all []*tradeProblem
	s := b.strategy
	s.Policy = policyFunc(func(ctx context.Context, now *backtest.State, weights []float64) error {
		t, err := newTradeProblem(folder, c, b.policy, now, weights)
		if all = append(all, t); err != nil {
			return err
		}
		return b.policy.Rebalance(ctx, now, weights)
	})
	results, err := b.sim.Run(context.Background(), s)
	if err != nil {
		return err
	} else if err := c.Check(results[0].Metrics); err != nil && c.Rows > 0 {
		return err
	}
	for _, e := range results[0].Events {
		if e.Kind == backtest.Yielded {
			all[slices.Index(results[0].Dates, e.Date)].yield(e.Amount)
		}
	}
	b.dates = len(all)
	for k := range sampledDates {
		t := all[(2*k+1)*b.dates/(2*sampledDates)]
		planner, err := backtest.NewPlanner(t.assets, t.risk, t.Model, nil)
		if err != nil {
			return err
		}
		plan, err := planner.Solve(context.Background(), t.weights, t.forecasts...)
		if err != nil {
			return err
		}
		b.sample, b.plans = append(b.sample, t), append(b.plans, slices.Concat(plan.Weights...)...)
	}
	return nil
}

// entrant runs the whole backtest, by a clock that counts all of it or only the
// policy's work, in proportion to the sample. Every one of its solves is certified.
func (b *contestant) entrant(name string, whole bool) *entrant {
	var spent time.Duration
	s := b.strategy
	if !whole {
		s.Policy = policyFunc(func(ctx context.Context, now *backtest.State, weights []float64) error {
			if _, err := now.Estimate(b.policy.Estimator); err != nil {
				return err
			}
			start := processTime()
			defer func() { spent += processTime() - start }()
			return b.policy.Rebalance(ctx, now, weights)
		})
	}
	solve := func(time.Duration) ([]float64, error) {
		start := processTime()
		_, err := b.sim.Run(context.Background(), s)
		if whole {
			spent += processTime() - start
		}
		return b.plans, err
	}
	return &entrant{
		name: name, ladders: []ladder{{rungs: []attempt{{"default settings", func() run { return solve }}}}},
		clock: func() time.Duration { return spent * sampledDates / time.Duration(b.dates) },
	}
}

// measure returns the sum of the sample's objectives, and its largest breach of a limit.
func (b *contestant) measure(plans []float64) (objective, violation float64) {
	for _, t := range b.sample {
		size := t.Horizon * len(t.weights)
		value, breach := t.measure(plans[:size])
		objective, violation, plans = objective+value, math.Max(violation, breach), plans[size:]
	}
	return objective, violation
}

// inSequence joins PIQP's entrants for several problems into one, each of whose attempts solves them all in the same way.
func inSequence(each []*entrant) *entrant {
	joined := &entrant{name: each[0].name, always: each[0].always, clock: piqpSolving}
	join := func(prepare func(*entrant) run) func() run {
		return func() run {
			var runs []run
			for _, e := range each {
				runs = append(runs, prepare(e))
			}
			return func(limit time.Duration) (all []float64, err error) {
				for _, solve := range runs {
					u, err := solve(limit)
					if err != nil {
						return nil, err
					}
					all = append(all, u...)
				}
				return all, nil
			}
		}
	}
	joined.tightest = join(func(e *entrant) run { return e.tightest() })
	for i, l := range each[0].ladders {
		l.rungs = slices.Clone(l.rungs)
		for k := range l.rungs {
			l.rungs[k].prepare = join(func(e *entrant) run { return e.ladders[i].rungs[k].prepare() })
		}
		joined.ladders = append(joined.ladders, l)
	}
	return joined
}
