package main

import (
	"cmp"

	"github.com/sbsa/sbsa/internal/job"
)

const maxFolds = 1000

// fitCommand is sbsa fit.
type fitCommand struct {
	opts           job.FitOptions
	target, offset string
	drop           []string
}

func (*fitCommand) about() manual {
	return manual{
		name: "fit", usage: "FILE --target NAME", summary: "fit a fused-lasso regression or classifier",
		details: `Predicts one column from the others, with coefficients that are few, and equal along runs of
neighbouring columns. The intercept is not penalised. A τ that is not given is chosen by
cross-validation. FILE is a table, or a LIBSVM file, which needs no --target and stays sparse.`,
		out: "write the intercept and coefficients as CSV; with --path, a row for each point",
		examples: `  sbsa fit spectra.csv --target octane --report fit.html
  sbsa fit spectra.csv --target octane --tau1 0.01 --tau2 0.1 --sum 0
  sbsa fit patients.csv --target outcome --loss logistic --drop id --tau2 0    # the plain lasso
  sbsa fit policies.csv --target claims --loss poisson --offset log_years --tau2 0 --ridge 1
  sbsa fit news.libsvm.gz --loss logistic --tau2 0 --path --out path.csv`,
	}
}

func (c *fitCommand) declare(f *flags) {
	o := &c.opts
	o.Loss = o.FitLoss().Name
	f.section("Model")
	f.text(&c.target, "target", "NAME", "the column to predict")
	f.text(&c.offset, "offset", "NAME", "a column to add to each score, such as the log of an exposure")
	f.names(&c.drop, "drop", "columns to leave out")
	f.boolean(&f.options.reader.SkipIncomplete, "skip-incomplete", "leave out the rows that miss a value")
	f.boolean(&o.Standardize, "standardize", "penalise as if each column had a standard deviation of 1")
	f.choice(&o.Loss, "loss", "squared by default; logistic for classes, poisson for counts", o.LossNames()...)
	f.real(&o.HuberDelta, "huber-delta", positive, "the residual beyond which --loss huber is linear (default 1)")
	optional(f, &o.Sum, "sum", "X", finite.parse, "make the coefficients add up to X")
	optional(f, &o.Tau1, "tau1", "X", nonNegative.parse, "penalty on the coefficients: more means fewer")
	optional(f, &o.Tau2, "tau2", "X", nonNegative.parse, "penalty on their differences: more means longer runs")
	f.real(&o.Ridge, "ridge", nonNegative, "add ½·X·‖u‖², which makes the lasso an elastic net")
	f.boolean(&o.Path, "path", "also fit 100 penalties, from the largest useful one down")
	f.section("Cross-validation")
	f.boolean(&o.Validate, "cv", "with both τ given, keep their ratio and choose their size")
	f.whole(&o.Folds, "folds", "K", 2, maxFolds, "the number of folds (default 5)")
	optional(f, &o.Seed, "seed", "N", wholeIn(0, maxWhole), "fixes how the rows are dealt into folds (default 0)")
	declareReader(f)
}

func (c *fitCommand) check(s *invocation) ([]string, error) {
	inputs, err := s.needInput("fit", "a table")
	return inputs, cmp.Or(err, c.opts.Check(), s.checkFormat("CSV"))
}

func (c *fitCommand) load(s *invocation) (task, error) {
	data, err := c.readSamples(s)
	if err != nil {
		return nil, err
	}
	data.Name = s.inputName()
	j, err := job.NewFit(&s.env, c.opts, &data.Samples)
	return &fitTask{j, c, data.target}, err
}
