package job

import (
	"fmt"

	"github.com/sbsa/sbsa/bregman"
)

// An Env is what a job needs from its caller: how to solve, and whom to tell. The zero
// value takes the solver's defaults and tells nobody. It serves one job at a time.
type Env struct {
	// These are as in [bregman.Settings].
	Method                 bregman.Method
	Tol                    float64
	MaxIterations, Threads int

	// Note hears how the input was taken, and what was chosen. Warn hears of what may
	// change how far the result can be trusted.
	Note, Warn func(text string)
	// Stage hears what the job is doing, and Detail how far it has come with that.
	Stage, Detail func(text string)
	// Admit may refuse a problem for its size. The need is an estimate, in float64s.
	Admit func(what string, float64s float64) error

	// Watch asks for the residuals of each iteration, in Detail and History. It costs time.
	Watch bool
	// History is that of the solve that gave the result.
	History []Step
}

// A Step is the solver's residuals after a number of iterations.
type Step struct {
	Iteration         int
	Primal, Dual, Gap float64
}

func tell(listener func(string), text string) {
	if listener != nil {
		listener(text)
	}
}

func (env *Env) note(format string, args ...any) { tell(env.Note, fmt.Sprintf(format, args...)) }
func (env *Env) warn(format string, args ...any) { tell(env.Warn, fmt.Sprintf(format, args...)) }
func (env *Env) setStage(stage string)           { tell(env.Stage, stage) }
func (env *Env) setDetail(detail string)         { tell(env.Detail, detail) }

func (env *Env) admit(what string, float64s float64) error {
	if env.Admit == nil {
		return nil
	}
	return env.Admit(what, float64s)
}

// searchSettings returns the solver's settings for the many solves of a search over τ.
func (env *Env) searchSettings() *bregman.Settings {
	return &bregman.Settings{Method: env.Method, Tol: env.Tol, MaxIterations: env.MaxIterations, Threads: env.Threads}
}

// SolveSettings returns the solver's settings for one solve, and starts the history afresh.
func (env *Env) SolveSettings() *bregman.Settings {
	settings := env.searchSettings()
	env.History = nil
	if env.Watch {
		settings.Progress = func(p bregman.Progress) {
			r := p.Residuals
			env.setDetail(fmt.Sprintf("iteration %d, residual %.1e", p.Iterations, max(r.Primal, r.Dual, r.Gap)))
			env.Record(p.Iterations, r)
		}
	}
	return settings
}

// Record adds to the history. A later word on an iteration replaces the earlier one.
func (env *Env) Record(iteration int, r bregman.Residuals) {
	if n := len(env.History); n > 0 && env.History[n-1].Iteration == iteration {
		env.History = env.History[:n-1]
	}
	env.History = append(env.History, Step{Iteration: iteration, Primal: r.Primal, Dual: r.Dual, Gap: r.Gap})
}
