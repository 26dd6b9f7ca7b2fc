package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Gradient must agree with the loss's own evaluator, whatever it remembers or skips.
func TestGradientMatchesTheEvaluator(t *testing.T) {
	const rows, n = 75, 1100 // three blocks, the last of them short
	rng := rand.New(rand.NewPCG(1, 2))
	random := func(n int, density float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			if rng.Float64() < density {
				v[i] = rng.NormFloat64()
			}
		}
		return v
	}
	dense, _ := linalg.NewDense(mat.NewDense(rows, n+3, random(rows*(n+3), 0.3)).Slice(0, rows, 1, n+1))
	y, w := random(rows, 1), random(rows, 0.9)
	for i := range y {
		y[i], w[i] = math.Copysign(1, y[i]), math.Abs(w[i])
	}
	for _, x := range []linalg.Operator{dense, linalg.ToCSR(dense)} {
		for _, f := range []loss.Function{&loss.LeastSquares{X: x, Y: y, Weights: w}, &loss.Logistic{X: x, Y: y}} {
			m, err := New(Data{Loss: f})
			if err != nil {
				t.Fatal(err)
			}
			points := [][]float64{random(n, 0.01), random(n, 1), random(n, 0), random(n, 0.01), random(n, 0.5)}
			compare := func(u []float64) {
				want := make([]float64, n)
				value := m.F.Gradient(want, u)
				if v, got := m.Gradient(u); math.Abs(v-value) > 1e-13*value || !floats.EqualApprox(got, want, 1e-11) {
					t.Fatalf("%T of %T: f is %v, want %v, or the gradient differs", f, x, v, value)
				}
			}
			for range 2 {
				for _, u := range points {
					compare(u)
					compare(u)
				}
				m.Prefetch(points)
			}
			points[0][n-1]++
			compare(points[0])
		}
	}
}
