package bregman

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/newton"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/loss"
)

// previewed is the number of points of a path that are checked together. It is enough
// for products of matrices to run at full speed.
const previewed = 24

// SolvePath solves for each pair tau1[k], tau2[k] in turn, as SetTau and Solve would. It
// is faster where several points can be checked by one product with F's matrix. If a
// solve fails, the results end with its best point.
func (s *Solver) SolvePath(ctx context.Context, tau1, tau2 []float64) ([]*Result, error) {
	return s.SolveRidgePath(ctx, tau1, tau2, nil)
}

// SolveRidgePath is SolvePath for the elastic net. At point k it multiplies the Ridge of F,
// which is a [loss.Samples], by factors[k]. Nil means ones. Later solves have the Ridge as it was.
func (s *Solver) SolveRidgePath(ctx context.Context, tau1, tau2, factors []float64) ([]*Result, error) {
	if len(tau1) != len(tau2) {
		return nil, badInput("there are %d values of Tau1 but %d of Tau2", len(tau1), len(tau2))
	}
	given := slices.Clone(s.model.Ridge())
	if factors != nil {
		if given == nil {
			return nil, badInput("there are factors, but F has no Ridge")
		}
		if err := checkWeights("factors", factors, len(tau1), "there are %d values of Tau1"); err != nil {
			return nil, err
		}
		defer s.setRidge(1, given) //nolint:errcheck // The solver took this ridge before.
	}
	pose := func(k int) error {
		err := s.SetTau(tau1[k], tau2[k])
		if err == nil && factors != nil {
			err = s.setRidge(factors[k], given)
		}
		return err
	}
	results := make([]*Result, 0, len(tau1))
	var ahead []preview
	for k := range tau1 {
		if len(ahead) == 0 {
			ahead = s.preview(ctx, k, min(k+previewed, len(tau1)), pose)
		}
		if err := pose(k); err != nil {
			return results, fmt.Errorf("%w, at point %d", err, k)
		}
		var spent driver.Counts
		if len(ahead) > 0 {
			s.point, spent, ahead, s.driver.MayStartSolved = ahead[0].point, ahead[0].counts, ahead[1:], true
		}
		res, err := s.Solve(ctx)
		res.Counts = sumOf(res.Counts, spent)
		if results = append(results, res); err != nil {
			return results, err
		}
	}
	return results, nil
}

// setRidge sets the solver's own copy of F's ridge to a multiple of the given one.
func (s *Solver) setRidge(factor float64, given []float64) error {
	if !simd.IsFinite(factor * simd.MaxAbs(given)) {
		return badInput("F.Ridge overflows when it is multiplied by %v", factor)
	}
	floats.ScaleTo(s.model.Ridge(), factor, given)
	s.driver.MayStartSolved, s.driver.Inseparable = false, s.driver.Inseparable && factor > 0
	if _, follows := s.driver.Engines[0].(driver.Previewer); follows {
		s.driver.Engines[1] = newton.New(s.model)
		return nil
	}
	return s.chooseEngines()
}

// withOwnRidge returns f with a copy of its ridge, which a path may change.
func withOwnRidge(f loss.Function) loss.Function {
	if samples, ok := loss.SamplesOf(f); ok && samples.Ridge != nil {
		samples.Ridge = slices.Clone(samples.Ridge)
		return &samples
	}
	return f
}

// A preview is a candidate that has yet to be checked, and the work that it took.
type preview struct {
	point  *model.Point
	counts driver.Counts
}

// preview returns candidates for the points from first up to end, if the engine can find them
// without F's matrix, and has the model evaluate F at all of them at once.
func (s *Solver) preview(ctx context.Context, first, end int, pose func(k int) error) (ahead []preview) {
	engine, ok := s.driver.Engines[0].(driver.Previewer)
	if !ok || s.point == nil || s.settings.MaxIterations > 0 {
		return nil
	}
	defer s.pool.Close()
	var points [][]float64
	for k, last := first, s.point; k < end && pose(k) == nil; k++ {
		run, p := driver.NewRun(ctx, s.checker, s.pool), new(model.Point)
		run.Warm = true
		if p.Set(last); !engine.Preview(run, p) {
			break
		}
		ahead, points, last = append(ahead, preview{p, run.Counts}), append(points, p.U), p
	}
	s.model.Prefetch(points)
	return ahead
}

func sumOf(c Counts, d driver.Counts) Counts {
	return Counts{
		c.Iterations + d.Iterations, c.InnerIterations + d.InnerIterations,
		c.Accelerations + d.Accelerations, c.Safeguards + d.Safeguards, c.Factorizations + d.Factorizations,
	}
}
