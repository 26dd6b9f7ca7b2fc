package bregman

import (
	"context"
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

// previewed is the number of points of a path that are checked together. It is enough
// for products of matrices to run at full speed.
const previewed = 24

// SolvePath solves for each pair tau1[k], tau2[k] in turn, as SetTau and Solve would. It
// is faster where several points can be checked by one product with F's matrix. If a
// solve fails, the results end with its best point.
func (s *Solver) SolvePath(ctx context.Context, tau1, tau2 []float64) ([]*Result, error) {
	if len(tau1) != len(tau2) {
		return nil, badInput("there are %d values of Tau1 but %d of Tau2", len(tau1), len(tau2))
	}
	results := make([]*Result, 0, len(tau1))
	var ahead []preview
	for k := range tau1 {
		if len(ahead) == 0 {
			ahead = s.preview(ctx, tau1[k:], tau2[k:])
		}
		if err := s.SetTau(tau1[k], tau2[k]); err != nil {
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

// A preview is a candidate that has yet to be checked, and the work that it took.
type preview struct {
	point  *model.Point
	counts driver.Counts
}

// preview returns candidates for the first few pairs, if the engine can find them
// without F's matrix, and has the model evaluate F at all of them at once.
func (s *Solver) preview(ctx context.Context, tau1, tau2 []float64) (ahead []preview) {
	engine, ok := s.driver.Engines[0].(driver.Previewer)
	if !ok || s.point == nil || s.settings.MaxIterations > 0 {
		return nil
	}
	defer s.pool.Close()
	var points [][]float64
	for k, last := 0, s.point; k < min(len(tau1), previewed) && s.SetTau(tau1[k], tau2[k]) == nil; k++ {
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
