package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
)

// A command turns its flags and its input into a task.
type command interface {
	about() manual
	// declare defines the command's own flags, --tau1 and --tau2 among them.
	declare(*flags)
	// check refuses flags that do not go together, and returns the files that the command will read.
	check(*invocation) (inputs []string, err error)
	// load reads the input, and gives it to a job with the options that the flags have set.
	load(*invocation) (task, error)
}

// A task is a job, with the command's ways to show its solution.
type task interface {
	job.Job
	// text adds the result for a reader.
	text(*output.Text)
	// save writes the file of --out.
	save(io.Writer) error
	// page returns the report.
	page(report.Run) page
}

type page interface{ Write(io.Writer) error }

// An invocation is one run of a command.
type invocation struct {
	options
	*console
	stdin  io.Reader
	stdout io.Writer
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
	s.connect()
	inputs, err := c.check(s)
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

// connect lets a job speak through the console. Its solves are watched only for a terminal or a report.
func (s *invocation) connect() {
	s.env.Note = func(text string) { s.note("%s", text) }
	s.env.Warn = func(text string) { s.warn("%s", text) }
	s.env.Stage, s.env.Detail, s.env.Admit = s.setStage, s.setDetail, s.admit
	s.env.Watch = s.live || s.report != ""
}

// work loads and solves. Its error is for bad input; any other end is an outcome.
func (s *invocation) work(ctx context.Context, c command) (*outcome, error) {
	s.setStage("reading")
	j, err := s.load(ctx, c)
	if ctx.Err() != nil && j == nil {
		return &outcome{Outcome: &job.Outcome{Result: &bregman.Result{Status: bregman.Canceled}, Err: ctx.Err()}}, nil
	} else if err != nil {
		return nil, err
	}
	o, err := job.Run(ctx, j, &s.env)
	return &outcome{o, j}, err
}

// load gives up on Ctrl-C. A read cannot be interrupted, so it is left to end with the process.
func (s *invocation) load(ctx context.Context, c command) (task, error) {
	var j task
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

func (s *invocation) print(text string) error {
	if _, err := io.WriteString(s.stdout, text); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}
