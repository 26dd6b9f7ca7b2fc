package tv

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/parallel"
)

// Solve would hide a wrong estimate. The graphs have several bands, and runs of odd
// and even distances, short and long, either way round.
func TestConcurrentEstimateIsNearlyExact(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	pool := parallel.NewPool(3)
	defer pool.Close()
	for trial, width := range []int32{6, 101, 200} {
		in := randomInstance(r, 3*leastBand/width, width)
		in.L1, in.Lower, in.Upper, in.Rho, in.L2 = nil, nil, nil, nil, slices.Repeat([]float64{0.3}, len(in.from))
		for range len(in.y) * (trial % 2) {
			in.Rho = append(in.Rho, 0.5+r.Float64())
		}
		for e, i := range in.from {
			if max(in.to[e]-i, i-in.to[e]) > width {
				in.to[e] = max(i-3, 0) + 1 - min(i, 1)
			}
			if r.IntN(2) == 0 {
				in.from[e], in.to[e] = in.to[e], i
			}
		}
		estimate := func(pool *parallel.Pool) []float64 {
			x := make([]float64, len(in.y))
			New(len(x), in.from, in.to).Estimate(t.Context(), pool, x, make([]float64, len(in.from)), in.y, in.Penalty, 100)
			return x
		}
		want, _ := in.solve(t, nil, 100)
		got := estimate(nil)
		if d := floats.Distance(got, want, 1) / float64(len(got)); !(d < 1e-3) {
			t.Errorf("width %d: the mean error is %g", width, d)
		}
		if !slices.Equal(got, estimate(pool)) {
			t.Errorf("width %d: threads change the estimate", width)
		}
	}
}
