package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// generalEngine is the engine that takes what no fast path does.
const generalEngine = "newton"

// An outcome is how a task ended.
type outcome struct {
	*job.Outcome
	task task
}

// deliver writes the files and then prints the result, so that a closed pipe costs no file.
func (s *invocation) deliver(o *outcome) error {
	if err := s.writeResult(o); err != nil || o.Err == nil {
		return err
	}
	return noSolutionError{errors.New(o.Status() + ": " + s.reason(o))}
}

func (s *invocation) writeResult(o *outcome) (err error) {
	if o.Kept() {
		err = s.writeFiles(o)
	}
	switch {
	case s.json:
		return errors.Join(err, s.printJSON(o))
	case !o.Kept() || s.out == "-" || s.report == "-":
		return err
	}
	var t output.Text
	o.task.text(&t)
	t.Heading("Solver")
	t.Fact("Status", o.Status())
	for _, f := range s.solverFacts(o) {
		t.Fact(f.Name, f.Value)
	}
	t.Heading("Settings")
	t.Verbatim(o.task.Settings().String())
	return errors.Join(err, s.print(t.String()))
}

// reason says why there is no solution, and no file.
func (s *invocation) reason(o *outcome) string {
	if !o.Kept() && (s.out != "" || s.report != "") {
		return o.Reason() + "; no file was written"
	}
	return o.Reason()
}

func (s *invocation) writeFiles(o *outcome) error {
	if s.out != "" {
		if err := s.write(s.out, o.task.save); err != nil {
			return err
		}
	}
	if s.report == "" {
		return nil
	}
	s.env.Record(o.Result.Iterations, o.Result.Residuals)
	reading, warnings := s.account()
	return s.write(s.report, o.task.page(report.Run{
		Source: filepath.Base(s.inputName()), Status: o.Status(), Notices: warnings, Reading: reading,
		Settings: facts(o.task.Settings()), Solver: s.solverFacts(o), History: s.env.History,
	}).Write)
}

func (s *invocation) write(path string, content func(io.Writer) error) error {
	if path == "-" {
		return content(s.stdout)
	}
	if err := output.Write(path, content); err != nil {
		return err
	}
	s.say("wrote " + path)
	return nil
}

func (s *invocation) solverFacts(o *outcome) []report.Fact {
	r, elapsed := o.Result, report.Fact{Name: "Time", Value: duration(o.Elapsed) + " on " + bregman.Backend()}
	if j, ok := o.task.(job.Stepwise); ok {
		work := report.Fact{Name: "Work", Value: phrase.Tallied(j.Solves(), "solve") + ", " + phrase.Tallied(r.Iterations, "iteration")}
		return slices.Concat([]report.Fact{work}, engineFacts(r), []report.Fact{elapsed})
	}
	facts := []report.Fact{
		{Name: "Objective", Value: strconv.FormatFloat(r.Objective, 'g', 11, 64)},
		{Name: "Residuals", Value: fmt.Sprintf("primal %.2g, dual %.2g, gap %.2g", r.Residuals.Primal, r.Residuals.Dual, r.Residuals.Gap)},
		{Name: "Method", Value: fmt.Sprintf("%v, %s", s.env.Method, phrase.Tallied(r.Iterations, "iteration"))},
	}
	return slices.Concat(facts, engineFacts(r), []report.Fact{elapsed})
}

// engineFacts names the engine that finished and those that handed over. If no fast path applied, it says why.
func engineFacts(r *bregman.Result) []report.Fact {
	if r.Engine == "" {
		return nil
	}
	facts := []report.Fact{{Name: "Engine", Value: r.Engine}}
	for _, note := range r.Handovers {
		facts = append(facts, report.Fact{Name: "Handover", Value: "from " + note.Engine + ": " + note.Reason})
	}
	if r.Engine == generalEngine && len(r.Handovers) == 0 {
		for _, note := range r.Declined {
			facts = append(facts, report.Fact{Name: "No fast path", Value: note.Engine + ": " + note.Reason})
		}
	}
	return facts
}

func (s *invocation) printJSON(o *outcome) error {
	_, warnings := s.account()
	sum := o.Summary(&s.env, warnings)
	if o.Err != nil {
		sum.Message = s.reason(o)
	}
	var object any = sum
	if o.task != nil {
		object = o.task.Object(sum)
	}
	encoder := json.NewEncoder(s.stdout)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(object); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}
