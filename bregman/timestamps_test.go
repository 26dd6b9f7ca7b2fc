package bregman_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// groupedLines is a regression with an intercept and a slope in time for each group of 40
// samples, and some columns of noise that are penalised. Time is first + step·t.
func groupedLines(groups, noise int, first, step float64, sparse bool) bregman.Problem {
	const samples = 40
	rng, n := rand.New(rand.NewPCG(1, 2)), 2*groups+noise
	x, y, weights := mat.NewDense(groups*samples, n, nil), make([]float64, groups*samples), make([]float64, n)
	for i := range y {
		group, t := i/samples, float64(i%samples+rng.IntN(3))
		x.Set(i, 2*group, 1)
		x.Set(i, 2*group+1, first+step*t*float64(1+group))
		y[i] = 0.1*t + math.Sin(float64(i))
		for j := 2 * groups; j < n; j++ {
			x.Set(i, j, rng.NormFloat64())
			weights[j] = 1
		}
	}
	var design linalg.Operator = ok(linalg.NewDense(x))
	if sparse {
		design = linalg.ToCSR(design)
	}
	return bregman.Problem{F: &loss.LeastSquares{X: design, Y: y}, Tau1: 3, Weights1: weights}
}

// The intercepts absorb the origin of time, so the optimum is that with time counted from zero.
func TestLeastSquaresThroughTimestamps(t *testing.T) {
	clocks := map[string][2]float64{
		"epoch seconds": {1.7e9, 60}, "epoch milliseconds": {1.7e12, 6e4}, "seconds in milliseconds": {1.7e12, 1e3}, "yyyymmdd": {20240101, 1},
	}
	for _, shape := range [][2]int{{1, 0}, {1, 10}, {1, 120}, {4, 5}, {30, 0}, {30, 5}} {
		want := byGeneral.certified(t, "from zero", groupedLines(shape[0], shape[1], 0, 1, false)).Objective
		for name, clock := range clocks {
			for _, sparse := range []bool{false, true} {
				for _, r := range bothRoutes {
					name := fmt.Sprintf("%s, %s, groups and noise %v, sparse %t", r.name, name, shape, sparse)
					res, err := r.solve(t.Context(), groupedLines(shape[0], shape[1], clock[0], clock[1], sparse), nil)
					if err != nil || math.Abs(res.Objective/want-1) > 1e-7 {
						t.Errorf("%s: objective %v, want %v: %v", name, res.Objective, want, err)
					}
				}
			}
		}
	}
}
