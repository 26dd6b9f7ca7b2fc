package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Small integers make every comparison meet its case of equality.
func TestReachMatchesItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	for n := range MaxChains + 1 {
		draw := func(values ...float64) []float64 {
			v := make([]float64, n)
			for i := range v {
				v[i] = values[rng.IntN(len(values))]
			}
			return v
		}
		var got, want Range
		for range 20 {
			l := Link{
				Grad: draw(-2, -1, 0, 0.3, 1, 2), L1: draw(0, 1, 2), Tie: draw(0, 1, 3), X: draw(-1, 0, 0, 1, 2), Next: draw(-1, 0, 1),
				Lower: draw(math.Inf(-1), -1, 0, 1), Upper: draw(math.Inf(1), 1, 2), Scale: -2, Slack: float64(rng.IntN(2)),
			}
			if a, b := Reach(&got, &l), reachGo(&want, &l, 0); a != b || got != want {
				t.Fatalf("%d chains: got %x and %v, want %x and %v", n, a, got, b, want)
			}
		}
	}
}

// Small integers make every order of summation exact.
func TestDistanceMatchesItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	for n := range 40 {
		v := make([]float64, 3*n)
		for i := range v {
			v[i] = float64(rng.IntN(19) - 9)
		}
		w, x, y := v[:n], v[n:2*n], v[2*n:]
		if got, want := Distance(w, x, y), distanceGo(w, x, y); got != want {
			t.Errorf("%d entries: got %v, want %v", n, got, want)
		}
	}
}
