package portfolio

import (
	"context"
	"fmt"

	"github.com/sbsa/sbsa/bregman"
)

// maxShortPercent is the share of short positions that the paper tolerates.
const maxShortPercent = 4

// Trial is one point of the tuning grid.
type Trial struct {
	Tau1    float64 `json:"tau1"`
	Tau2    float64 `json:"tau2"`
	Metrics Metrics `json:"metrics"`
	// ShortPercent is the share of all periods × assets positions that are short.
	ShortPercent float64 `json:"short_percent"`
	// Eligible reports that ShortPercent is at most 4.
	Eligible bool `json:"eligible"`
}

// Tuning is the outcome of [Tune].
type Tuning struct {
	// Grid holds every trial, by rising τ1 and then τ2.
	Grid []Trial
	// Best is the index in Grid of the chosen trial, and Plan is its plan.
	Best int
	Plan *Plan
}

// Tune chooses τ1 and τ2 by the paper's rule, ignoring those of the model. It
// solves for both in {1e-4, 1e-3, 1e-2}, times the initial wealth, takes the
// smallest τ1 that gives a plan with at most 4% short positions, and among such
// plans the τ2 with the best ratio.
//
// If every plan is shorter than that, the least short is chosen, and its trial
// is not Eligible. A solve that fails ends the search with its error.
func Tune(ctx context.Context, m Model, settings *bregman.Settings) (*Tuning, error) {
	m.Tau1, m.Tau2 = 1, 1 // any valid weights, until the first trial sets its own
	s, err := NewSolver(m, settings)
	if err != nil {
		return nil, err
	}
	weights := []float64{1e-4 * s.form.wealth, 1e-3 * s.form.wealth, 1e-2 * s.form.wealth}
	tuning := &Tuning{}
	for _, tau1 := range weights {
		for _, tau2 := range weights {
			if err := s.SetTau(tau1, tau2); err != nil {
				return nil, err
			}
			plan, err := s.Solve(ctx)
			if err != nil {
				return nil, fmt.Errorf("%w (while tuning, at τ1 = %g, τ2 = %g)", err, tau1, tau2)
			}
			tuning.add(tau1, tau2, plan)
		}
	}
	return tuning, nil
}

// add records a trial. Trials must come by rising τ1.
func (t *Tuning) add(tau1, tau2 float64, plan *Plan) {
	positions, shorts := len(plan.Holdings)*len(plan.Holdings[0]), plan.Metrics.Shorts
	trial := Trial{
		Tau1: tau1, Tau2: tau2, Metrics: plan.Metrics,
		ShortPercent: 100 * float64(shorts) / float64(positions),
		Eligible:     100*shorts <= maxShortPercent*positions,
	}
	if len(t.Grid) == 0 || trial.beats(&t.Grid[t.Best]) {
		t.Best, t.Plan = len(t.Grid), plan
	}
	t.Grid = append(t.Grid, trial)
}

// beats reports whether t is preferred to an earlier trial.
func (t *Trial) beats(earlier *Trial) bool {
	switch {
	case earlier.Eligible:
		return t.Eligible && t.Tau1 == earlier.Tau1 && t.Metrics.Ratio > earlier.Metrics.Ratio
	case t.Metrics.Shorts == earlier.Metrics.Shorts:
		return t.Metrics.Ratio > earlier.Metrics.Ratio
	default:
		return t.Metrics.Shorts < earlier.Metrics.Shorts
	}
}
