package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// plantedChain returns x and z that are optimal for y with weights of 2. All are
// multiples of a quarter, so no sum rounds.
func plantedChain(rng *rand.Rand, n int) (x, y, z, weight []float64) {
	x, y, z = make([]float64, n), make([]float64, n), make([]float64, n-1)
	for i := range z {
		if x[i+1], z[i] = x[i], float64(rng.IntN(17)-8)/4; rng.IntN(3) == 0 {
			z[i] = float64(4*rng.IntN(2) - 2)
			x[i+1] += z[i] / 4
		}
		y[i] -= z[i]
		y[i+1] = x[i+1] + z[i]
	}
	return x, y, z, slices.Repeat([]float64{2}, n-1)
}

func TestChainMultipliersFindsPlantedOnes(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 400 {
			x, y, want, _ := plantedChain(rng, 1+trial%40)
			got := make([]float64, len(want))
			if ChainMultipliers(got, x, y, 2); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

func TestMeasureChainMatchesItsTwin(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		refused := 0
		for trial := range 3000 {
			x, y, z, weight := plantedChain(rng, 2+trial%30)
			spoiled := [][]float64{x, y, z, weight}[rng.IntN(4)]
			spoiled[rng.IntN(len(spoiled))] += []float64{0, 0x1p-20, 0.25, -1, math.NaN()}[rng.IntN(5)]
			got, n, ok := MeasureChain(x, y, z, weight, 1e-4, 0.5)
			var want ChainSums
			if ok != measureChainGo(&want, n, x, y, z, weight, 1e-4, 0.5) || n+chainLanes+2 <= len(x) {
				t.Fatalf("trial %d: ok is %v over %d of %d entries", trial, ok, n, len(x))
			}
			if !ok {
				refused++
			} else if !(math.Abs(got.Squares-want.Squares) < 1e-12) || got.Penalty != want.Penalty || got.Residuals != want.Residuals || got.Largest != want.Largest {
				t.Fatalf("trial %d: got %+v, want %+v", trial, got, want)
			}
		}
		if refused < 500 || refused > 2500 {
			t.Errorf("%d chains were refused", refused)
		}
	})
}
