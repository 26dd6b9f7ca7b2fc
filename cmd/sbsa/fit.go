package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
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
	target, loss string
	drop         []string
	sum          float64
	penalty      fusedlasso.Penalty
	validate     bool
	folds, seed  int
}

func (*fitCommand) about() manual {
	return manual{
		name: "fit", usage: "FILE --target NAME", summary: "fit a linear or logistic fused-lasso model",
		details: `Predicts one column from the others, with coefficients that are few, and equal along runs of
neighbouring columns. The intercept is not penalised, and the columns are not standardised.
A τ that is not given is chosen by cross-validation.`,
		out: "write the intercept and coefficients as CSV",
		examples: `  sbsa fit spectra.csv --target octane --report fit.html
  sbsa fit spectra.csv --target octane --tau1 0.01 --tau2 0.1 --sum 0
  sbsa fit patients.csv --target outcome --loss logistic --drop id --tau2 0    # the plain lasso`,
	}
}

func (c *fitCommand) declare(f *flags) {
	c.loss = fusedlasso.Squared.String()
	f.section("Model")
	f.text(&c.target, "target", "NAME", "the column to predict")
	f.names(&c.drop, "drop", "columns to leave out")
	f.choice(&c.loss, "loss", "squared by default, and logistic for two classes", c.loss, fusedlasso.Logistic.String())
	f.real(&c.sum, "sum", finite, "make the coefficients add up to X")
	f.real(&c.penalty.Tau1, "tau1", nonNegative, "penalty on the coefficients: more means fewer")
	f.real(&c.penalty.Tau2, "tau2", nonNegative, "penalty on their differences: more means longer runs")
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
	case c.penalty == fusedlasso.Penalty{}:
		err = cmp.Or(err, errors.New("--cv has nothing to scale when both τ are 0"))
	}
	return inputs, cmp.Or(err, o.checkFormat("CSV"))
}

func (c *fitCommand) load(s *invocation) (job, error) {
	t, err := s.readTable(s.input, s.reader)
	if err != nil {
		return nil, err
	}
	j, read := &fitJob{fitCommand: *c}, t.Samples
	if c.loss == fusedlasso.Logistic.String() {
		j.regression.Loss, read = fusedlasso.Logistic, t.Classes
	}
	if j.samples, err = read(c.target, c.drop); err != nil {
		return nil, err
	}
	s.relay("", j.samples.Account)
	j.regression.X, j.regression.Y = j.samples.X, j.samples.Y
	if s.given("sum") {
		j.regression.Sum = &j.sum
	}
	rows, columns := j.samples.X.Dims()
	j.folds = cmp.Or(c.folds, min(defaultFolds, rows))
	if c.validate && rows < max(j.folds, 3) {
		return nil, fmt.Errorf("%s: cannot cross-validate on %s; give fewer --folds, or both --tau1 and --tau2",
			s.inputName(), counted(rows, "row"))
	}
	n, p := float64(rows), float64(columns)
	return j, s.admit(counted(rows, "row")+" of "+counted(columns, "column"), 4*n*p+2*min(n, p)*min(n, p)+60*(n+p))
}

// A fitJob is a regression.
type fitJob struct {
	fitCommand
	samples    *table.Samples
	regression fusedlasso.Regression
	varied     string // which τ the cross-validation chose: "τ1", "τ2" or "τ1 + τ2"
	validation *fusedlasso.Validation
	model      *fusedlasso.Model
}

func (j *fitJob) solve(ctx context.Context, s *invocation) (_ *bregman.Result, err error) {
	if j.validate {
		if err := j.chooseTau(ctx, s); err != nil {
			return nil, err
		}
	}
	if j.model, err = fusedlasso.Fit(ctx, j.regression, j.penalty, s.solveSettings()); j.model == nil {
		return nil, err
	}
	return j.model.Result, err
}

// chooseTau cross-validates. The choice is then fitted afresh, to give just what its flags would.
func (j *fitJob) chooseTau(ctx context.Context, s *invocation) error {
	s.setStage("cross-validating")
	defer s.setStage("solving")
	path, err := j.path(ctx, s.given("tau1"), s.given("tau2"))
	if err != nil {
		return err
	}
	v, err := fusedlasso.CrossValidate(ctx, j.regression, path, fusedlasso.Folds{K: j.folds, Seed: uint64(j.seed)}, s.searchSettings())
	if err != nil {
		return fmt.Errorf("%w (while cross-validating)", err)
	}
	j.validation, j.penalty = v, v.Penalties[v.Best]
	s.note("chosen by %d-fold cross-validation: %s", j.folds, flagList{}.withTau(j.penalty.Tau1, j.penalty.Tau2))
	if v.Best == len(path)-1 && v.Simplest == v.Best {
		s.warn("the error was still falling at the smallest penalty tried, so a smaller one may be better")
	}
	return nil
}

// path returns the penalties to try. A τ that is given alone stays as it is, and two keep their ratio.
func (j *fitJob) path(ctx context.Context, given1, given2 bool) ([]fusedlasso.Penalty, error) {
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
	path, err := j.regression.Penalties(ctx, direction, pathLength)
	for k, p := range path {
		path[k] = fusedlasso.Penalty{Tau1: fixed.Tau1 + rounded(p.Tau1, 3), Tau2: fixed.Tau2 + rounded(p.Tau2, 3)}
	}
	return path, err
}
