package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
)

// generalEngine is the engine that takes what no fast path does.
const generalEngine = "newton"

// An outcome is how a job ended.
type outcome struct {
	job     job // nil if the input was never read to its end
	result  *bregman.Result
	err     error // why there is no solution
	elapsed time.Duration
}

func (o *outcome) status() string {
	if j, ok := o.job.(stepwise); ok {
		return j.status()
	}
	return o.result.Status.String()
}

// kept reports whether there is a result to deliver.
func (o *outcome) kept() bool {
	j, ok := o.job.(stepwise)
	return o.err == nil || ok && j.hasRows()
}

// summary holds the keys that --json prints for every command.
type summary struct {
	Status       string               `json:"status"`
	Message      string               `json:"message,omitempty"`
	Objective    output.Number        `json:"objective"`
	Iterations   int                  `json:"iterations"`
	Backend      string               `json:"backend"`
	SolveSeconds float64              `json:"solve_seconds"`
	Method       string               `json:"method"`
	Engine       string               `json:"engine"`
	Handovers    []bregman.EngineNote `json:"handovers"`
	Declined     []bregman.EngineNote `json:"declined"`
	Residuals    *residuals           `json:"residuals"`
	Warnings     []string             `json:"warnings"`
}

type residuals struct {
	Primal output.Number `json:"primal"`
	Dual   output.Number `json:"dual"`
	Gap    output.Number `json:"gap"`
}

// hasPoint reports whether a result holds a solution, or the best point of a solve that was cut short.
func hasPoint(r *bregman.Result) bool {
	return r != nil && len(r.U) > 0 && r.Status != bregman.Infeasible && r.Status != bregman.Unbounded
}

// deliver writes the files and then prints the result, so that a closed pipe costs no file.
func (s *invocation) deliver(o *outcome) error {
	if err := s.writeResult(o); err != nil || o.err == nil {
		return err
	}
	return noSolutionError{errors.New(o.status() + ": " + s.reason(o))}
}

func (s *invocation) writeResult(o *outcome) (err error) {
	if o.kept() {
		err = s.writeFiles(o)
	}
	switch {
	case s.json:
		return errors.Join(err, s.printJSON(o))
	case !o.kept() || s.out == "-" || s.report == "-":
		return err
	}
	var t output.Text
	o.job.text(&t)
	t.Heading("Solver")
	t.Fact("Status", o.status())
	for _, f := range s.solverFacts(o) {
		t.Fact(f.Name, f.Value)
	}
	t.Heading("Settings")
	t.Verbatim(o.job.settings().String())
	return errors.Join(err, s.print(t.String()))
}

// reason says why there is no solution.
func (s *invocation) reason(o *outcome) string {
	text := strings.TrimPrefix(message(o.err), o.status()+": ")
	if o.kept() {
		return text
	}
	switch o.result.Status { //nolint:exhaustive // the solver's own words serve for the others
	case bregman.Canceled:
		text = "interrupted before a solution was found"
	case bregman.IterationLimit:
		text += engineAside(o.result) + "; try a larger --max-iterations or --tol"
	case bregman.Stalled:
		text += engineAside(o.result) + "; more iterations would not help, but a larger --tol or better scaled data may, and --json has the best point"
	}
	if s.out != "" || s.report != "" {
		text += "; no file was written"
	}
	return text
}

func (s *invocation) writeFiles(o *outcome) error {
	if s.out != "" {
		if err := s.write(s.out, o.job.save); err != nil {
			return err
		}
	}
	if s.report == "" {
		return nil
	}
	s.record(o.result.Iterations, o.result.Residuals)
	reading, warnings := s.account()
	return s.write(s.report, o.job.page(report.Run{
		Source: filepath.Base(s.inputName()), Status: o.status(), Notices: warnings, Reading: reading,
		Settings: o.job.settings(), Solver: s.solverFacts(o), History: s.history,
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
	r, elapsed := o.result, report.Fact{Name: "Time", Value: duration(o.elapsed) + " on " + bregman.Backend()}
	if j, ok := o.job.(stepwise); ok {
		work := report.Fact{Name: "Work", Value: counted(j.solves(), "solve") + ", " + counted(r.Iterations, "iteration")}
		return slices.Concat([]report.Fact{work}, engineFacts(r), []report.Fact{elapsed})
	}
	facts := []report.Fact{
		{Name: "Objective", Value: strconv.FormatFloat(r.Objective, 'g', 11, 64)},
		{Name: "Residuals", Value: fmt.Sprintf("primal %.2g, dual %.2g, gap %.2g", r.Residuals.Primal, r.Residuals.Dual, r.Residuals.Gap)},
		{Name: "Method", Value: fmt.Sprintf("%v, %s", s.method, counted(r.Iterations, "iteration"))},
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

// engineAside names the engines of a solve that failed.
func engineAside(r *bregman.Result) string {
	if r.Engine == "" {
		return ""
	}
	text := " (engine " + r.Engine
	for _, note := range r.Handovers {
		text += ", after a handover from " + note.Engine
	}
	return text + ")"
}

func (s *invocation) printJSON(o *outcome) error {
	r := o.result
	_, warnings := s.account()
	sum := summary{
		Status: o.status(), Objective: output.Number(math.NaN()), Iterations: r.Iterations, Backend: bregman.Backend(),
		SolveSeconds: o.elapsed.Seconds(), Method: s.method.String(), Warnings: append([]string{}, warnings...),
		Engine: r.Engine, Handovers: append([]bregman.EngineNote{}, r.Handovers...), Declined: append([]bregman.EngineNote{}, r.Declined...),
	}
	if o.err != nil {
		sum.Message = s.reason(o)
	}
	if hasPoint(r) {
		sum.Objective = output.Number(r.Objective)
		sum.Residuals = &residuals{output.Number(r.Residuals.Primal), output.Number(r.Residuals.Dual), output.Number(r.Residuals.Gap)}
	}
	var object any = sum
	if o.job != nil {
		object = o.job.object(sum)
	}
	encoder := json.NewEncoder(s.stdout)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(object); err != nil {
		return fmt.Errorf("cannot write the result: %w", err)
	}
	return nil
}

// penalties holds the JSON keys of the weights that were used.
type penalties struct {
	Tau1 output.Number `json:"tau1"`
	Tau2 output.Number `json:"tau2"`
}

func newPenalties(tau1, tau2 float64) penalties {
	return penalties{output.Number(tau1), output.Number(tau2)}
}
