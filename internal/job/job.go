// Package job turns options and data into results, for the command and for bindings:
// it holds their defaults, grids, warnings and JSON keys. It opens no file and prints nothing.
//
// A constructor such as [NewPortfolio] checks the options and settles those that were
// left open. [Run] then solves the job, and [Job.Object] gives the result.
//
// An option is not given when it has its zero value. Where zero is a value that a user
// may choose, the option is a pointer, or a list if a grid may vary it. Messages and
// [Settings] call each option by the name of its flag, so that all callers say the same.
package job

import (
	"context"
	"errors"
	"time"

	"github.com/sbsa/sbsa/bregman"
)

// A Job is a problem that is ready to be solved, and afterwards its solution.
type Job interface {
	// Solve is what solve_seconds times. It may fail without a result.
	Solve(context.Context, *Env) (*bregman.Result, error)
	// Settings returns what was solved, as options that would repeat it.
	Settings() Settings
	// Object returns the result for encoding/json. It is the only view of a job with no solution.
	Object(Summary) any
}

// A Stepwise job is many solves in a row, so what it has done is a result even if it ends early.
type Stepwise interface {
	Job
	// Status may be one that no solver has.
	Status() string
	HasRows() bool
	Solves() int
}

// Run solves a job. Its error is for bad input; any other end is an outcome.
func Run(ctx context.Context, j Job, env *Env) (*Outcome, error) {
	env.setStage("solving")
	start := time.Now()
	result, err := j.Solve(ctx, env)
	elapsed := time.Since(start)
	switch {
	case errors.Is(err, bregman.ErrInput), errors.Is(err, bregman.ErrUnsupported):
		return nil, err
	case result == nil:
		result = &bregman.Result{Status: statusOf(err)}
	case result.Status == bregman.Approximate:
		env.warn("approximate: %v met the paper's stopping rule, which looks at feasibility alone, "+
			"so zeros and ties may be inexact; --method auto certifies the optimum", env.Method)
	}
	return &Outcome{Job: j, Result: result, Err: err, Elapsed: elapsed}, nil
}

// statusOf classifies the error of a search over τ, which fails without a result.
func statusOf(err error) bregman.Status {
	switch {
	case errors.Is(err, context.Canceled):
		return bregman.Canceled
	case errors.Is(err, bregman.ErrInfeasible):
		return bregman.Infeasible
	case errors.Is(err, bregman.ErrUnbounded):
		return bregman.Unbounded
	case errors.Is(err, bregman.ErrIterationLimit):
		return bregman.IterationLimit
	case errors.Is(err, bregman.ErrStalled):
		return bregman.Stalled
	}
	return bregman.Failed
}

// valueOr returns an option, or its default if it was not given.
func valueOr[T any](option *T, otherwise T) T {
	if option == nil {
		return otherwise
	}
	return *option
}
