package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRelaxEdgesMatchesItsTwinExactly(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		one := Edges{[]float32{1}, []float32{0}, []float32{9}, []float32{0, 8}, []float32{0, 0}, []float32{1, 3}, 1.5, 0.5}
		RelaxEdges([]Run{{0, 1, 1}}, &one)
		if got := slices.Concat(one.Flow, one.Ahead, one.Value, one.Next); !slices.Equal(got, []float32{3, 4, 3, -1, 3, -9}) {
			t.Errorf("one edge gives %v", got)
		}
		draw := func(n int) []float32 {
			v := make([]float32, n)
			for i := range v {
				v[i] = rng.Float32() + 0.1
			}
			return v
		}
		for trial := range 200 {
			var runs []Run
			var capacity, mobility []float32
			for range rng.IntN(6) {
				edges := 1 + rng.Uint32N(20)
				r := Run{From: rng.Uint32N(10), Slots: (edges + EdgeLanes - 1) / EdgeLanes * EdgeLanes}
				if r.To = r.From + edges + rng.Uint32N(10); edges == 1 {
					r.Slots = 1
				}
				if rng.IntN(2) == 0 {
					r.From, r.To = r.To, r.From
				}
				runs, capacity = append(runs, r), slices.Concat(capacity, draw(int(edges)), make([]float32, r.Slots-edges))
			}
			x, n := draw(64), len(capacity)
			if trial%2 == 0 {
				mobility = draw(len(x))
			}
			sweeps := func(relax func([]Run, *Edges)) []float32 {
				e := Edges{make([]float32, n), make([]float32, n), capacity, slices.Clone(x), slices.Clone(x), mobility, 1.5, 0.7}
				for range 3 {
					relax(runs, &e)
				}
				return slices.Concat(e.Flow, e.Ahead, e.Value, e.Next)
			}
			if got, want := sweeps(RelaxEdges), sweeps(relaxEdgesGo); !slices.Equal(got, want) {
				t.Fatalf("trial %d: got %v, want %v", trial, got, want)
			}
		}
	})
}

func TestRelaxEdgesChecksItsRuns(t *testing.T) {
	for _, r := range []Run{{0, 9, 8}, {0, 8, 16}, {0, 8, 4}, {1<<32 - 1, 0, 8}} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%v is accepted", r)
				}
			}()
			edges, nodes := make([]float32, 8), make([]float32, 16)
			RelaxEdges([]Run{r}, &Edges{Flow: edges, Ahead: edges, Capacity: edges, Value: nodes, Next: nodes})
		}()
	}
}
