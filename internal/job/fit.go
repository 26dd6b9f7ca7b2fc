package job

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// The size of a cross-validation.
const (
	defaultFolds = 5
	pathLength   = 20
)

// FitOptions say what to fit. A τ that is not given is chosen by cross-validation.
type FitOptions struct {
	// Loss is one of LossNames, or empty for the first. HuberDelta is for the Huber loss.
	Loss       string
	HuberDelta float64
	// Ridge is the weight of ½‖u‖². It stays as it is while the τ vary.
	Ridge float64
	// Sum is what the coefficients add up to.
	Sum        *float64
	Tau1, Tau2 *float64
	// Standardize penalises as if each column had a standard deviation of 1. It overwrites X.
	Standardize bool
	// Path also fits 100 penalties, from the largest useful one down.
	Path bool
	// Validate, with both τ given, keeps their ratio and chooses their size.
	Validate bool
	// Folds is the number of folds, and Seed fixes how the rows are dealt into them.
	Folds int
	Seed  *int
}

// Check refuses options that do not go together. It needs no data.
func (o *FitOptions) Check() (err error) {
	given := named(map[string]bool{"folds": o.Folds != 0, "seed": o.Seed != nil, "cv": o.Validate, "path": o.Path, "sum": o.Sum != nil})
	if !o.validates() {
		err = given.refuse("is for cross-validation; give --cv too, or leave out a τ", "folds", "seed")
	}
	if o.Tau1 != nil && o.Tau2 != nil && *o.Tau1 == 0 && *o.Tau2 == 0 {
		err = cmp.Or(err, given.refuse("has nothing to scale when both τ are 0", "cv", "path"))
	}
	if o.Standardize {
		err = cmp.Or(err, given.refuse("is for columns in one unit, so it does not go with --standardize", "sum"))
	}
	return cmp.Or(err, o.checkLoss())
}

func (o *FitOptions) validates() bool { return o.Validate || o.Tau1 == nil || o.Tau2 == nil }

// Size describes a fit whose X takes the given number of float64s, and estimates all that
// it needs. It takes sizes alone, so that a reader can refuse an X before it builds one.
func (o *FitOptions) Size(rows, columns int, stored float64) (what string, float64s float64) {
	const largestFactor = 4096
	n, p := float64(rows), float64(columns)
	need := 4*stored + 2*min(n, p, largestFactor)*min(n, p, largestFactor) + 60*(n+p)
	if o.Path {
		need += 400 * p // the coefficients and multipliers of 100 fits, and a fold's
	}
	return phrase.Tallied(rows, "row") + " of " + phrase.Tallied(columns, "column"), need
}

// A Fit is a regression.
type Fit struct {
	Samples    *Samples
	Loss       FitLoss
	Folds      int
	Varied     string // which τ the cross-validation chose: "τ1", "τ2" or "τ1 + τ2"
	Validation *fusedlasso.Validation
	Path       []*fusedlasso.Model
	Model      *fusedlasso.Model

	opts       FitOptions
	penalty    fusedlasso.Penalty
	deviations []float64 // that the columns were divided by, or nil
	regression fusedlasso.Regression
}

// NewFit settles the folds, and standardises the columns or warns if they need it.
func NewFit(env *Env, o FitOptions, data *Samples) (*Fit, error) {
	if err := cmp.Or(o.Check(), data.check()); err != nil {
		return nil, err
	}
	rows := len(data.Y)
	j := &Fit{
		Samples: data, Loss: o.FitLoss(), Folds: cmp.Or(o.Folds, min(defaultFolds, rows)), opts: o,
		penalty:    fusedlasso.Penalty{Tau1: valueOr(o.Tau1, 0), Tau2: valueOr(o.Tau2, 0)},
		regression: fusedlasso.Regression{X: data.X, Y: data.Y, Offset: data.Offset, Scalar: o.FitLoss().Scalar, Ridge: o.Ridge, Sum: o.Sum},
	}
	for i, y := range data.Y {
		if err := j.Loss.CheckTarget(y); err != nil {
			return nil, fmt.Errorf("%s: row %d: %w", data.Name, i+1, err)
		}
	}
	if o.validates() && rows < max(j.Folds, 3) {
		return nil, fmt.Errorf("%s: cannot cross-validate on %s; give fewer --folds, or both --tau1 and --tau2",
			data.Name, phrase.Tallied(rows, "row"))
	}
	if j.Loss.Classes {
		j.regression.Loss, j.regression.Scalar = fusedlasso.Logistic, nil // That refuses a single class as bad input.
		if class, lone := data.loneClass(); lone && o.validates() {
			return nil, fmt.Errorf("%s: class %s has a single row, and cross-validation needs two of each class; "+
				"add rows, or give both --tau1 and --tau2 without --cv", data.Name, class)
		} else if lone {
			env.warn("class %s has a single row, so the fit says little about it", class)
		}
	}
	if o.Standardize {
		j.deviations = data.standardize()
		env.note("the penalties apply to standardised columns; the coefficients are in the file's units")
	} else if o.validates() || j.penalty != (fusedlasso.Penalty{}) || o.Ridge > 0 {
		data.warnOfScales(env)
	}
	return j, nil
}

// Solve implements [Job].
func (j *Fit) Solve(ctx context.Context, env *Env) (_ *bregman.Result, err error) {
	if err := j.explore(ctx, env); err != nil {
		return nil, err
	}
	if j.Model, err = fusedlasso.Fit(ctx, j.regression, j.penalty, env.SolveSettings()); j.Model == nil {
		return nil, err
	}
	if err == nil && !j.opts.validates() && !j.opts.Path {
		j.explainZeros(ctx, env)
	}
	return j.Model.Result, err
}

// explore fits the path and cross-validates, if either is asked for.
func (j *Fit) explore(ctx context.Context, env *Env) error {
	if !j.opts.validates() && !j.opts.Path {
		return nil
	}
	defer env.setStage("solving")
	penalties, err := j.penalties(ctx, j.opts.Tau1 != nil, j.opts.Tau2 != nil)
	if err == nil && j.opts.Path {
		err = j.fitPath(ctx, env, penalties)
	}
	if err == nil && j.opts.validates() {
		err = j.chooseTau(ctx, env, penalties)
	}
	return err
}

// chooseTau cross-validates. The choice is then fitted afresh, to give just what those options would.
func (j *Fit) chooseTau(ctx context.Context, env *Env, penalties []fusedlasso.Penalty) error {
	env.setStage("cross-validating")
	v, err := fusedlasso.CrossValidate(ctx, j.regression, penalties, fusedlasso.Folds{K: j.Folds, Seed: uint64(valueOr(j.opts.Seed, 0))}, env.searchSettings())
	if err != nil {
		return fmt.Errorf("%w (while cross-validating)", err)
	}
	j.Validation, j.penalty = v, v.Penalties[v.Best]
	env.note("chosen by %d-fold cross-validation: %s", j.Folds, Settings{}.WithTau(j.penalty.Tau1, j.penalty.Tau2))
	if v.Best == len(penalties)-1 && v.Simplest == v.Best {
		env.warn("the error was still falling at the smallest penalty tried, so a smaller one may be better")
	}
	return nil
}
