package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
)

// A command turns its flags and its input into a job.
type command interface {
	about() manual
	// declare defines the command's own flags, --tau1 and --tau2 among them.
	declare(*flags)
	// check refuses flags that do not go together, and returns the files that the command will read.
	check(*options) (inputs []string, err error)
	// load reads the input, and settles what the flags left open.
	load(*invocation) (job, error)
}

// A job is a problem that is ready to be solved, and afterwards its solution.
type job interface {
	// solve is what solve_seconds times. It may fail without a result.
	solve(context.Context, *invocation) (*bregman.Result, error)
	// settings returns what was solved, as flags that would repeat it.
	settings() flagList
	// object returns what --json prints. It is the only view of a job with no solution.
	object(summary) any
	// text adds the result for a reader.
	text(*output.Text)
	// save writes the file of --out.
	save(io.Writer) error
	// page returns the report.
	page(report.Run) page
}

// A stepwise job is many solves in a row, so what it has done is a result even if it ends early.
type stepwise interface {
	job
	// status may be one that no solver has.
	status() string
	hasRows() bool
	solves() int
}

type page interface{ Write(io.Writer) error }

// An invocation is one run of a command.
type invocation struct {
	options
	*console
	stdin  io.Reader
	stdout io.Writer

	history []report.Step // of the latest solve, when there is a report to show it
}

// noSolutionError is the error of a sound problem that was not solved.
type noSolutionError struct{ error }

// execute takes a command from its arguments to its outputs.
func (s *invocation) execute(ctx context.Context, c command, args []string) error {
	f := newFlags(c, &s.options)
	if err := f.parse(args); errors.Is(err, errHelp) {
		return s.print(f.help())
	} else if err != nil {
		return err
	}
	inputs, err := c.check(&s.options)
	if err != nil {
		return err
	}
	if err := s.checkFiles(inputs); err != nil {
		return err
	}

	stop := s.showProgress()
	o, err := s.work(ctx, c)
	stop()
	if err != nil {
		return err
	}
	return s.deliver(o)
}

// work loads and solves. Its error is for bad input; any other end is an outcome.
func (s *invocation) work(ctx context.Context, c command) (*outcome, error) {
	s.setStage("reading")
	j, err := s.load(ctx, c)
	if ctx.Err() != nil && j == nil {
		return &outcome{result: &bregman.Result{Status: bregman.Canceled}, err: ctx.Err()}, nil
	} else if err != nil {
		return nil, err
	}
	s.setStage("solving")
	start := time.Now()
	result, err := j.solve(ctx, s)
	elapsed := time.Since(start)
	switch {
	case errors.Is(err, bregman.ErrInput), errors.Is(err, bregman.ErrUnsupported):
		return nil, err
	case result == nil:
		result = &bregman.Result{Status: statusOf(err)}
	case result.Status == bregman.Approximate:
		s.warn("approximate: %v met the paper's stopping rule, which looks at feasibility alone, "+
			"so zeros and ties may be inexact; --method auto certifies the optimum", s.method)
	}
	return &outcome{job: j, result: result, err: err, elapsed: elapsed}, nil
}

// load gives up on Ctrl-C. A read cannot be interrupted, so it is left to end with the process.
func (s *invocation) load(ctx context.Context, c command) (job, error) {
	var j job
	done := make(chan error, 1)
	go func() {
		var err error
		j, err = c.load(s)
		done <- err
	}()
	select {
	case err := <-done:
		if err != nil {
			return nil, err
		}
		return j, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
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

// searchSettings returns the solver's settings for the many solves of a search over τ.
func (s *invocation) searchSettings() *bregman.Settings {
	return &bregman.Settings{Method: s.method, Tol: s.tol, MaxIterations: s.maxIterations, Threads: s.threads}
}

// solveSettings returns those for one solve. Watching it costs time, so it is
// watched only for a terminal or a report.
func (s *invocation) solveSettings() *bregman.Settings {
	settings := s.searchSettings()
	s.history = nil
	if s.live || s.report != "" {
		settings.Progress = func(p bregman.Progress) {
			r := p.Residuals
			s.setDetail(fmt.Sprintf("iteration %d, residual %.1e", p.Iterations, max(r.Primal, r.Dual, r.Gap)))
			s.record(p.Iterations, r)
		}
	}
	return settings
}

// record adds to the history. A later word on an iteration replaces the earlier one.
func (s *invocation) record(iteration int, r bregman.Residuals) {
	if n := len(s.history); n > 0 && s.history[n-1].Iteration == iteration {
		s.history = s.history[:n-1]
	}
	s.history = append(s.history, report.Step{Iteration: iteration, Primal: r.Primal, Dual: r.Dual, Gap: r.Gap})
}

func (s *invocation) print(text string) error {
	if _, err := io.WriteString(s.stdout, text); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}
