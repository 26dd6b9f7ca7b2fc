package tv

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// fuse stops a call once it has been asked a number of times.
type fuse struct{ left int }

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

// The graph is large enough for the serial passes to stop halfway.
func TestAMapStoppedAnywhereCanBeUsedAgain(t *testing.T) {
	const n, width = pollEvery + 500, 130
	r, y := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	var from, to []int32
	for i := range int32(n - width) {
		y[i] = r.NormFloat64()
		from, to = append(from, i, i), append(to, i+1, i+width)
	}
	penalty := Penalty{L2: slices.Repeat([]float64{0.2}, len(from))}
	want := make([]float64, n)
	if err := New(n, from, to).Solve(t.Context(), nil, want, make([]float64, len(from)), y, penalty); err != nil {
		t.Fatal(err)
	}
	for _, sweeps := range []int{0, 2} {
		for polls := 0; ; polls += 1 + polls/5 {
			p, x, z, stop := New(n, from, to), make([]float64, n), make([]float64, len(from)), &fuse{polls}
			if sweeps > 0 {
				p.Estimate(stop, nil, x, z, y, penalty, sweeps)
			}
			stopped := p.Solve(stop, nil, x, z, y, penalty) != nil
			if stopped {
				p.Estimate(t.Context(), nil, x, z, y, penalty, 4)
				if err := p.Solve(t.Context(), nil, x, z, y, penalty); err != nil {
					t.Fatal(err)
				}
			}
			if !floats.EqualApprox(x, want, 1e-12) {
				t.Fatalf("%d sweeps, stopped after %d polls: the answer differs", sweeps, polls)
			}
			if !stopped {
				break
			}
		}
	}
}
