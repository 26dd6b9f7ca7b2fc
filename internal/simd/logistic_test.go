package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLogisticMatchesTwin(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 70 {
			scores := append(make([]float64, 0, n+8), 0, 1e-300, -745, 1e300, math.Inf(-1), math.NaN(), 707, -0.3466)
			for range n {
				scores = append(scores, rng.NormFloat64()*math.Pow(10, 4*rng.Float64()-2))
			}
			vector := func() []float64 { return make([]float64, len(scores)) }
			y, w := vector(), vector()
			for i := range y {
				y[i], w[i] = float64(2*rng.IntN(2)-1), 1+rng.Float64()
			}
			got, want := [2][]float64{vector(), vector()}, [2][]float64{vector(), vector()}
			Logistic(got[0], got[1], scores, y, w)
			logisticGo(want[0], want[1], scores, y, w)
			if got[0][0] != -w[0]*y[0]/2 || got[1][0] != w[0]/4 {
				t.Fatalf("at zero the derivatives are %v and %v", got[0][0], got[1][0])
			}
			for k := range got {
				for i, v := range want[k] {
					if g := got[k][i]; math.IsNaN(g) != math.IsNaN(v) || math.Abs(g-v) > 0x1p-49*math.Abs(v)+2e-307 {
						t.Fatalf("derivative %d at %v is %v, want %v", k+1, scores[i], g, v)
					}
				}
			}
		}
	})
}
