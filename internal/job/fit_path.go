package job

import (
	"context"
	"fmt"

	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// penalties returns those to try. A τ that is given alone stays as it is, and two keep their ratio.
func (j *Fit) penalties(ctx context.Context, given1, given2 bool) (path []fusedlasso.Penalty, err error) {
	direction, fixed := j.penalty, fusedlasso.Penalty{}
	j.Varied = "τ1 + τ2"
	switch {
	case !given1 && !given2:
		direction = fusedlasso.Penalty{Tau1: 1, Tau2: 1}
	case !given1:
		direction, fixed, j.Varied = fusedlasso.Penalty{Tau1: 1}, j.penalty, "τ1"
	case !given2:
		direction, fixed, j.Varied = fusedlasso.Penalty{Tau2: 1}, j.penalty, "τ2"
	}
	if j.opts.Path {
		path, err = j.regression.DefaultPath(ctx, direction)
	} else {
		path, err = j.regression.Penalties(ctx, direction, pathLength)
	}
	for k, p := range path {
		if !j.opts.Path { // The choice is then easy to type.
			p = fusedlasso.Penalty{Tau1: phrase.Rounded(p.Tau1, 3), Tau2: phrase.Rounded(p.Tau2, 3)}
		}
		path[k] = fusedlasso.Penalty{Tau1: fixed.Tau1 + p.Tau1, Tau2: fixed.Tau2 + p.Tau2}
	}
	return path, err
}

// fitPath fits all the rows for each penalty.
func (j *Fit) fitPath(ctx context.Context, env *Env, penalties []fusedlasso.Penalty) (err error) {
	env.setStage("fitting the path")
	env.note("the path starts at the largest useful penalty: %s", Settings{}.WithTau(penalties[0].Tau1, penalties[0].Tau2))
	path, err := fusedlasso.FitPath(ctx, j.regression, penalties, env.searchSettings())
	if err != nil {
		return fmt.Errorf("%w (on the path)", err)
	}
	j.Path = path
	return nil
}

// explainZeros tells the largest useful penalty, if the one that was given has left no coefficient.
func (j *Fit) explainZeros(ctx context.Context, env *Env) {
	if nonzeros, _ := Support(j.Model.Coefficients); nonzeros > 0 || j.penalty.Tau1 == 0 {
		return
	}
	// This is only advice, so its failure is none of the fit's.
	if p, err := j.regression.LargestPenalty(ctx, j.penalty); err == nil && p.Tau1 <= j.penalty.Tau1 {
		env.note("every coefficient is zero; the largest useful penalty in this ratio is %s", Settings{}.WithTau(phrase.Rounded(p.Tau1, 4), phrase.Rounded(p.Tau2, 4)))
	}
}

// A PathPoint is one fit of the path.
type PathPoint struct {
	Penalties
	Objective Number `json:"objective"`
	Nonzeros  int    `json:"nonzeros"`
	Groups    int    `json:"groups"`
}

// PathPoints sums up each fit of the path.
func (j *Fit) PathPoints() (points []PathPoint) {
	for _, m := range j.Path {
		nonzeros, groups := Support(m.Coefficients)
		points = append(points, PathPoint{NewPenalties(m.Penalty.Tau1, m.Penalty.Tau2), Number(m.Result.Objective), nonzeros, groups})
	}
	return points
}
