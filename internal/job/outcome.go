package job

import (
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// An Outcome is how a job ended.
type Outcome struct {
	Job     Job // nil if the input was never read to its end
	Result  *bregman.Result
	Err     error // why there is no solution
	Elapsed time.Duration
}

// Status returns the solver's status, or that of a stepwise job.
func (o *Outcome) Status() string {
	if j, ok := o.Job.(Stepwise); ok {
		return j.Status()
	}
	return o.Result.Status.String()
}

// Kept reports whether there is a result to deliver.
func (o *Outcome) Kept() bool {
	j, ok := o.Job.(Stepwise)
	return o.Err == nil || ok && j.HasRows()
}

// Reason says why there is no solution.
func (o *Outcome) Reason() string {
	text := strings.TrimPrefix(Message(o.Err), o.Status()+": ")
	if o.Kept() {
		return text
	}
	switch o.Result.Status { //nolint:exhaustive // the solver's own words serve for the others
	case bregman.Canceled:
		text = "interrupted before a solution was found"
	case bregman.IterationLimit:
		text += engineAside(o.Result) + "; try a larger --max-iterations or --tol"
	case bregman.Stalled:
		text += engineAside(o.Result) + "; more iterations would not help, but a larger --tol or better scaled data may, and --json has the best point"
	}
	return text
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

// HasPoint reports whether a result holds a solution, or the best point of a solve that was cut short.
func HasPoint(r *bregman.Result) bool {
	return r != nil && len(r.U) > 0 && r.Status != bregman.Infeasible && r.Status != bregman.Unbounded
}

// Summary holds the JSON keys that every result has.
type Summary struct {
	Status       string               `json:"status"`
	Message      string               `json:"message,omitempty"`
	Objective    Number               `json:"objective"`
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
	Primal Number `json:"primal"`
	Dual   Number `json:"dual"`
	Gap    Number `json:"gap"`
}

// Summary returns the keys that every result has, given the warnings that the caller has heard.
func (o *Outcome) Summary(env *Env, warnings []string) Summary {
	r := o.Result
	sum := Summary{
		Status: o.Status(), Objective: Number(math.NaN()), Iterations: r.Iterations, Backend: bregman.Backend(),
		SolveSeconds: o.Elapsed.Seconds(), Method: env.Method.String(), Warnings: append([]string{}, warnings...),
		Engine: r.Engine, Handovers: append([]bregman.EngineNote{}, r.Handovers...), Declined: append([]bregman.EngineNote{}, r.Declined...),
	}
	if o.Err != nil {
		sum.Message = o.Reason()
	}
	if HasPoint(r) {
		sum.Objective = Number(r.Objective)
		sum.Residuals = &residuals{Number(r.Residuals.Primal), Number(r.Residuals.Dual), Number(r.Residuals.Gap)}
	}
	return sum
}

// Penalties holds the JSON keys of the weights that were used.
type Penalties struct {
	Tau1 Number `json:"tau1"`
	Tau2 Number `json:"tau2"`
}

// NewPenalties returns the keys for τ1 and τ2.
func NewPenalties(tau1, tau2 float64) Penalties {
	return Penalties{Number(tau1), Number(tau2)}
}

// Message returns an error as one line, without the name of the package that it came from.
func Message(err error) string {
	return phrase.Printable(packagePrefix.ReplaceAllString(err.Error(), "$1"))
}

var packagePrefix = regexp.MustCompile(`(^|: )(?:(?:bregman|portfolio|backtest|fusedlasso|linalg): )+`)
