package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/portfolio"
)

// ruined is the status of a run that has lost everything.
const ruined = "ruined"

// A backtestJob is a market, and the runs through it.
type backtestJob struct {
	*backtestCommand
	given     func(flag string) bool
	sim       backtest.Simulation
	excluded  []portfolio.Exclusion
	frequency string // of the returns

	runs       []*backtestRun
	benchmarks []*backtestRun
	err        error // why the job as a whole ended early
}

// A backtestRun is one combination of the flags.
type backtestRun struct {
	tradingFlags
	label     flagList // what sets it apart in the grid
	strategy  backtest.Strategy
	benchmark *backtestRun // equal weights, on the same terms
	result    *backtest.Result
}

// missingForecastError is bad input that shows only on the date that needs it.
type missingForecastError string

func (e missingForecastError) Error() string { return string(e) }
func (missingForecastError) Unwrap() error   { return bregman.ErrInput }

func (j *backtestJob) universe() universe {
	return universe{assets: j.sim.History.Assets, excluded: j.excluded}
}

// buildStrategies reads the other files, and turns each run's flags into a strategy.
func (j *backtestJob) buildStrategies(s *invocation) (err error) {
	var initial []float64
	if j.initial != "" && j.initial != "equal" {
		if initial, err = j.readInitial(s); err != nil {
			return err
		}
	}
	var forecast func(*backtest.State, int, []float64) error
	if j.forecast != "" {
		if forecast, err = j.readForecast(s); err != nil {
			return err
		}
	}
	// The files are read once, with NaN in the place of each limit that the grid varies.
	open := j.limits
	for k, row := range limitTable {
		if j.grid.varies(row.flag) {
			open.value[k] = math.NaN()
		}
	}
	m, err := open.read(s, j.universe())
	if err != nil {
		return err
	}
	settings, perYear := s.searchSettings(), rowsPerYear(j.sim.History, monthOf(j.sim.Start))
	// A grid keeps the cores busy with its runs, and a single run with its solves.
	if j.sim.Threads = 1; len(j.runs) > 1 {
		j.sim.Threads, settings.Threads = s.threads, 1
	}
	for _, r := range j.runs {
		r.strategy = backtest.Strategy{
			Every: r.every, Window: r.window, Initial: initial, InitialEqual: j.initial == "equal",
			Costs: backtest.Costs{Linear: []float64{r.cost}, Impact: []float64{r.impact}, Short: []float64{r.shortCost / perYear}},
		}
		r.benchmark = j.benchmarkOf(r)
		r.strategy.Policy, r.strategy.KeepWeights = r.newPolicy(r.limits.fill(m.Limits), forecast, settings), len(j.runs) == 1
	}
	return nil
}

// fill returns limits in which each NaN has become the flag's value.
func (l *limitFlags) fill(m portfolio.Limits) portfolio.Limits {
	for k, values := range map[limit]*[]float64{
		minWeight: &m.MinWeight, maxWeight: &m.MaxWeight, minGroup: &m.MinGroup, maxGroup: &m.MaxGroup,
		maxLeverage: &m.MaxLeverage, maxTurnover: &m.MaxTurnover,
	} {
		*values = slices.Clone(*values)
		for i, v := range *values {
			if math.IsNaN(v) {
				(*values)[i] = l.value[k]
			}
		}
	}
	return m
}

func (r *backtestRun) newPolicy(l portfolio.Limits, forecast func(*backtest.State, int, []float64) error, s *bregman.Settings) backtest.Policy {
	switch r.policy {
	case equalPolicy:
		return backtest.EqualWeights{}
	case holdPolicy:
		return backtest.BuyAndHold{}
	case paperPolicy:
		return backtest.PaperPlan{Periods: r.horizon, Tau1: r.tau1, Tau2: r.tau2, LongOnly: r.longOnly, Limits: l, Estimator: r.estimator, Settings: s}
	}
	p := &backtest.RecedingHorizon{Estimator: r.estimator, Forecast: forecast, Settings: s, Model: backtest.Model{
		Horizon: r.horizon, RiskAversion: r.riskAversion, Costs: r.strategy.Costs,
		MinCash: r.minCash, MaxCash: r.maxCash, LongOnly: r.longOnly, Limits: l,
	}}
	for h := range r.horizon {
		p.Decay = append(p.Decay, math.Pow(r.decay, float64(h)))
	}
	return p
}

// benchmarkOf returns the run of equal weights on r's terms, which other runs may share.
func (j *backtestJob) benchmarkOf(r *backtestRun) *backtestRun {
	b := &backtestRun{strategy: r.strategy, label: r.label.only(func(flag string) bool {
		return slices.Contains([]string{"every", "window", "cost", "impact"}, flag)
	})}
	if k := slices.IndexFunc(j.benchmarks, func(other *backtestRun) bool { return slices.Equal(other.label, b.label) }); k >= 0 {
		return j.benchmarks[k]
	}
	b.strategy.Policy, j.benchmarks = backtest.EqualWeights{}, append(j.benchmarks, b)
	return b
}

func (j *backtestJob) solve(ctx context.Context, s *invocation) (*bregman.Result, error) {
	s.setStage("trading")
	j.sim.Progress = func(done, rows int) { s.setDetail(fmt.Sprintf("row %d of %d", done, rows)) }
	all := slices.Concat(j.benchmarks, j.runs) // the quick ones first, so that an interruption finds them ahead
	strategies := make([]backtest.Strategy, len(all))
	for k, r := range all {
		strategies[k] = r.strategy
	}
	results, err := j.sim.Run(ctx, strategies...)
	if results == nil {
		return nil, err
	}
	for k, r := range all {
		r.result = results[k]
	}
	sum := j.work()
	if err := j.endBenchmark(ctx); err != nil {
		return nil, err
	}
	j.tellOfEvents(s)
	if j.err = j.failure(s); j.err != nil {
		sum.Status = statusOf(j.err)
	}
	return sum, j.err
}

// work sums up the solves: their iterations, the engine that finished most, and the first run's notes of any others.
func (j *backtestJob) work() *bregman.Result {
	sum, finished := &bregman.Result{Status: bregman.Optimal}, map[string]int{}
	for _, r := range j.runs {
		w := r.result.Work
		sum.Iterations += w.Iterations
		for _, engine := range slices.Sorted(maps.Keys(w.Engines)) {
			if finished[engine] += w.Engines[engine]; finished[engine] > finished[sum.Engine] {
				sum.Engine = engine
			}
		}
		if sum.Handovers == nil {
			sum.Handovers = slices.Clone(w.Handovers)
		}
		if sum.Declined == nil {
			sum.Declined = w.Declined
		}
	}
	for k := range sum.Handovers {
		note := &sum.Handovers[k]
		note.Reason += fmt.Sprintf(" (it finished %d of the %s)", finished[note.Engine], counted(j.solves(), "solve"))
	}
	return sum
}

// endBenchmark ends the benchmark of a single run where that has ended, so that the two can be compared.
func (j *backtestJob) endBenchmark(ctx context.Context) error {
	r, b := j.runs[0], j.benchmarks[0]
	if len(j.runs) > 1 || len(r.result.Dates) == 0 || len(r.result.Dates) >= len(b.result.Dates) {
		return nil
	}
	sim := j.sim
	end := slices.Index(sim.History.Dates, r.result.Dates[len(r.result.Dates)-1]) + 1
	sim.History.Dates, sim.History.Returns, sim.Cash = sim.History.Dates[:end], sim.History.Returns[:end], sim.Cash[:min(end, len(sim.Cash))]
	results, err := sim.Run(context.WithoutCancel(ctx), b.strategy)
	if results == nil {
		return err
	}
	b.result = results[0]
	return nil
}

// failure returns the error of the first run that ended early. In a grid, ruin is
// a result like any other, and each way of ending early has one warning.
func (j *backtestJob) failure(s *invocation) (failure error) {
	ended := map[string][]*backtestRun{}
	for _, r := range j.runs {
		switch err, dates := r.result.Err, r.result.Dates; {
		case err == nil:
		case errors.Is(err, context.Canceled) && len(dates) > 0:
			return interruptedError{"interrupted; the result runs to " + report.Day(dates[len(dates)-1]), err}
		case errors.Is(err, context.Canceled), len(j.runs) == 1:
			return err
		default:
			ended[runStatus(err)] = append(ended[runStatus(err)], r)
		}
	}
	for _, status := range slices.Sorted(maps.Keys(ended)) {
		r, others := ended[status][0], ""
		if n := len(ended[status]) - 1; n > 0 {
			others = " and " + counted(n, "other")
		}
		if s.warn("the run with %v%s ended early: %s", r.label, others, message(r.result.Err)); status != ruined {
			failure = cmp.Or(failure, fmt.Errorf("with %v: %w", r.label, r.result.Err))
		}
	}
	return failure
}

// interruptedError is a context's error in other words.
type interruptedError struct {
	text string
	err  error
}

func (e interruptedError) Error() string { return e.text }
func (e interruptedError) Unwrap() error { return e.err }

func runStatus(err error) string {
	switch {
	case err == nil:
		return bregman.Optimal.String()
	case errors.Is(err, backtest.ErrRuin):
		return ruined
	}
	return statusOf(err).String()
}

func (j *backtestJob) status() string { return runStatus(j.err) }

func (j *backtestJob) hasRows() bool {
	return slices.ContainsFunc(j.runs, func(r *backtestRun) bool { return r.result != nil && len(r.result.Dates) > 0 })
}

func (j *backtestJob) solves() (n int) {
	for _, r := range j.runs {
		n += r.result.Work.Solves
	}
	return n
}

func (j *backtestJob) dates() flagList {
	return flagList{}.with("start", j.sim.Start.Format(monthLayout)).with("end", j.sim.End.Format(monthLayout))
}

func (j *backtestJob) settings() flagList {
	var runs []flagList
	for _, r := range j.runs {
		runs = append(runs, r.flags(j.given))
	}
	l := merged(runs)
	if j.grid.varies("policy") || j.grid.varies("window") { // what was not given may differ from run to run
		l = l.only(j.given)
	}
	return j.withCommon(l)
}

// withCommon adds the settings that all runs share to some of their own.
func (j *backtestJob) withCommon(own flagList) flagList {
	l := slices.Concat(j.dates(), own).withNames("drop", j.drop)
	for _, f := range [][2]string{{"forecast", j.forecast}, {"cash", j.cash}, {"initial", j.initial}} {
		if f[1] != "" {
			l = l.with(f[0], f[1])
		}
	}
	return l
}
