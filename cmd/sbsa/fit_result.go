package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/fusedlasso"
)

func (j *fitJob) settings() flagList {
	var l flagList
	if j.target != "" {
		l = l.with("target", j.target)
	}
	if l = l.withNames("drop", j.drop).with("loss", j.loss); j.standardize {
		l = l.with("standardize", "")
	}
	if j.regression.Sum != nil {
		l = l.withNumber("sum", j.sum)
	}
	return l.withTau(j.penalty.Tau1, j.penalty.Tau2)
}

// coefficients returns those of m in the file's units.
func (j *fitJob) coefficients(m *fusedlasso.Model) []float64 {
	if j.deviations == nil {
		return m.Coefficients
	}
	return floats.DivTo(make([]float64, len(j.deviations)), m.Coefficients, j.deviations)
}

// quality returns R², or for two classes the share of rows that fall on the right side.
func (j *fitJob) quality() report.Fact {
	y, right := j.samples.y, 0
	scores, _ := j.model.Predict(j.samples.x) // The model was fitted to these columns.
	for i, probability := range scores {
		if probability > 0.5 == (y[i] > 0) {
			right++
		}
	}
	if j.logistic() {
		return report.Fact{Name: "Accuracy", Value: fmt.Sprintf("%.1f%%", 100*float64(right)/float64(len(y)))}
	}
	if r2 := stat.RSquaredFrom(scores, y, nil); math.Abs(r2) <= huge {
		return report.Fact{Name: "R²", Value: fmt.Sprintf("%.4f", r2)}
	}
	return report.Fact{Name: "R²", Value: "undefined"} // the target is constant
}

// A trial is one point of the cross-validation curve.
type trial struct {
	penalties
	Error    output.Number `json:"error"`
	StdError output.Number `json:"std_error"`
}

func (j *fitJob) object(sum summary) any {
	o := struct {
		summary
		penalties
		Features   []string      `json:"features"`
		U          output.Vector `json:"u"`
		Intercept  output.Number `json:"intercept"`
		Classes    []string      `json:"classes,omitempty"`
		Validation []trial       `json:"cross_validation,omitempty"`
		Path       []pathPoint   `json:"path,omitempty"`
	}{summary: sum, penalties: newPenalties(j.penalty.Tau1, j.penalty.Tau2), Features: j.samples.features, Intercept: output.Number(math.NaN())}
	if j.model != nil && hasPoint(j.model.Result) {
		o.U, o.Intercept = j.coefficients(j.model), output.Number(j.model.Intercept)
	}
	if o.Path = j.pathPoints(); j.logistic() {
		o.Classes = j.samples.classes[:]
	}
	if v := j.validation; v != nil {
		for k, p := range v.Penalties {
			o.Validation = append(o.Validation, trial{newPenalties(p.Tau1, p.Tau2), output.Number(v.Mean[k]), output.Number(v.StdErr[k])})
		}
	}
	return o
}

func (j *fitJob) text(t *output.Text) {
	r := j.view(report.Run{})
	nonzeros, groups := report.Support(r.Coefficients)
	t.Heading("Fit of %s on %s, from %s", r.Target, counted(len(r.Features), "column"), counted(r.Samples, "row"))
	t.Fact(r.Quality.Name, r.Quality.Value+", in-sample")
	if v := r.Validation; v != nil {
		t.Fact("Held out", fmt.Sprintf("%s %.4g ± %.2g, the least of %d tried", strings.ToLower(v.Measure), v.Mean[v.Chosen], v.StdErr[v.Chosen], len(v.Mean)))
	}
	t.Fact("Intercept", number(r.Intercept))
	t.Fact("Coefficients", fmt.Sprintf("%d not zero, in %s of equal ones", nonzeros, counted(groups, "group")))
	if groups > 0 {
		t.Heading("Coefficients")
		t.Table("l", r.GroupsTable(maxListed).Rows)
	}
	if groups > maxListed {
		t.Line("These are the largest %d groups; --out has every coefficient.", maxListed)
	}
	if j.path != nil {
		j.pathText(t)
	}
}

func (j *fitJob) save(w io.Writer) error {
	if j.path != nil {
		return j.savePath(w)
	}
	u := j.coefficients(j.model)
	return output.CSV(w, []string{"feature", "coefficient"}, 1+len(j.samples.features), func(i int) (string, []float64) {
		if i == 0 {
			return "(intercept)", []float64{j.model.Intercept}
		}
		return j.samples.features[i-1], u[i-1 : i]
	})
}

func (j *fitJob) page(run report.Run) page { return j.view(run) }

func (j *fitJob) view(run report.Run) *report.Fit {
	r := &report.Fit{
		Run: run, Target: j.samples.target, Loss: j.loss, Features: j.samples.features, Samples: len(j.samples.y),
		Coefficients: j.coefficients(j.model), Standardized: j.standardize, Intercept: j.model.Intercept, Quality: j.quality(),
	}
	measure := "Mean squared error"
	if j.logistic() {
		measure = "Mean logistic loss"
		r.Target += fmt.Sprintf(" (%s against %s)", j.samples.classes[1], j.samples.classes[0])
	}
	if v := j.validation; v != nil {
		r.Validation = &report.Validation{
			Parameter: j.varied, Measure: measure, Mean: v.Mean, StdErr: v.StdErr, Chosen: v.Best,
			Description: fmt.Sprintf("The error on rows left out of the fit, in %d folds.", j.folds),
		}
		for _, p := range v.Penalties {
			r.Validation.Tau = append(r.Validation.Tau, map[string]float64{"τ1": p.Tau1, "τ2": p.Tau2, "τ1 + τ2": p.Tau1 + p.Tau2}[j.varied])
		}
	}
	return r
}
