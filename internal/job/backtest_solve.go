package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// ruined is the status of a run that has lost everything.
const ruined = "ruined"

// Solve implements [Job].
func (j *Backtest) Solve(ctx context.Context, env *Env) (*bregman.Result, error) {
	env.setStage("trading")
	j.sim.Progress = func(done, rows int) { env.setDetail(fmt.Sprintf("row %d of %d", done, rows)) }
	all := slices.Concat(j.Benchmarks, j.Runs) // the quick ones first, so that an interruption finds them ahead
	strategies := make([]backtest.Strategy, len(all))
	for k, r := range all {
		strategies[k] = r.strategy
	}
	results, err := j.sim.Run(ctx, strategies...)
	if results == nil {
		return nil, err
	}
	for k, r := range all {
		r.Result = results[k]
	}
	sum := j.work()
	if err := j.endBenchmark(ctx); err != nil {
		return nil, err
	}
	j.tellOfEvents(env)
	if j.err = j.failure(env); j.err != nil {
		sum.Status = statusOf(j.err)
	}
	return sum, j.err
}

// work sums up the solves: their iterations, the engine that finished most, and the first run's notes of any others.
func (j *Backtest) work() *bregman.Result {
	sum, finished := &bregman.Result{Status: bregman.Optimal}, map[string]int{}
	for _, r := range j.Runs {
		w := r.Result.Work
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
		note.Reason += fmt.Sprintf(" (it finished %d of the %s)", finished[note.Engine], phrase.Tallied(j.Solves(), "solve"))
	}
	return sum
}

// endBenchmark ends the benchmark of a single run where that has ended, so that the two can be compared.
func (j *Backtest) endBenchmark(ctx context.Context) error {
	r, b := j.Runs[0], j.Benchmarks[0]
	if len(j.Runs) > 1 || len(r.Result.Dates) == 0 || len(r.Result.Dates) >= len(b.Result.Dates) {
		return nil
	}
	sim := j.sim
	end := slices.Index(sim.History.Dates, r.Result.Dates[len(r.Result.Dates)-1]) + 1
	sim.History.Dates, sim.History.Returns, sim.Cash = sim.History.Dates[:end], sim.History.Returns[:end], sim.Cash[:min(end, len(sim.Cash))]
	results, err := sim.Run(context.WithoutCancel(ctx), b.strategy)
	if results == nil {
		return err
	}
	b.Result = results[0]
	return nil
}

// failure returns the error of the first run that ended early. In a grid, ruin is
// a result like any other, and each way of ending early has one warning.
func (j *Backtest) failure(env *Env) (failure error) {
	ended := map[string][]*BacktestRun{}
	for _, r := range j.Runs {
		switch err, dates := r.Result.Err, r.Result.Dates; {
		case err == nil:
		case errors.Is(err, context.Canceled) && len(dates) > 0:
			return interruptedError{"interrupted; the result runs to " + phrase.Day(dates[len(dates)-1]), err}
		case errors.Is(err, context.Canceled), len(j.Runs) == 1:
			return err
		default:
			ended[runStatus(err)] = append(ended[runStatus(err)], r)
		}
	}
	for _, status := range slices.Sorted(maps.Keys(ended)) {
		r, others := ended[status][0], ""
		if n := len(ended[status]) - 1; n > 0 {
			others = " and " + phrase.Tallied(n, "other")
		}
		if env.warn("the run with %v%s ended early: %s", r.Label, others, Message(r.Result.Err)); status != ruined {
			failure = cmp.Or(failure, fmt.Errorf("with %v: %w", r.Label, r.Result.Err))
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

// Status says how the run ended.
func (r *BacktestRun) Status() string { return runStatus(r.Result.Err) }

// Status implements [Stepwise].
func (j *Backtest) Status() string { return runStatus(j.err) }

// HasRows implements [Stepwise].
func (j *Backtest) HasRows() bool {
	return slices.ContainsFunc(j.Runs, func(r *BacktestRun) bool { return r.Result != nil && len(r.Result.Dates) > 0 })
}

// Solves implements [Stepwise].
func (j *Backtest) Solves() (n int) {
	for _, r := range j.Runs {
		n += r.Result.Work.Solves
	}
	return n
}
