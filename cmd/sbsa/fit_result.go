package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A fitTask shows a regression.
type fitTask struct {
	*job.Fit
	command *fitCommand
	target  string // its name in the file
}

// Settings puts the flags that chose the columns before the job's own.
func (j *fitTask) Settings() (l job.Settings) {
	if j.command.target != "" {
		l = l.With("target", j.command.target)
	}
	if j.command.offset != "" {
		l = l.With("offset", j.command.offset)
	}
	return append(l.WithNames("drop", j.command.drop), j.Fit.Settings()...)
}

// quality returns R², or for two classes the share of rows that fall on the right side.
func (j *fitTask) quality() report.Fact {
	y, right := j.Samples.Y, 0
	scores, _ := j.Model.PredictWithOffset(j.Samples.X, j.Samples.Offset) // The model was fitted to these columns.
	for i, probability := range scores {
		if probability > 0.5 == (y[i] > 0) {
			right++
		}
	}
	if j.Loss.Classes {
		return report.Fact{Name: "Accuracy", Value: fmt.Sprintf("%.1f%%", 100*float64(right)/float64(len(y)))}
	}
	if r2 := stat.RSquaredFrom(scores, y, nil); math.Abs(r2) <= huge {
		return report.Fact{Name: "R²", Value: fmt.Sprintf("%.4f", r2)}
	}
	return report.Fact{Name: "R²", Value: "undefined"} // the target is constant
}

func (j *fitTask) text(t *output.Text) {
	r := j.view(report.Run{})
	nonzeros, groups := job.Support(r.Coefficients)
	t.Heading("Fit of %s on %s, from %s", r.Target, phrase.Tallied(len(r.Features), "column"), phrase.Tallied(r.Samples, "row"))
	t.Fact(r.Quality.Name, r.Quality.Value+", in-sample")
	if v := r.Validation; v != nil {
		t.Fact("Held out", fmt.Sprintf("%s %.4g ± %.2g, the least of %d tried", strings.Replace(v.Measure, "Mean", "mean", 1), v.Mean[v.Chosen], v.StdErr[v.Chosen], len(v.Mean)))
	}
	t.Fact("Intercept", phrase.Number(r.Intercept))
	t.Fact("Coefficients", fmt.Sprintf("%d not zero, in %s of equal ones", nonzeros, phrase.Tallied(groups, "group")))
	if groups > 0 {
		t.Heading("Coefficients")
		t.Table("l", r.GroupsTable(maxListed).Rows)
	}
	if groups > maxListed {
		t.Line("These are the largest %d groups; --out has every coefficient.", maxListed)
	}
	if j.Path != nil {
		j.pathText(t)
	}
}

func (j *fitTask) save(w io.Writer) error {
	if j.Path != nil {
		return j.savePath(w)
	}
	u := j.Coefficients(j.Model)
	return output.CSV(w, []string{"feature", "coefficient"}, 1+len(j.Samples.Features), func(i int) (string, []float64) {
		if i == 0 {
			return "(intercept)", []float64{j.Model.Intercept}
		}
		return j.Samples.Features[i-1], u[i-1 : i]
	})
}

func (j *fitTask) page(run report.Run) page { return j.view(run) }

func (j *fitTask) view(run report.Run) *report.Fit {
	r := &report.Fit{
		Run: run, Target: j.target, Loss: j.Loss.Name, Features: j.Samples.Features, Samples: len(j.Samples.Y),
		Coefficients: j.Coefficients(j.Model), Standardized: j.command.opts.Standardize, Intercept: j.Model.Intercept, Quality: j.quality(),
	}
	if j.Loss.Classes {
		r.Target += fmt.Sprintf(" (%s against %s)", j.Samples.Classes[1], j.Samples.Classes[0])
	}
	if v := j.Validation; v != nil {
		r.Validation = &report.Validation{
			Parameter: j.Varied, Measure: j.Loss.Measure, Mean: v.Mean, StdErr: v.StdErr, Chosen: v.Best,
			Description: fmt.Sprintf("The error on rows left out of the fit, in %d folds.", j.Folds),
		}
		for _, p := range v.Penalties {
			r.Validation.Tau = append(r.Validation.Tau, map[string]float64{"τ1": p.Tau1, "τ2": p.Tau2, "τ1 + τ2": p.Tau1 + p.Tau2}[j.Varied])
		}
	}
	return r
}

func (j *fitTask) pathText(t *output.Text) {
	const every = 11 // so that both ends of 100 points are shown
	rows := [][]string{{"Point", "τ1", "τ2", "Not zero", "Groups", "Objective"}}
	for k, p := range j.PathPoints() {
		if k%every == 0 {
			rows = append(rows, []string{
				strconv.Itoa(k + 1), phrase.Number(float64(p.Tau1)), phrase.Number(float64(p.Tau2)),
				strconv.Itoa(p.Nonzeros), strconv.Itoa(p.Groups), phrase.Number(float64(p.Objective)),
			})
		}
	}
	t.Heading("Path")
	t.Table("l", rows)
	t.Line("--out has the coefficients of all %d points.", len(j.Path))
}

func (j *fitTask) savePath(w io.Writer) error {
	header := slices.Concat([]string{"point", "tau1", "tau2", "(intercept)"}, j.Samples.Features)
	return output.CSV(w, header, len(j.Path), func(k int) (string, []float64) {
		m := j.Path[k]
		return strconv.Itoa(k + 1), append([]float64{m.Penalty.Tau1, m.Penalty.Tau2, m.Intercept}, j.Coefficients(m)...)
	})
}
