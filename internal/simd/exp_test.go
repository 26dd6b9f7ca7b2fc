package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestExpMatchesTwin(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 70 {
			x := append(make([]float64, 0, n+12), 0, 1e-300, -745, 1e300, math.Inf(-1), math.NaN(), 709, -0.3466, math.Inf(1), 710, 1500, -708)
			for range n {
				x = append(x, rng.NormFloat64()*math.Pow(10, 4*rng.Float64()-2))
			}
			got, want := make([]float64, len(x)), make([]float64, len(x))
			Exp(got, x)
			expGo(want, x)
			for i, v := range want {
				if g := got[i]; math.IsNaN(g) != math.IsNaN(v) || math.IsInf(g, 1) != math.IsInf(v, 1) || math.Abs(g-v) > 0x1p-50*v+1e-307 {
					t.Fatalf("exp(%v) is %v, want %v", x[i], g, v)
				}
			}
		}
	})
}

func TestLogisticMatchesTwin(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 70 {
			scores := append(make([]float64, 0, n+8), 0, 1e-300, -745, 1e300, math.Inf(-1), math.NaN(), 707, -0.3466)
			for range n {
				scores = append(scores, rng.NormFloat64()*math.Pow(10, 4*rng.Float64()-2))
			}
			vector := func() []float64 { return make([]float64, len(scores)) }
			y := vector()
			for i := range y {
				y[i] = float64(2*rng.IntN(2) - 1)
			}
			got, want := [2][]float64{vector(), vector()}, [2][]float64{vector(), vector()}
			Logistic(got[0], got[1], scores, y)
			logisticGo(want[0], want[1], scores, y)
			if got[0][0] != -y[0]/2 || got[1][0] != 0.25 {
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
