package tv

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Sweeps alone would carry the flows a few hundred edges along these thousands.
func TestEstimateCrossesLargeFlatRegions(t *testing.T) {
	const n = 12000
	r := rand.New(rand.NewPCG(6, 6))
	for _, width := range []int32{1, 3, 4} {
		var in instance
		join := func(i, j int32) {
			if r.IntN(2) == 0 {
				i, j = j, i
			}
			in.from, in.to = append(in.from, i), append(in.to, j)
		}
		for i := range int32(n) {
			if join(i, (i+width)%n); (i+1)%width != 0 {
				join(i, i+1)
			}
			in.y, in.Rho = append(in.y, math.Sin(2*math.Pi*float64(i)/n)+r.NormFloat64()), append(in.Rho, 0.5+r.Float64())
		}
		in.L2 = slices.Repeat([]float64{5000}, len(in.from))
		_, want := in.solve(t, nil, 0)
		got := make([]float64, len(want))
		New(n, in.from, in.to).Estimate(t.Context(), nil, make([]float64, n), got, in.y, in.Penalty, 1000)
		// Flows round a cycle are arbitrary, so compare what crosses between two sections.
		between := func(z []float64) []float64 {
			sums := make([]float64, 4)
			for e, flow := range z {
				sums[in.from[e]/(n/4)] += flow
				sums[in.to[e]/(n/4)] -= flow
			}
			return sums
		}
		if a, b := between(got), between(want); !(floats.Distance(a, b, 1) < 0.02*floats.Norm(b, 1)) {
			t.Errorf("width %d: the quarters take in %.0f, want %.0f", width, a, b)
		}
	}
}

func TestEstimateEndsWhenItDiverges(t *testing.T) {
	const n = 10000
	r := rand.New(rand.NewPCG(7, 7))
	from, to, y := make([]int32, n-1), make([]int32, n-1), make([]float64, n)
	for e := range to {
		to[e], y[e+1] = int32(e+1), r.NormFloat64()
	}
	penalty := Penalty{L2: slices.Repeat([]float64{10}, n-1)}
	if sweeps := New(n, from, to).Estimate(t.Context(), nil, make([]float64, n), make([]float64, n-1), y, penalty, 1000); sweeps > 40 {
		t.Errorf("a star took %d sweeps", sweeps)
	}
}
