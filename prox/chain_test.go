package prox

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
)

// violation returns how far x is from meeting the optimality conditions of
// Weighted, by carrying the interval of feasible edge multipliers along the
// chain. Zeros, ties and active bounds count only when they are exact.
func violation(x, y []float64, p ChainPenalty) float64 {
	subgradient := func(v, w float64) (float64, float64) {
		if v == 0 {
			return -w, w
		}
		return math.Copysign(w, v), math.Copysign(w, v)
	}
	var low, high, worst float64
	for i, v := range x {
		lower, upper := at(p.Lower, i, math.Inf(-1)), at(p.Upper, i, math.Inf(1))
		if !(v >= lower && v <= upper) {
			return math.Inf(1)
		}
		a, b := subgradient(v, at(p.L1, i, 0))
		g := at(p.Rho, i, 1) * (v - y[i])
		low, high = low+g+a, high+g+b
		if v == lower {
			low = math.Inf(-1)
		}
		if v == upper {
			high = math.Inf(1)
		}
		a, b = 0, 0
		if i+1 < len(x) {
			a, b = subgradient(x[i+1]-v, at(p.L2, i, 0))
		}
		worst = max(worst, low-b, a-high)
		low, high = simd.Clamp(low, a, b), simd.Clamp(high, a, b)
	}
	return worst
}

func constant(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

var shapes = []struct {
	name string
	at   func(r *rand.Rand, i, n int) float64
}{
	{"noise", func(r *rand.Rand, _, _ int) float64 { return r.NormFloat64() }},
	{"integers", func(r *rand.Rand, _, _ int) float64 { return float64(r.IntN(5) - 2) }},
	{"steps", func(r *rand.Rand, i, _ int) float64 { return float64(i/200*7%5) + 0.3*r.NormFloat64() }},
	{"sine", func(_ *rand.Rand, i, _ int) float64 { return math.Sin(float64(i) / 900) }},
	{"ramp", func(_ *rand.Rand, i, n int) float64 { return 40 * float64(i) / float64(n) / float64(n) }},
	{"ramp-noise", func(r *rand.Rand, i, _ int) float64 {
		if i/4000%2 == 1 {
			return r.NormFloat64()
		}
		return -1e-5 * float64(i)
	}},
	{"noisy-ramp", func(r *rand.Rand, i, _ int) float64 { return 1e-5*float64(i) + 0.01*r.NormFloat64() }},
	{"rippled-ramp", func(_ *rand.Rand, i, _ int) float64 { return 1e-6*float64(i) + 0.05*math.Sin(float64(i)/20) }},
}

func signal(shape, n int) []float64 {
	r := rand.New(rand.NewPCG(uint64(shape), uint64(n)))
	y := make([]float64, n)
	for i := range y {
		y[i] = shapes[shape].at(r, i, n)
	}
	return y
}

func TestFusedLassoIsOptimal(t *testing.T) {
	var c Chain
	for s, shape := range shapes {
		for _, n := range []int{0, 1, 2, 3, 4, 7, 50, 1500, 20000} {
			for _, tau2 := range []float64{0, 1e-20, 0.01, 0.5, 1, 30, 1e300, math.Inf(1)} {
				for _, tau1 := range []float64{0, 0.3} {
					y, x := signal(s, n), make([]float64, n)
					c.FusedLasso(x, y, tau1, tau2)
					if v := violation(x, y, ChainPenalty{L1: constant(n, tau1), L2: constant(n, tau2)}); !(v < 1e-9) {
						t.Errorf("%s, n=%d, tau=%g,%g: violation %g", shape.name, n, tau1, tau2, v)
					}
					if c.FusedLasso(y, y, tau1, tau2); !slices.Equal(x, y) {
						t.Errorf("%s, n=%d, tau=%g,%g: differs in place", shape.name, n, tau1, tau2)
					}
				}
			}
		}
	}
}

// On integers with an integer tau, the levels are ratios of small integers, so a
// tiny step can only be a tie that rounding broke.
func TestGrazingTiesAreExact(t *testing.T) {
	const n = 20000
	var c Chain
	y, x := signal(1, n), make([]float64, n)
	for _, tau := range []float64{1, 2, 5} {
		c.TotalVariation(x, y, tau)
		for i := range x[1:] {
			if step := math.Abs(x[i+1] - x[i]); step > 0 && step < 1e-9 {
				t.Fatalf("tau=%g: step of %g after entry %d", tau, step, i)
			}
		}
	}
}

// Random walks of slopes make the string follow one wall, turn, and follow the
// other, at every scale and up to the last entry.
func TestTurnsAreOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var c Chain
	for trial := range 4000 {
		y := make([]float64, 1+r.IntN(600))
		noise, bend, slope := math.Pow(10, -4*r.Float64())*float64(trial%3), math.Pow(10, -4*r.Float64()), 0.0
		for i := range y[1:] {
			slope += bend * r.NormFloat64()
			y[i+1] = y[i] + slope
		}
		for i := range y {
			if y[i] += noise * r.NormFloat64(); trial%5 == 0 {
				y[i] = math.Round(y[i])
			}
		}
		x, tau := make([]float64, len(y)), math.Round(math.Pow(10, 4*r.Float64()))/8
		c.TotalVariation(x, y, tau)
		if v := violation(x, y, ChainPenalty{L2: constant(len(y), tau)}); !(v < 1e-12*(tau+floats.Norm(y, 1))) {
			t.Fatalf("trial %d: violation %g", trial, v)
		}
	}
}

func TestReadingIsLinear(t *testing.T) {
	const n, mostReads = 100000, 8
	var c Chain
	for s, shape := range shapes {
		for _, tau := range []float64{0.01, 1, 100} {
			x, y, turns := make([]float64, n), signal(s, n), 0
			c.reads = 0
			for end := (cursor{}); end.done < n; {
				if scan(x, y, &end, tau); end.done < n {
					turns += end.read - end.done
					end.done = c.follow(x, y, end.done, end.read, end.gap)
				}
			}
			if turns += c.reads; turns > mostReads*n {
				t.Errorf("%s, tau=%g: the handovers read %d entries again", shape.name, tau, turns)
			}
		}
	}
}

// Small entries after huge ones must be as accurate as they would be alone.
func TestAJumpOfManyOrdersCostsNoAccuracy(t *testing.T) {
	const n = 3000
	var c Chain
	small := signal(3, n)
	y := make([]float64, n, 2*n)
	for i := range y {
		y[i] = -1e13 + 0.01*float64(i)
	}
	y = append(y, small...)
	small[0] -= 5 // the pull of the step before
	c.TotalVariation(y, y, 5)
	c.TotalVariation(small, small, 5)
	if d := floats.Distance(y[n:], small, math.Inf(1)); d > 1e-13 {
		t.Errorf("off by %g", d)
	}
}

func TestLargeOffsetCostsNoAccuracy(t *testing.T) {
	const n, offset = 200000, 1 << 30
	var c Chain
	for s, shape := range shapes {
		y, shifted := signal(s, n), make([]float64, n)
		for i := range y {
			shifted[i] = y[i] + offset
			y[i] = shifted[i] - offset
		}
		c.TotalVariation(y, y, 50)
		c.TotalVariation(shifted, shifted, 50)
		for i := range y {
			if d := math.Abs(shifted[i] - offset - y[i]); d > offset*(roundoff+0x1p-52) {
				t.Fatalf("%s: entry %d is off by %g", shape.name, i, d)
			}
		}
	}
}

// randomPenalty draws from a coarse lattice half of the time, to force ties.
func randomPenalty(r *rand.Rand, n int) ([]float64, ChainPenalty) {
	draw := r.Float64
	if r.IntN(2) == 0 {
		draw = func() float64 { return float64(r.IntN(5)) / 4 }
	}
	vector := func(f func() float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = f()
		}
		return v
	}
	optional := func(f func() float64) []float64 {
		if r.IntN(4) == 0 {
			return nil
		}
		return vector(f)
	}
	scale := math.Pow(4, float64(r.IntN(4)-2))
	p := ChainPenalty{
		Rho: optional(func() float64 { return 0.25 + 3*draw() }),
		L1:  optional(draw),
		L2:  optional(func() float64 { return scale * draw() }),
	}
	if r.IntN(2) == 0 {
		p.Lower = optional(func() float64 { return []float64{math.Inf(-1), 0, 2*draw() - 1.5}[r.IntN(3)] })
		p.Upper = optional(func() float64 { return []float64{math.Inf(1), 1, 2*draw() - 1}[r.IntN(3)] })
		for i := range p.Upper {
			p.Upper[i] = max(p.Upper[i], at(p.Lower, i, math.Inf(-1)))
		}
	}
	return vector(func() float64 { return 4*draw() - 2 }), p
}

func TestWeightedIsOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var c Chain
	for trial := range 100000 {
		y, p := randomPenalty(r, r.IntN(1+trial%40))
		x := make([]float64, len(y))
		c.Weighted(x, y, p)
		if v := violation(x, y, p); !(v < 1e-12) {
			t.Fatalf("violation %g\ny = %v\np = %+v\nx = %v", v, y, p, x)
		}
		if new(Chain).Weighted(y, y, p); !slices.Equal(x, y) {
			t.Fatalf("trial %d differs in place", trial)
		}
	}
}

func TestWeightedMatchesFusedLasso(t *testing.T) {
	const n = 20000
	var c Chain
	for s, shape := range shapes {
		y, want := signal(s, n), make([]float64, n)
		c.FusedLasso(want, y, 0.125, 2)
		c.Weighted(y, y, ChainPenalty{Rho: constant(n, 4), L1: constant(n, 0.5), L2: constant(n-1, 8)})
		for i := range y {
			if math.Abs(y[i]-want[i]) > 1e-12 {
				t.Fatalf("%s: entry %d is %g, want %g", shape.name, i, y[i], want[i])
			}
		}
	}
}

func TestWarmChainDoesNotAllocate(t *testing.T) {
	const n = 20000
	var c Chain
	y, x := signal(5, n), make([]float64, n)
	p := ChainPenalty{L1: constant(n, 0.01), L2: constant(n, 1)}
	if a := testing.AllocsPerRun(3, func() { c.FusedLasso(x, y, 0.1, 1); c.Weighted(x, y, p) }); a != 0 {
		t.Errorf("%g allocations per call", a)
	}
}

func BenchmarkTotalVariation(b *testing.B) {
	const n = 1000000
	var c Chain
	for s, shape := range shapes {
		y, x := signal(s, n), make([]float64, n)
		for _, tau := range []float64{0.1, 1, 20} {
			b.Run(fmt.Sprintf("%s/tau=%g", shape.name, tau), func(b *testing.B) {
				for b.Loop() {
					c.TotalVariation(x, y, tau)
				}
			})
		}
	}
}

// BenchmarkWeighted solves chains of 30 entries laid end to end, of which the
// given share is pulled away from zero.
func BenchmarkWeighted(b *testing.B) {
	const n = 30 * 500
	for _, share := range []float64{0, 0.15, 1} {
		r := rand.New(rand.NewPCG(3, 4))
		y, x := make([]float64, n), make([]float64, n)
		p := ChainPenalty{Rho: constant(n, 1), L1: constant(n, 1), L2: constant(n, 1)}
		var pull float64
		for i := range y {
			if i%10 == 0 {
				if pull = 0; r.Float64() < share {
					pull = 3
				}
			}
			if i%30 == 29 {
				p.L2[i] = 0
			}
			y[i] = pull + 0.7*r.NormFloat64()
		}
		b.Run(fmt.Sprint(share), func(b *testing.B) {
			var c Chain
			for b.Loop() {
				c.Weighted(x, y, p)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/entry")
		})
	}
}
