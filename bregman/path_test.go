package bregman_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// tallPath returns weighted least squares whose columns differ from each other by the given
// share, and 60 falling penalties.
func tallPath(t *testing.T, apart float64) (p bregman.Problem, taus []float64) {
	t.Helper()
	const rows, n = 200, 36
	rng := rand.New(rand.NewPCG(5, 6))
	x, f := mat.NewDense(rows, n, nil), &loss.LeastSquares{}
	for i := range rows {
		common := rng.NormFloat64()
		for j := range n {
			x.Set(i, j, common+apart*rng.NormFloat64())
		}
		f.Y, f.Weights = append(f.Y, (x.At(i, 3)-x.At(i, 20))/apart+common+rng.NormFloat64()), append(f.Weights, rng.Float64())
	}
	var errX, errD error
	f.X, errX = linalg.NewDense(x)
	p.D, errD = linalg.NewDifference(n, 1)
	if err := errors.Join(errX, errD); err != nil {
		t.Fatal(err)
	}
	p.F = f
	return p, floats.LogSpan(make([]float64, 60), 50*apart, 0.01*apart)
}

func TestSolvePathIsOptimalAtEveryPoint(t *testing.T) {
	for _, apart := range []float64{1, 1e-3, 1e-5} {
		p, taus := tallPath(t, apart)
		if apart == 1 {
			p.A, _ = linalg.NewTriplets(1, 36, []int{0, 0, 0}, []int{1, 3, 9}, []float64{1, 1, 1})
			p.B = []float64{0.5}
		}
		solver, err := bregman.NewSolver(p, nil)
		if err != nil {
			t.Fatal(err)
		}
		results, err := solver.SolvePath(t.Context(), taus, taus)
		if err != nil || len(results) != len(taus) {
			t.Fatalf("%g apart: %d results, %v", apart, len(results), err)
		}
		for k, res := range results {
			p.Tau1, p.Tau2 = taus[k], taus[k]
			if err := oracle.Check(p, res); err != nil || len(res.Handovers) > 0 || res.Iterations == 0 {
				t.Fatalf("%g apart, point %d: %v, %v, %+v", apart, k, err, res.Handovers, res.Counts)
			}
		}
	}
}

func TestSolvePathEndsAtAFailure(t *testing.T) {
	p, taus := tallPath(t, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	checks := 0
	solver, err := bregman.NewSolver(p, &bregman.Settings{Progress: func(bregman.Progress) {
		if checks++; checks == 20 {
			cancel()
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	results, err := solver.SolvePath(ctx, taus, taus)
	if !errors.Is(err, context.Canceled) || len(results) > 21 || results[len(results)-1].Status != bregman.Canceled {
		t.Errorf("canceled: %d results, %v", len(results), err)
	}
	taus[7] = math.NaN()
	if results, err = solver.SolvePath(t.Context(), taus, taus); !errors.Is(err, bregman.ErrInput) || len(results) != 7 {
		t.Errorf("a bad τ: %d results, %v", len(results), err)
	}
	if _, err = solver.SolvePath(t.Context(), taus, nil); !errors.Is(err, bregman.ErrInput) {
		t.Errorf("different lengths: %v", err)
	}
}

// Nothing is centred here, so the Gram matrix of the last line is singular in double precision.
func TestRegressionFitsLinesThroughTimestamps(t *testing.T) {
	for _, c := range [][2]float64{{45000, 1}, {20240101, 1}, {1.7e9, 3600}, {1.7e9, 1}, {1.7e12, 6e4}, {1.7e12, 1000}} {
		x, f := mat.NewDense(50, 2, nil), &loss.LeastSquares{}
		for i := range 50 {
			x.SetRow(i, []float64{1, c[0] + c[1]*float64(i)})
			f.Y = append(f.Y, 0.1*float64(i)+math.Sin(float64(i)))
		}
		f.X, _ = linalg.NewDense(x)
		res, err := bregman.Solve(t.Context(), bregman.Problem{F: f}, nil)
		if err != nil || math.Abs(res.Objective-12.438923834716) > 1e-6 || res.Engine != "regression" || res.InnerIterations > 30 {
			t.Errorf("%v: %v, %+v", c, err, res)
		}
	}
}
