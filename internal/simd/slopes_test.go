package simd

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

func TestSlopesMatchesItsTwin(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		if sum, negLow, high := Slopes(&[SlopeBlock]float64{1: 8}, 0, 0, 0, 32); sum != 8 || negLow != 0.75 || high != 1.25 {
			t.Errorf("got %v, %v and %v", sum, negLow, high)
		}
		for range 300 {
			y := (*[SlopeBlock]float64)(simdtest.Random(rng, 1, SlopeBlock).Data)
			origin, sum, count, radius := rng.NormFloat64()/4, rng.NormFloat64(), float64(rng.IntN(100)), rng.Float64()
			a, b, c := Slopes(y, origin, sum, count, radius)
			p, q, r := slopesGo(y, origin, sum, count, radius)
			if !(math.Abs(a-p)+math.Abs(b-q)+math.Abs(c-r) < 1e-13) {
				t.Fatalf("got %v, %v and %v, want %v, %v and %v", a, b, c, p, q, r)
			}
		}
	})
}
