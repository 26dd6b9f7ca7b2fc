package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// tolerance allows for rounding in a sum of k terms of size one.
func tolerance(k int) float64 { return 4 * 0x1p-52 * float64(k+1) }

// matrixKernels apply each kernel to operands of sizes m, n and k, which they get
// from draw, the output first.
var matrixKernels = []struct {
	name  string
	part  simdtest.Part
	apply func(m, n, k int, draw drawer)
}{
	{"MulAdd", simdtest.Whole, func(m, n, k int, draw drawer) {
		c, a, b := draw(simdtest.Random, m, n), draw(simdtest.Random, m, k), draw(simdtest.Random, k, n)
		MulAdd(0, m, n, k, 0.7, a.Data, a.Stride, b.Data, b.Stride, c.Data, c.Stride)
	}},
	{"MulAdd, transposed and upper", simdtest.Upper, func(m, n, k int, draw drawer) {
		c, a, b := draw(simdtest.Dominant, m, n), draw(simdtest.Random, k, m), draw(simdtest.Random, k, n)
		MulAdd(TransA|UpperC, m, n, k, -1, a.Data, a.Stride, b.Data, b.Stride, c.Data, c.Stride)
	}},
	{"MulVec", simdtest.Whole, func(m, n, _ int, draw drawer) {
		y, a, x := draw(simdtest.Random, 1, m), draw(simdtest.Random, m, n), draw(simdtest.Random, 1, n)
		MulVec(0.7, a.Data, a.Stride, x.Data, y.Data)
	}},
	{"MulVecT", simdtest.Whole, func(_, n, k int, draw drawer) {
		y, a, x := draw(simdtest.Random, 1, n), draw(simdtest.Random, k, n), draw(simdtest.Random, 1, k)
		MulVecT(0.7, a.Data, a.Stride, x.Data, y.Data)
	}},
	{"Transpose", simdtest.Whole, func(m, n, _ int, draw drawer) {
		b, a := draw(simdtest.Random, n, m), draw(simdtest.Random, m, n)
		Transpose(m, n, a.Data, a.Stride, b.Data, b.Stride)
	}},
	{"Substitute", simdtest.Whole, func(m, n, k int, draw drawer) {
		b, u := draw(simdtest.Random, m, n), draw(simdtest.Dominant, m, m)
		substitute(k%2 == 0, m, n, u.Data, u.Stride, b.Data, b.Stride)
	}},
	{"Factor", simdtest.Upper, func(m, n, _ int, draw drawer) {
		a := draw(simdtest.Dominant, m, m+n-1)
		if !factor(m, a.Cols, a.Data, a.Stride) {
			a.Data[0] = math.NaN()
		}
	}},
}

// drawer supplies an operand of the given kind and size.
type drawer func(kind func(*rand.Rand, int, int) simdtest.Matrix, rows, cols int) simdtest.Matrix

// eachShape covers every count of rows in a block and of columns in two tiles.
func eachShape(do func(m, n, k int)) {
	for m := 1; m <= Block(); m++ {
		for n := 1; n <= 50; n++ {
			for _, k := range []int{1, 6, 33} {
				do(m, n, k)
			}
		}
	}
}

func TestMatrixKernelsMatchTwins(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, kernel := range matrixKernels {
			eachShape(func(m, n, k int) {
				seed := rng.Uint64()
				output := func(set instructionSet) simdtest.Matrix {
					defer func(was instructionSet) { level = was }(level)
					level = set
					rng := simdtest.Source(seed)
					var operands []simdtest.Matrix
					kernel.apply(m, n, k, func(kind func(*rand.Rand, int, int) simdtest.Matrix, rows, cols int) simdtest.Matrix {
						operands = append(operands, kind(rng, rows, cols))
						return operands[len(operands)-1]
					})
					return operands[0]
				}
				simdtest.Check(t, fmt.Sprintf("%s, k = %d", kernel.name, k), kernel.part, output(level), output(generic), tolerance(n+k))
			})
		}
	})
}

func TestMulVecTSkipsRowsOfZeros(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, _ *rand.Rand) {
		nan, y := math.NaN(), []float64{1, 1}
		MulVecT(2, []float64{nan, nan, 1, 2, nan, nan}, 2, []float64{0, 3, math.Copysign(0, -1)}, y)
		if y[0] != 7 || y[1] != 13 {
			t.Errorf("got %v, want [7 13]", y)
		}
	})
}

func TestAsymmetrySeesEveryEntry(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 15 {
			a := simdtest.Random(rng, n, n)
			expect := func(want float64) {
				t.Helper()
				if got := Asymmetry(a.Data, n, a.Stride); fmt.Sprint(got) != fmt.Sprint(want) {
					t.Fatalf("got %v, want %v for %v", got, want, a.General)
				}
			}
			expect(asymmetryGo(a.Data, n, a.Stride))
			for at := range n * n {
				a.Fill(func(i, j int) float64 { return float64(i * j) })
				expect(0)
				entry, mirror := &a.Data[at/n*a.Stride+at%n], &a.Data[at%n*a.Stride+at/n]
				if entry != mirror {
					*entry -= 0.5
					expect(0.5)
					*entry, *mirror = math.MaxFloat64, -math.MaxFloat64
					expect(math.Inf(1))
				}
				for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
					*mirror, *entry = 0, bad
					expect(math.NaN())
					*mirror = bad
					expect(math.NaN())
				}
			}
		}
	})
}

func TestBadSizesPanic(t *testing.T) {
	v := make([]float64, 100)
	for name, call := range map[string]func(){
		"Dot":                func() { Dot(v, v[1:]) },
		"Axpy":               func() { Axpy(1, v, v[1:]) },
		"SoftThreshold":      func() { SoftThreshold(v, v[1:], 1) },
		"SoftThresholdEach":  func() { SoftThresholdEach(v, v, v[1:]) },
		"Relax":              func() { Relax(v, v, v[1:], 1) },
		"Extrapolate":        func() { Extrapolate(v, v, v[1:], 1) },
		"Reflect":            func() { Reflect(v, v, v, v[1:], 1) },
		"MulAdd":             func() { MulAdd(0, 2, 2, 2, 1, v, 2, v, 99, v, 2) },
		"MulVec":             func() { MulVec(1, v, 10, v[:11], v[:10]) },
		"MulVecT":            func() { MulVecT(1, v, 10, v[:11], v[:10]) },
		"Factor":             func() { Factor(MaxBlock+1, 10, v, 10) },
		"Substitute":         func() { Substitute(true, 2, 91, v, 2, v, 10) },
		"Transpose":          func() { Transpose(4, 4, v, 4, v, 33) },
		"negative stride":    func() { Asymmetry(v, 4, -1) },
		"overflowing stride": func() { Asymmetry(v, 5, math.MaxInt/2+1) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if r := recover(); r != badLength && r != badShape {
					t.Errorf("recovered %v, want the package's own panic", r)
				}
			}()
			call()
		})
	}
}
