package job

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/loss"
)

// Settings implements [Job].
func (j *Fit) Settings() Settings {
	l := Settings{}.With("loss", j.Loss.Name)
	if huber, ok := j.Loss.Scalar.(loss.Huber); ok {
		l = l.withNumber("huber-delta", huber.Delta)
	}
	if j.opts.Ridge > 0 {
		l = l.withNumber("ridge", j.opts.Ridge)
	}
	if j.opts.Standardize {
		l = l.With("standardize", "")
	}
	if j.opts.Sum != nil {
		l = l.withNumber("sum", *j.opts.Sum)
	}
	return l.WithTau(j.penalty.Tau1, j.penalty.Tau2)
}

// Coefficients returns those of m in the units of the columns as they were given.
func (j *Fit) Coefficients(m *fusedlasso.Model) []float64 {
	if j.deviations == nil {
		return m.Coefficients
	}
	return floats.DivTo(make([]float64, len(j.deviations)), m.Coefficients, j.deviations)
}

// A trial is one point of the cross-validation curve.
type trial struct {
	Penalties
	Error    Number `json:"error"`
	StdError Number `json:"std_error"`
}

// Object implements [Job].
func (j *Fit) Object(sum Summary) any {
	o := struct {
		Summary
		Penalties
		Features   []string    `json:"features"`
		U          Vector      `json:"u"`
		Intercept  Number      `json:"intercept"`
		Classes    []string    `json:"classes,omitempty"`
		Validation []trial     `json:"cross_validation,omitempty"`
		Path       []PathPoint `json:"path,omitempty"`
	}{Summary: sum, Penalties: NewPenalties(j.penalty.Tau1, j.penalty.Tau2), Features: j.Samples.Features, Intercept: Number(math.NaN())}
	if j.Model != nil && HasPoint(j.Model.Result) {
		o.U, o.Intercept = j.Coefficients(j.Model), Number(j.Model.Intercept)
	}
	if o.Path = j.PathPoints(); j.Loss.Classes {
		o.Classes = j.Samples.Classes[:]
	}
	if v := j.Validation; v != nil {
		for k, p := range v.Penalties {
			o.Validation = append(o.Validation, trial{NewPenalties(p.Tau1, p.Tau2), Number(v.Mean[k]), Number(v.StdErr[k])})
		}
	}
	return o
}

// Support counts the nonzero entries of u, and their runs of equal values.
func Support(u []float64) (nonzeros, groups int) {
	for i, v := range u {
		if v != 0 {
			nonzeros++
			if i == 0 || v != u[i-1] {
				groups++
			}
		}
	}
	return nonzeros, groups
}
