package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
)

// The size of a cross-validation.
const (
	defaultFolds = 5
	maxFolds     = 1000
	pathLength   = 20
)

// fitCommand is sbsa fit.
type fitCommand struct {
	target, loss                     string
	drop                             []string
	sum                              float64
	penalty                          fusedlasso.Penalty
	validate, wholePath, standardize bool
	folds, seed                      int
}

func (*fitCommand) about() manual {
	return manual{
		name: "fit", usage: "FILE --target NAME", summary: "fit a linear or logistic fused-lasso model",
		details: `Predicts one column from the others, with coefficients that are few, and equal along runs of
neighbouring columns. The intercept is not penalised. A τ that is not given is chosen by
cross-validation. FILE is a table, or a LIBSVM file, which needs no --target and stays sparse.`,
		out: "write the intercept and coefficients as CSV; with --path, a row for each point",
		examples: `  sbsa fit spectra.csv --target octane --report fit.html
  sbsa fit spectra.csv --target octane --tau1 0.01 --tau2 0.1 --sum 0
  sbsa fit patients.csv --target outcome --loss logistic --drop id --tau2 0    # the plain lasso
  sbsa fit news.libsvm.gz --loss logistic --tau2 0 --path --out path.csv`,
	}
}

func (c *fitCommand) declare(f *flags) {
	c.loss = fusedlasso.Squared.String()
	f.section("Model")
	f.text(&c.target, "target", "NAME", "the column to predict")
	f.names(&c.drop, "drop", "columns to leave out")
	f.boolean(&f.options.reader.SkipIncomplete, "skip-incomplete", "leave out the rows that miss a value")
	f.boolean(&c.standardize, "standardize", "penalise as if each column had a standard deviation of 1")
	f.choice(&c.loss, "loss", "squared by default, and logistic for two classes", c.loss, fusedlasso.Logistic.String())
	f.real(&c.sum, "sum", finite, "make the coefficients add up to X")
	f.real(&c.penalty.Tau1, "tau1", nonNegative, "penalty on the coefficients: more means fewer")
	f.real(&c.penalty.Tau2, "tau2", nonNegative, "penalty on their differences: more means longer runs")
	f.boolean(&c.wholePath, "path", "also fit 100 penalties, from the largest useful one down")
	f.section("Cross-validation")
	f.boolean(&c.validate, "cv", "with both τ given, keep their ratio and choose their size")
	f.whole(&c.folds, "folds", "K", 2, maxFolds, "the number of folds (default 5)")
	f.whole(&c.seed, "seed", "N", 0, maxWhole, "fixes how the rows are dealt into folds (default 0)")
	declareReader(f)
}

func (c *fitCommand) check(o *options) ([]string, error) {
	inputs, err := o.needInput("fit", "a table")
	both := o.given("tau1") && o.given("tau2")
	switch {
	case !both:
		c.validate = true
	case !c.validate:
		err = cmp.Or(err, o.refuse("is for cross-validation; give --cv too, or leave out a τ", "folds", "seed"))
	}
	if both && c.penalty == (fusedlasso.Penalty{}) {
		err = cmp.Or(err, o.refuse("has nothing to scale when both τ are 0", "cv", "path"))
	}
	if c.standardize {
		err = cmp.Or(err, o.refuse("is for columns in one unit, so it does not go with --standardize", "sum"))
	}
	return inputs, cmp.Or(err, o.checkFormat("CSV"))
}

func (c *fitCommand) logistic() bool { return c.loss == fusedlasso.Logistic.String() }

func (c *fitCommand) load(s *invocation) (_ job, err error) {
	j := &fitJob{fitCommand: *c}
	if j.samples, err = c.readSamples(s); err != nil {
		return nil, err
	}
	j.regression.X, j.regression.Y = j.samples.x, j.samples.y
	if s.given("sum") {
		j.regression.Sum = &j.sum
	}
	rows := len(j.samples.y)
	j.folds = cmp.Or(c.folds, min(defaultFolds, rows))
	if c.validate && rows < max(j.folds, 3) {
		return nil, fmt.Errorf("%s: cannot cross-validate on %s; give fewer --folds, or both --tau1 and --tau2",
			s.inputName(), counted(rows, "row"))
	}
	if c.logistic() {
		j.regression.Loss = fusedlasso.Logistic
		if class, lone := j.samples.loneClass(); lone && c.validate {
			return nil, fmt.Errorf("%s: class %s has a single row, and cross-validation needs two of each class; "+
				"add rows, or give both --tau1 and --tau2 without --cv", s.inputName(), class)
		} else if lone {
			s.warn("class %s has a single row, so the fit says little about it", class)
		}
	}
	if c.standardize {
		j.deviations = j.samples.standardize()
		s.note("the penalties apply to standardised columns; the coefficients are in the file's units")
	} else if c.validate || c.penalty != (fusedlasso.Penalty{}) {
		j.samples.warnOfScales(s)
	}
	return j, nil
}

// A fitJob is a regression.
type fitJob struct {
	fitCommand
	samples    *samples
	deviations []float64 // that the columns were divided by, or nil
	regression fusedlasso.Regression
	varied     string // which τ the cross-validation chose: "τ1", "τ2" or "τ1 + τ2"
	validation *fusedlasso.Validation
	path       []*fusedlasso.Model
	model      *fusedlasso.Model
}

func (j *fitJob) solve(ctx context.Context, s *invocation) (_ *bregman.Result, err error) {
	if err := j.explore(ctx, s); err != nil {
		return nil, err
	}
	if j.model, err = fusedlasso.Fit(ctx, j.regression, j.penalty, s.solveSettings()); j.model == nil {
		return nil, err
	}
	if err == nil && !j.validate && !j.wholePath {
		j.explainZeros(ctx, s)
	}
	return j.model.Result, err
}

// explore fits the path and cross-validates, if either is asked for.
func (j *fitJob) explore(ctx context.Context, s *invocation) error {
	if !j.validate && !j.wholePath {
		return nil
	}
	defer s.setStage("solving")
	penalties, err := j.penalties(ctx, s.given("tau1"), s.given("tau2"))
	if err == nil && j.wholePath {
		err = j.fitPath(ctx, s, penalties)
	}
	if err == nil && j.validate {
		err = j.chooseTau(ctx, s, penalties)
	}
	return err
}

// chooseTau cross-validates. The choice is then fitted afresh, to give just what its flags would.
func (j *fitJob) chooseTau(ctx context.Context, s *invocation, penalties []fusedlasso.Penalty) error {
	s.setStage("cross-validating")
	v, err := fusedlasso.CrossValidate(ctx, j.regression, penalties, fusedlasso.Folds{K: j.folds, Seed: uint64(j.seed)}, s.searchSettings())
	if err != nil {
		return fmt.Errorf("%w (while cross-validating)", err)
	}
	j.validation, j.penalty = v, v.Penalties[v.Best]
	s.note("chosen by %d-fold cross-validation: %s", j.folds, flagList{}.withTau(j.penalty.Tau1, j.penalty.Tau2))
	if v.Best == len(penalties)-1 && v.Simplest == v.Best {
		s.warn("the error was still falling at the smallest penalty tried, so a smaller one may be better")
	}
	return nil
}
