package balance

import (
	"math"
	"math/rand/v2"
	"testing"
)

// sizesIn returns the sizes of a random sparse problem, found in units that are spread
// over so many orders of magnitude, and taken back to the original ones.
func sizesIn(seed uint64, orders float64) []float64 {
	const n, rows = 30, 50
	rng, units := rand.New(rand.NewPCG(seed, 1)), rand.New(rand.NewPCG(seed, 2))
	draw := func() float64 { return math.Pow(10, orders*(units.Float64()-0.5)) }
	sometimes := func() float64 { return max(rng.NormFloat64(), 0) }
	b, unit, objective := New(n, rows), make([]float64, rows), draw()
	for i := range unit {
		unit[i] = draw()
		b.Anchor(i, sometimes()*unit[i])
		if b.Slope(i, (0.1+sometimes())*objective/unit[i]); i < n {
			b.Curvature(i, sometimes()*objective/(unit[i]*unit[i]))
			continue
		}
		for range 3 {
			j := rng.IntN(n)
			b.Row(i, []int{j}, []float64{rng.NormFloat64() * unit[i] / unit[j]})
		}
	}
	sizes := make([]float64, n)
	b.Sizes(sizes, 2, 0, func() bool { return false })
	for j := range sizes {
		sizes[j] /= unit[j]
	}
	return sizes
}

func TestSizesFollowTheUnits(t *testing.T) {
	for seed := range uint64(50) {
		want := sizesIn(seed, 0)
		for j, got := range sizesIn(seed, 32) {
			if !(math.Abs(got/want[j]-1) < 1e-9) || want[j] < 1e-3 || want[j] > 1e3 {
				t.Fatalf("seed %d: unknown %d has the size %g, and %g in the original units", seed, j, got, want[j])
			}
		}
	}
}
