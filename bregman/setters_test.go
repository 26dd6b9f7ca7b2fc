package bregman_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Only the second penalty can leave the missing samples of a trend undetermined.
func TestSecondPenaltyChoosesTheEngineAgain(t *testing.T) {
	const n = 20
	y, weights, weights2 := make([]float64, n), slices.Repeat([]float64{1}, n), slices.Repeat([]float64{1}, n-2)
	for i := range y {
		y[i] = math.Sin(float64(i * i))
	}
	weights[7] = 0
	clear(weights2[5:8])
	p := bregman.Problem{F: &loss.LeastSquares{Y: y, Weights: weights}, D: ok(linalg.NewHigherDifference(n, 2)), Weights2: weights2, Tau2: 1}
	solver := ok(bregman.NewSolver(p, nil))
	for _, p.Tau2 = range []float64{0, 1} {
		err := solver.SetTau(0, p.Tau2)
		if warm, cold := ok(solver.Solve(t.Context())), ok(bregman.Solve(t.Context(), p, nil)); err != nil || warm.Engine != cold.Engine || len(warm.Handovers) > 0 {
			t.Errorf("τ2 = %v: %s after %v, but %s from cold: %v", p.Tau2, warm.Engine, warm.Handovers, cold.Engine, err)
		}
	}
}

func TestSettersChooseTheEngineAgain(t *testing.T) {
	const n = 60
	y, weights, linear := make([]float64, n), slices.Repeat([]float64{1}, n), make([]float64, n)
	for i := range y {
		y[i] = math.Sin(float64(i*i)) + float64(i)/10
	}
	weights[7], linear[7] = 0, 1e-3
	p := bregman.Problem{F: &loss.LeastSquares{Y: y, Weights: weights}, D: ok(linalg.NewHigherDifference(n, 2)), Tau1: 0.1, Tau2: 1}
	solver := ok(bregman.NewSolver(p, nil))
	setBounds := func(lower []float64) error { p.Lower = lower; return solver.SetBounds(lower, nil) }
	setLinear := func(c []float64) error { p.Linear = c; return solver.SetLinear(c) }
	for k, step := range []struct {
		set    func() error
		engine string
	}{
		{func() error { return nil }, "newton"},
		{func() error { p.Tau1 = 0; return solver.SetTau(0, p.Tau2) }, "trend"},
		{func() error { return setBounds(make([]float64, n)) }, "newton"},
		{func() error { return setBounds(slices.Repeat([]float64{math.Inf(-1)}, n)) }, "trend"},
		{func() error { return setBounds(nil) }, "trend"},
		{func() error { return setLinear(linear) }, "newton"},
		{func() error { return setLinear(weights) }, "trend"},
	} {
		if err := step.set(); err != nil {
			t.Fatal(err)
		}
		res, _ := solver.Solve(t.Context())
		if err := oracle.Check(p, res); err != nil || res.Engine != step.engine || len(res.Handovers) > 0 {
			t.Errorf("step %d: %s after %v, want %s: %v", k, res.Engine, res.Handovers, step.engine, err)
		}
	}
}
