package staged

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestThresholdIsTheProxOfChainsWithoutTies(t *testing.T) {
	for seed := range uint64(60) {
		m, _ := plant(seed, shape{stages: 1 + int(seed%5), width: 6 + 3*int(seed), limits: seed%2 == 0})
		e := must(New(m)).(*engine)
		if err := e.Start(newRun(m, 1), m.NewPoint()); err != nil {
			t.Fatal(err)
		}
		w := e.sweeper
		clear(w.x.weights.tie)
		copy(w.v, normals(rand.New(rand.NewPCG(seed, 3)), m.N))
		var z [2][]float64
		for k, tied := range []bool{false, true} {
			w.tied = tied
			for g := range e.p.groups() {
				w.prox(0, g)
			}
			z[k] = append(z[k], w.x.u...)
		}
		if !floats.EqualApprox(z[0], z[1], 1e-14) {
			t.Errorf("seed %d: thresholding gives %v, and the prox of the chains %v", seed, z[0], z[1])
		}
	}
}
