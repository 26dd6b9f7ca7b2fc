package simd

import (
	"math/rand/v2"
	"testing"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

func TestRotateMatchesTwinExactly(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		x, y := []float64{3}, []float64{4}
		if Rotate(x, y, 0.5, 2); x[0] != 9.5 || y[0] != -4 {
			t.Errorf("(3, 4) becomes (%v, %v)", x[0], y[0])
		}
		for n := range 40 {
			x, y := simdtest.Random(rng, 1, n), simdtest.Random(rng, 1, n)
			wantX, wantY := x.Clone(), y.Clone()
			Rotate(x.Data, y.Data, 0.6, -0.8)
			rotateGo(wantX.Data, wantY.Data, 0.6, -0.8)
			simdtest.Check(t, "x", simdtest.Whole, x, wantX, 0)
			simdtest.Check(t, "y", simdtest.Whole, y, wantY, 0)
		}
	})
}
