package staged

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/prox"
)

// plainProx solves one whole chain at a time.
func plainProx(w *sweeper) []float64 {
	width, z := w.p.width, make([]float64, len(w.v))
	for chain := range width {
		along := func(v []float64) (entries []float64) {
			for i := chain; i < len(v); i += width {
				entries = append(entries, v[i])
			}
			return entries
		}
		y := along(w.v)
		new(prox.Chain).Weighted(y, y, prox.ChainPenalty{
			Rho: w.rho, L1: along(w.x.weights.l1), L2: along(w.x.weights.tie), Lower: along(w.lower), Upper: along(w.upper),
		})
		for j, v := range y {
			z[j*width+chain] = v
		}
	}
	return z
}

func TestProxIsExactWhateverTheLastPoint(t *testing.T) {
	for seed := range uint64(200) {
		m, _ := plant(seed, shape{stages: 1 + int(seed%41), width: 6 + int(seed%70), limits: seed%4 == 0})
		e, rng := must(New(m)).(*engine), rand.New(rand.NewPCG(seed, 3))
		if err := e.Start(newRun(m, 1), m.NewPoint()); err != nil {
			t.Fatal(err)
		}
		w := e.sweeper
		if w.tied = seed%5 != 0; !w.tied {
			clear(w.x.weights.tie)
		}
		for i := range w.v { // Far from zero, the stretches are long.
			w.v[i], w.x.u[i] = 10*float64(seed%3), rng.NormFloat64()
		}
		for _, change := range []float64{0.1, 1, 0.1, 1e-3, 0} {
			floats.AddScaled(w.v, change, normals(rng, m.N))
			for g := range e.p.groups() {
				w.prox(0, g)
			}
			if want := plainProx(w); !floats.EqualApprox(w.x.u, want, 1e-12) {
				t.Errorf("seed %d, change %v: off by %g", seed, change, floats.Distance(w.x.u, want, math.Inf(1)))
			}
		}
	}
}
