package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// atEveryLevel runs test with each instruction set that the processor has.
func atEveryLevel(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	t.Helper()
	top := level
	defer func() { level = top }()
	for level = generic; level <= top; level++ {
		t.Run(Name(), func(t *testing.T) { test(t, simdtest.Source(1)) })
	}
}

// entrywise lists each entrywise kernel, its twin, and its value at one entry.
var entrywise = []struct {
	name         string
	kernel, twin func(dst, p, q, r []float64)
	want         float64 // at dst = 1, p = -3, q = 0.25, r = 2
}{
	{"Scale", func(d, _, _, _ []float64) { Scale(1.5, d) }, func(d, _, _, _ []float64) { scaleGo(1.5, d) }, 1.5},
	{"Axpy", func(d, p, _, _ []float64) { Axpy(1.5, p, d) }, func(d, p, _, _ []float64) { axpyGo(1.5, p, d) }, -3.5},
	{"SoftThreshold", func(d, p, _, _ []float64) { SoftThreshold(d, p, 0.5) }, func(d, p, _, _ []float64) { softThresholdGo(d, p, 0.5) }, -2.5},
	{"SoftThresholdEach", func(d, p, q, _ []float64) { SoftThresholdEach(d, p, q) }, func(d, p, q, _ []float64) { softThresholdEachGo(d, p, q) }, -2.75},
	{"Relax", func(d, p, q, _ []float64) { Relax(d, p, q, 1.5) }, func(d, p, q, _ []float64) { relaxGo(d, d, p, q, 1.5) }, -3.875},
	{"Extrapolate", func(d, p, q, _ []float64) { Extrapolate(d, p, q, 1.5) }, func(d, p, q, _ []float64) { relaxGo(d, p, p, q, 1.5) }, -7.875},
	{"Mul", func(d, p, q, _ []float64) { Mul(d, p, q) }, func(d, p, q, _ []float64) { mulGo(d, p, q) }, -0.75},
	{"AddScaled", func(d, p, q, _ []float64) { AddScaled(d, p, 1.5, q) }, func(d, p, q, _ []float64) { addScaledGo(d, p, q, 1.5) }, -2.625},
	{"AddClipped", func(d, p, q, _ []float64) { AddClipped(d, 1.5, p, q) }, func(d, p, q, _ []float64) { addClippedGo(d, p, q, 1.5) }, -0.25},
	{"Clip", func(d, p, q, _ []float64) { Clip(d, below(p, q), q) }, func(d, p, q, _ []float64) { clipGo(d, below(p, q), q) }, 0.25},
	{"Reflect", func(d, p, q, r []float64) { Reflect(d, p, q, r, 1.5) }, func(d, p, q, r []float64) { reflectGo(d, p, q, r, 1.5) }, -11.375},
}

// below returns p, with no entry above that of q.
func below(p, q []float64) (lower []float64) {
	for i, v := range p {
		lower = append(lower, min(v, q[i]))
	}
	return lower
}

func TestEntrywiseKernelsMatchTwinsExactly(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, k := range entrywise {
			one := []float64{1}
			if k.kernel(one, []float64{-3}, []float64{0.25}, []float64{2}); one[0] != k.want {
				t.Errorf("%s gives %v, want %v", k.name, one[0], k.want)
			}
			for n := range 70 {
				vector := func() simdtest.Matrix { return simdtest.Random(rng, 1, n) }
				got, p, q, r := vector(), vector().Data, vector().Data, vector().Data
				for i, v := range q {
					q[i] = math.Abs(v)
				}
				want := got.Clone()
				k.kernel(got.Data, p, q, r)
				k.twin(want.Data, p, q, r)
				simdtest.Check(t, k.name, simdtest.Whole, got, want, 0)

				k.twin(want.Data, slices.Clone(want.Data), q, r)
				k.kernel(got.Data, got.Data, q, r)
				simdtest.Check(t, k.name+" in place", simdtest.Whole, got, want, 0)
			}
		}
	})
}

func TestSoftThresholdEdges(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	atEveryLevel(t, func(t *testing.T, _ *rand.Rand) {
		for _, c := range [][3]float64{
			{1, 1, 0}, {-1, 1, 0}, {-0.5, 1, 0}, {-3, 0, -3}, {0, 0, 0}, {5e-324, 0, 5e-324},
			{-1e308, inf, 0}, {inf, 1, inf}, {-inf, 1, -inf}, {nan, 1, nan}, {1, nan, nan},
		} {
			x, each := slices.Repeat(c[:1], 11), make([]float64, 11)
			SoftThresholdEach(each, x, slices.Repeat(c[1:2], 11))
			SoftThreshold(x, x, c[1])
			for _, got := range append(x, each...) {
				if fmt.Sprint(got) != fmt.Sprint(c[2]) { // tells -0 from 0, and equates NaNs
					t.Fatalf("threshold of %v by %v is %v, want %v", c[0], c[1], got, c[2])
				}
			}
		}
	})
}

func TestDot(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 70 {
			x, y := simdtest.Random(rng, 1, n).Data, simdtest.Random(rng, 1, n).Data
			got, want := Dot(x, y), dotGo(x, y)
			if !(math.Abs(got-want) <= tolerance(n)) {
				t.Fatalf("length %d: got %v, want %v", n, got, want)
			}
			if moved := Dot(slices.Clone(x), slices.Clone(y)); moved != got {
				t.Fatalf("length %d: %v at one address and %v at another", n, got, moved)
			}
		}
	})
}

func TestMaxAbsAndFiniteSeeEveryEntry(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		if MaxAbs(nil) != 0 || !Finite(nil) {
			t.Error("an empty vector should be finite, with a maximum of zero")
		}
		if huge := slices.Repeat([]float64{math.MaxFloat64, -math.MaxFloat64}, 20); !Finite(huge) {
			t.Error("an overflowing sum was taken for an infinite entry")
		}
		for n := range 40 {
			for i := range n {
				for _, v := range []float64{-2, math.Inf(-1), math.NaN()} {
					x := simdtest.Random(rng, 1, n).Data
					x[i] = v
					if got := MaxAbs(x); fmt.Sprint(got) != fmt.Sprint(-v) || Finite(x) != (v == -2) {
						t.Fatalf("%v at %d of %d: MaxAbs is %v and Finite %v", v, i, n, got, Finite(x))
					}
				}
			}
		}
	})
}
