package simd

import (
	"math/rand/v2"
	"runtime/debug"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// guarded returns memory that ends at a page that cannot be read.
func guarded(t *testing.T) []float64 {
	t.Helper()
	const size = 1 << 16 // whole pages, whatever their size
	memory, err := unix.Mmap(-1, 0, 2*size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := unix.Munmap(memory); err != nil {
			t.Error(err)
		}
	})
	if err := unix.Mprotect(memory[size:], unix.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&memory[0])), size/8)
}

// Padding cannot show a read past the end whose lanes are then discarded, which
// would crash only when an operand happened to end a mapping.
func TestKernelsStopAtTheEndOfTheirOperands(t *testing.T) {
	regions, next := [][]float64{guarded(t), guarded(t), guarded(t)}, 0
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		draw := func(kind func(*rand.Rand, int, int) simdtest.Matrix, rows, cols int) simdtest.Matrix {
			m, region := kind(rng, rows, cols), regions[next%len(regions)]
			next++
			m.Data = append(region[len(region)-len(m.Data):][:0], m.Data...)
			return m
		}
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		defer func() {
			if r := recover(); r != nil {
				t.Fatalf("%v\n%s", r, debug.Stack())
			}
		}()
		eachShape(func(m, n, k int) {
			for _, kernel := range matrixKernels {
				kernel.apply(m, n, k, draw)
			}
		})
		for n := 1; n <= 40; n++ {
			a := draw(simdtest.Random, n, n)
			x := a.Data[len(a.Data)-n:]
			Asymmetry(a.Data, n, a.Stride)
			Dot(x, x)
			MaxAbs(x)
			ChainMultipliers(draw(simdtest.Random, 1, n).Data[1:], x, x, 1)
			MeasureChain(x, x, x[1:], x[1:], 1, 1)
			if n == SlopeBlock {
				Slopes((*[SlopeBlock]float64)(x), 0, 0, 0, 1)
			}
			split := func(length int) Split {
				v := draw(simdtest.Random, 1, 2*length).Data
				return Split{v[:length], v[length:]}
			}
			for r := 2; r <= 5; r++ {
				Butterflies(split(r*n), split(r*n), n, unitRoots(r), unitRoots(r-1))
			}
			Mix(split(n), n, split(2*n), n, []Blend{{I: 1, J: 1}})
			x = draw(simdtest.Random, 1, n).Data
			for _, k := range entrywise {
				k.kernel(x, x, x, x)
			}
		}
	})
}
