package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/fusedlasso"
)

// penalties returns those to try. A τ that is given alone stays as it is, and two keep their ratio.
func (j *fitJob) penalties(ctx context.Context, given1, given2 bool) (path []fusedlasso.Penalty, err error) {
	direction, fixed := j.penalty, fusedlasso.Penalty{}
	j.varied = "τ1 + τ2"
	switch {
	case !given1 && !given2:
		direction = fusedlasso.Penalty{Tau1: 1, Tau2: 1}
	case !given1:
		direction, fixed, j.varied = fusedlasso.Penalty{Tau1: 1}, j.penalty, "τ1"
	case !given2:
		direction, fixed, j.varied = fusedlasso.Penalty{Tau2: 1}, j.penalty, "τ2"
	}
	if j.wholePath {
		path, err = j.regression.DefaultPath(ctx, direction)
	} else {
		path, err = j.regression.Penalties(ctx, direction, pathLength)
	}
	for k, p := range path {
		if !j.wholePath { // The choice is then easy to type.
			p = fusedlasso.Penalty{Tau1: rounded(p.Tau1, 3), Tau2: rounded(p.Tau2, 3)}
		}
		path[k] = fusedlasso.Penalty{Tau1: fixed.Tau1 + p.Tau1, Tau2: fixed.Tau2 + p.Tau2}
	}
	return path, err
}

// fitPath fits all the rows for each penalty.
func (j *fitJob) fitPath(ctx context.Context, s *invocation, penalties []fusedlasso.Penalty) (err error) {
	s.setStage("fitting the path")
	s.note("the path starts at the largest useful penalty: %s", flagList{}.withTau(penalties[0].Tau1, penalties[0].Tau2))
	path, err := fusedlasso.FitPath(ctx, j.regression, penalties, s.searchSettings())
	if err != nil {
		return fmt.Errorf("%w (on the path)", err)
	}
	j.path = path
	return nil
}

// explainZeros tells the largest useful penalty, if the one that was given has left no coefficient.
func (j *fitJob) explainZeros(ctx context.Context, s *invocation) {
	if nonzeros, _ := report.Support(j.model.Coefficients); nonzeros > 0 || j.penalty.Tau1 == 0 {
		return
	}
	// This is only advice, so its failure is none of the fit's.
	if p, err := j.regression.LargestPenalty(ctx, j.penalty); err == nil && p.Tau1 <= j.penalty.Tau1 {
		s.note("every coefficient is zero; the largest useful penalty in this ratio is %s", flagList{}.withTau(rounded(p.Tau1, 4), rounded(p.Tau2, 4)))
	}
}

// A pathPoint is one fit of the path.
type pathPoint struct {
	penalties
	Objective output.Number `json:"objective"`
	Nonzeros  int           `json:"nonzeros"`
	Groups    int           `json:"groups"`
}

func (j *fitJob) pathPoints() (points []pathPoint) {
	for _, m := range j.path {
		nonzeros, groups := report.Support(m.Coefficients)
		points = append(points, pathPoint{newPenalties(m.Penalty.Tau1, m.Penalty.Tau2), output.Number(m.Result.Objective), nonzeros, groups})
	}
	return points
}

func (j *fitJob) pathText(t *output.Text) {
	const every = 11 // so that both ends of 100 points are shown
	rows := [][]string{{"Point", "τ1", "τ2", "Not zero", "Groups", "Objective"}}
	for k, p := range j.pathPoints() {
		if k%every == 0 {
			rows = append(rows, []string{
				strconv.Itoa(k + 1), number(float64(p.Tau1)), number(float64(p.Tau2)),
				strconv.Itoa(p.Nonzeros), strconv.Itoa(p.Groups), number(float64(p.Objective)),
			})
		}
	}
	t.Heading("Path")
	t.Table("l", rows)
	t.Line("--out has the coefficients of all %d points.", len(j.path))
}

func (j *fitJob) savePath(w io.Writer) error {
	header := slices.Concat([]string{"point", "tau1", "tau2", "(intercept)"}, j.samples.features)
	return output.CSV(w, header, len(j.path), func(k int) (string, []float64) {
		m := j.path[k]
		return strconv.Itoa(k + 1), append([]float64{m.Penalty.Tau1, m.Penalty.Tau2, m.Intercept}, j.coefficients(m)...)
	})
}
