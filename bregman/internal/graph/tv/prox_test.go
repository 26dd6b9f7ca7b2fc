package tv

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/prox"
)

type instance struct {
	from, to []int32
	y        []float64
	Penalty
}

// randomInstance returns a grid with some edges dropped and a few added. Half of
// the instances draw from a coarse lattice, which forces ties.
func randomInstance(r *rand.Rand, rows, cols int32) instance {
	var in instance
	n, keep := rows*cols, []float64{1, 0.7}[r.IntN(2)]
	join := func(i, j int32) {
		if i != j && j < n && r.Float64() < keep {
			in.from, in.to = append(in.from, i), append(in.to, j)
		}
	}
	for i := range n {
		join(i, i+cols)
		if (i+1)%cols != 0 {
			join(i, i+1)
		}
		if keep < 1 && r.IntN(4) == 0 {
			join(i, r.Int32N(n))
		}
	}
	draw := r.Float64
	if r.IntN(2) == 0 {
		draw = func() float64 { return float64(r.IntN(6)) / 5 }
	}
	vector := func(n int, f func() float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = f()
		}
		return v
	}
	optional := func(f func() float64) []float64 { return vector(int(n)*r.IntN(2), f) }
	scale := math.Pow(3, float64(r.IntN(4)-2))
	in.y = vector(int(n), func() float64 { return 4*draw() - 2 })
	in.L2 = vector(len(in.from), func() float64 { return scale * draw() })
	if r.IntN(2) == 0 {
		in.L2 = vector(len(in.from), func() float64 { return 0.6 * scale })
	}
	in.Rho, in.L1 = optional(func() float64 { return 0.2 + 3*draw() }), optional(draw)
	if r.IntN(3) == 0 {
		in.Lower = vector(int(n), func() float64 { return []float64{math.Inf(-1), 0, 2*draw() - 1.6}[r.IntN(3)] })
		in.Upper = vector(int(n), func() float64 { return []float64{math.Inf(1), 1, 2*draw() - 1}[r.IntN(3)] })
		for i, lower := range in.Lower {
			in.Upper[i] = max(in.Upper[i], lower)
		}
	}
	return in
}

// violation returns the largest error in the optimality conditions. Zeros, ties
// and active bounds count only when they are exact.
func (in instance) violation(x, z []float64) float64 {
	var worst float64
	force := make([]float64, len(x))
	for e, w := range in.L2 {
		force[in.to[e]] += z[e]
		force[in.from[e]] -= z[e]
		worst = max(worst, math.Abs(z[e])-w)
		if step := x[in.to[e]] - x[in.from[e]]; step != 0 {
			worst = max(worst, math.Abs(z[e]-math.Copysign(w, step)))
		}
	}
	for k, v := range x {
		i := int32(k)
		g, w := force[i]+scratch.At(in.Rho, i, 1)*(v-in.y[i]), scratch.At(in.L1, i, 0)
		low, high := g-w, g+w
		if v > 0 {
			low = high
		} else if v < 0 {
			high = low
		}
		lower, upper := scratch.At(in.Lower, i, math.Inf(-1)), scratch.At(in.Upper, i, math.Inf(1))
		if v < lower || v > upper {
			return math.Inf(1)
		}
		if v > lower {
			worst = max(worst, low)
		}
		if v < upper {
			worst = max(worst, -high)
		}
	}
	return worst
}

func (in instance) solve(t *testing.T, pool *parallel.Pool, sweeps int) (x, z []float64) {
	t.Helper()
	p := New(len(in.y), in.from, in.to)
	x, z = make([]float64, len(in.y)), make([]float64, len(in.from))
	p.Estimate(t.Context(), pool, x, z, in.y, in.Penalty, sweeps)
	if err := p.Solve(t.Context(), pool, x, z, in.y, in.Penalty); err != nil {
		t.Fatal(err)
	}
	return x, z
}

func TestSolveIsOptimalFromAnyStart(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 4000 {
		in := randomInstance(r, 1+r.Int32N(10), 1+r.Int32N(10))
		x, z := in.solve(t, nil, trial%4*3)
		if v := in.violation(x, z); !(v < 1e-12) {
			t.Fatalf("trial %d: violation %g", trial, v)
		}
		// Now from the answer to an unrelated problem, which predicts wrongly.
		r.Shuffle(len(in.y), func(i, j int) { in.y[i], in.y[j] = in.y[j], in.y[i] })
		err := New(len(x), in.from, in.to).Solve(t.Context(), nil, x, z, in.y, in.Penalty)
		if v := in.violation(x, z); err != nil || !(v < 1e-12) {
			t.Fatalf("trial %d, shuffled: violation %g, error %v", trial, v, err)
		}
		for e, w := range in.L2 {
			if step := math.Abs(x[in.to[e]] - x[in.from[e]]); w > 0 && step > 0 && step < 1e-13 && in.Lower == nil {
				t.Fatalf("trial %d: edge %d has a step of %g for a tie", trial, e, step)
			}
		}
	}
}

func TestSolveMatchesTheChainMap(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := 0; trial < 200; {
		in := randomInstance(r, 1, 300)
		if len(in.from) != 299 || in.to[0] != 1 || !slices.IsSorted(in.to) {
			continue
		}
		trial++
		want := make([]float64, len(in.y))
		new(prox.Chain).Weighted(want, in.y, in.Penalty)
		got, _ := in.solve(t, nil, 0)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	pool := parallel.NewPool(3)
	defer pool.Close()
	for trial := range 12 {
		in := randomInstance(r, 60, 70)
		x1, z1 := in.solve(t, nil, 4)
		x3, z3 := in.solve(t, pool, 4)
		if v := in.violation(x3, z3); !slices.Equal(x1, x3) || !slices.Equal(z1, z3) || !(v < 1e-11) {
			t.Fatalf("trial %d: the results differ, or violate the conditions by %g", trial, v)
		}
	}
}

func TestWarmMapDoesNotAllocateAndStops(t *testing.T) {
	in := randomInstance(rand.New(rand.NewPCG(4, 4)), 40, 40)
	p := New(len(in.y), in.from, in.to)
	x, z := make([]float64, len(in.y)), make([]float64, len(in.from))
	ctx, cancel := context.WithCancel(t.Context())
	var err error
	solve := func() {
		clear(z)
		p.Estimate(ctx, nil, x, z, in.y, in.Penalty, 3)
		err = p.Solve(ctx, nil, x, z, in.y, in.Penalty)
	}
	if a := testing.AllocsPerRun(3, solve); a != 0 || err != nil {
		t.Errorf("%g allocations per call, error %v", a, err)
	}
	cancel()
	if solve(); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancellation", err)
	}
}
