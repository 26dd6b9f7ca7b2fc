package fft

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func random(n int) []float64 {
	rng, x := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func spoilt(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func hartleyEntry(shape []int, k, j int) float64 {
	turns, cells := 0.0, 1
	for _, n := range slices.Backward(shape) {
		turns += float64(k%n*(j%n)%n) / float64(n)
		k, j, cells = k/n, j/n, cells*n
	}
	s, c := math.Sincos(2 * math.Pi * turns)
	return (c + s) / math.Sqrt(float64(cells))
}

func cosineEntry(shape []int, k, j int) float64 {
	entry := 1.0
	for _, n := range slices.Backward(shape) {
		entry *= math.Cos(math.Pi*float64(k%n*(2*(j%n)+1)%(4*n))/float64(2*n)) * math.Sqrt(float64(1+min(k%n, 1))/float64(n))
		k, j = k/n, j/n
	}
	return entry
}

func TestPlansMatchTheirDefinitions(t *testing.T) {
	shapes := [][]int{
		{1, 1}, {1, 5, 1}, {1024}, {1009}, {2 * 211}, {3, 211}, {211, 9}, {17, 130}, {130, 33}, {64, 31}, {64, 32}, {33, 64},
		{2, 2, 2}, {3, 4, 5}, {6, 5, 4}, {5, 1, 8}, {7, 7, 7}, {3, 4, 3, 5},
	}
	for n := 1; n <= 140; n++ {
		shapes = append(shapes, []int{n}, []int{1 + n%9, 1 + n/9})
	}
	chirps := 0
	for _, shape := range shapes {
		for name, kind := range map[string]struct {
			plan  *Plan
			entry func(shape []int, k, j int) float64
		}{"Hartley": {NewHartley(shape), hartleyEntry}, "cosine": {NewCosine(shape), cosineEntry}} {
			p := kind.plan
			if len(p.forward) > 0 && p.forward[0].before != nil {
				chirps++
			}
			x, got := random(p.cells), spoilt(p.cells)
			p.Apply(got, x, spoilt(p.Work()))
			for k := 0; k < p.cells; k += 1 + p.cells/150 {
				want := 0.0
				for j, v := range x {
					want += kind.entry(shape, k, j) * v
				}
				if !(math.Abs(got[k]-want) <= 1e-13) {
					t.Fatalf("%s of %v: coefficient %d is %v, want %v", name, shape, k, got[k], want)
				}
			}
			if a, b := floats.Norm(got, 2), floats.Norm(x, 2); !(math.Abs(a-b) <= 1e-14*b) {
				t.Errorf("%s of %v: the norm goes from %v to %v", name, shape, b, a)
			}
			if p.ApplyT(got, got, spoilt(p.Work())); !floats.EqualApprox(got, x, 1e-13) {
				t.Errorf("%s of %v: the transpose, in place, is not the inverse", name, shape)
			}
		}
	}
	if chirps == 0 {
		t.Error("no length took Bluestein's method")
	}
}

func TestFilterConvolves(t *testing.T) {
	for _, shape := range [][]int{{1}, {2}, {7}, {8}, {4, 6}, {5, 3}, {4, 1}, {3, 4, 5}, {4, 3, 2}} {
		n := NewHartley(shape).cells
		kernel, x := random(n + 1)[1:], random(n)
		f := NewFilter(shape, kernel)
		for _, transposed := range []bool{false, true} {
			got, want := slices.Clone(x), make([]float64, n)
			f.Apply(got, spoilt(f.Work()), transposed)
			for i := range n {
				for j := range n {
					offset, stride := 0, 1
					for _, size := range slices.Backward(shape) {
						offset += (i/stride%size - j/stride%size + size) % size * stride
						stride *= size
					}
					if transposed {
						want[j] += kernel[offset] * x[i]
					} else {
						want[i] += kernel[offset] * x[j]
					}
				}
			}
			if !floats.EqualApprox(got, want, 1e-13) {
				t.Errorf("%v, transposed %v: got %v, want %v", shape, transposed, got, want)
			}
		}
	}
}

func TestFastLengthIsSmoothAndNear(t *testing.T) {
	for n := 1; n < 600; n++ {
		if m := FastLength(n); m < n || m >= 2*n || m > 1 && slices.Max(radices(m)) > 5 {
			t.Errorf("FastLength(%d) = %d", n, m)
		}
	}
}

// BenchmarkCost gives the time per unit of Cost, which should not vary much.
func BenchmarkCost(b *testing.B) {
	for _, n := range []int{64, 128, 243, 256, 125, 288, 320, 343, 31, 61, 97, 127, 251, 512} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			p := NewHartley([]int{n, n})
			x, dst, work := random(n*n), make([]float64, n*n), make([]float64, p.Work())
			for b.Loop() {
				p.Apply(dst, x, work)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/(2*float64(n)*Cost(n)), "ns/unit")
		})
	}
}
