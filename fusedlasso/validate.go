package fusedlasso

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/parallel"
)

// Validation is the outcome of a cross-validation.
type Validation struct {
	Penalties []Penalty
	// Mean has, for each penalty, the weighted mean over all samples of the error
	// made when they were held out: the squared error, the Poisson deviance, or else the loss itself.
	// StdErr has its standard error, from the spread between the folds.
	Mean, StdErr []float64
	// Best is the index of the least Mean. Simplest is that of the largest
	// τ1 + τ2 whose Mean is within one standard error of it.
	Best, Simplest int
	// Model is the fit to all the samples with Penalties[Best].
	Model *Model
}

// CrossValidate estimates the error on new data for each penalty, and fits the
// best. Nil penalties mean the 20 that [Regression.Penalties] gives for τ1 = τ2.
//
// Each fold fits a path to the other folds' samples. The loss is a sum, so the
// penalties and the ridge are scaled by those samples' share of the total weight. The folds
// run in parallel, and the result has the same bits for any number of threads.
// Only the last fit uses the Start and Progress of s, and only if that one
// fails is there a Validation along with the error.
func CrossValidate(ctx context.Context, r Regression, penalties []Penalty, folds Folds, s *bregman.Settings) (*Validation, error) {
	d, err := checkRegression(r)
	if err != nil {
		return nil, err
	}
	held, err := folds.split(d)
	if err != nil {
		return nil, err
	}
	if penalties == nil {
		if penalties, err = r.Penalties(ctx, Penalty{1, 1}, 20); err != nil {
			return nil, err
		}
	}
	if err := checkPenalties(penalties); err != nil {
		return nil, err
	}
	t, err := newTrials(ctx, d)
	if err != nil {
		return nil, err
	}
	errs, err := t.errors(ctx, held, penalties, s)
	if err != nil {
		return nil, err
	}
	weights := make([]float64, len(held))
	for k, samples := range held {
		weights[k] = floats.Sum(pick(d.Weights, samples))
	}
	v := summarize(slices.Clone(penalties), errs, weights)
	if v.Model, err = t.all.fit(ctx, penalties[v.Best], s); v.Model == nil {
		return nil, err
	}
	return v, err
}

// errors returns the mean held-out error by fold and penalty.
func (t *trials) errors(ctx context.Context, held [][]int, penalties []Penalty, s *bregman.Settings) ([][]float64, error) {
	var each bregman.Settings
	if s != nil {
		each = *s
	}
	if each.Threads < 0 {
		return nil, badInput("Threads is %d, which is negative", each.Threads)
	}
	cores := runtime.GOMAXPROCS(0)
	threads := min(cmp.Or(each.Threads, cores), cores)
	workers := min(threads, len(held))
	if threads == cores && cores > 1 {
		// With a few more workers than cores, none of those idles while the last folds run.
		rounds := max(len(held)/cores, 1)
		workers = (len(held) + rounds - 1) / rounds
	}
	pool := parallel.NewPool(workers)
	defer pool.Close()
	each.Threads, each.Start, each.Progress = max(threads/workers, 1), nil, nil

	means, errs := make([][]float64, len(held)), make([]error, len(held))
	pool.For(len(held), func(_, k int) {
		if errs[k] = ctx.Err(); errs[k] == nil {
			means[k], errs[k] = t.holdOut(ctx, held[k], penalties, &each)
		}
	})
	for k, err := range errs {
		if err != nil {
			return nil, fmt.Errorf("fusedlasso: fold %d of %d: %w", k+1, len(held), err)
		}
	}
	return means, nil
}

// summarize combines errors by fold and penalty, given each fold's weight.
func summarize(penalties []Penalty, errs [][]float64, weights []float64) *Validation {
	v := &Validation{Penalties: penalties}
	column := make([]float64, len(errs))
	for j := range penalties {
		for k := range errs {
			column[k] = errs[k][j]
		}
		mean, variance := stat.PopMeanVariance(column, weights)
		v.Mean = append(v.Mean, mean)
		v.StdErr = append(v.StdErr, math.Sqrt(max(variance, 0)/float64(len(errs)-1)))
	}
	v.Best = floats.MinIdx(v.Mean)
	v.Simplest = v.Best
	for j, p := range penalties {
		if q := penalties[v.Simplest]; v.Mean[j] <= v.Mean[v.Best]+v.StdErr[v.Best] && p.Tau1+p.Tau2 > q.Tau1+q.Tau2 {
			v.Simplest = j
		}
	}
	return v
}
