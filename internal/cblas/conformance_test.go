package cblas

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"
	lapack "gonum.org/v1/gonum/lapack/gonum"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// The conformance suite holds every backend to gonum's answers.

// backend is a set of routines under test, in the form of the exported ones.
type backend struct {
	name      string
	least     int // the smallest size that it takes
	gemv      func(t blas.Transpose, alpha float64, a blas64.General, x []float64, beta float64, y []float64)
	gemm      func(tA, tB blas.Transpose, alpha float64, a, b blas64.General, beta float64, c blas64.General)
	syrk      func(t blas.Transpose, alpha float64, a blas64.General, beta float64, c blas64.General)
	eliminate func(a blas64.General, k int) bool
	trsv      func(t blas.Transpose, u blas64.General, x []float64)
	trsm      func(t blas.Transpose, u, b blas64.General)
	invert    func(u blas64.General)
}

var (
	backends   = []backend{{Name(), 0, Gemv, Gemm, Syrk, Eliminate, Trsv, Trsm, Invert}}
	transposes = []blas.Transpose{blas.NoTrans, blas.Trans}
	reference  gonum.Implementation

	// sizes lie on both sides of each vector, tile, block and panel.
	sizes = []int{0, 1, 2, 3, 4, 5, 7, 8, 9, 11, 12, 13, 15, 16, 17, 23, 24, 25, 31, 32, 33, 47, 48, 49, 127, 128, 129}
)

// conform calls check on each backend, for every size m with a few random sizes n
// and k, and then for shapes that reach the last level of blocking and OpenBLAS.
func conform(t *testing.T, check func(t *testing.T, b backend, rng *rand.Rand, m, n, k int)) {
	t.Helper()
	for _, b := range backends {
		t.Run(b.name, func(t *testing.T) {
			rng, sizes := simdtest.Source(1), sizes[b.least:]
			for _, m := range sizes {
				for range 6 {
					check(t, b, rng, m, sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))])
				}
			}
			check(t, b, rng, panelHeight+9, 70, 2*panelDepth+3)
			check(t, b, rng, 61, panelHeight+1, 41)
		})
	}
}

// scalars draws alpha and beta, and if beta is zero fills c with NaN.
func scalars(rng *rand.Rand, c simdtest.Matrix) (alpha, beta float64) {
	alpha, beta = []float64{1, -1, 0.7}[rng.IntN(3)], []float64{0, 1, -0.4}[rng.IntN(3)]
	if beta == 0 {
		c.Fill(func(int, int) float64 { return math.NaN() })
	}
	return alpha, beta
}

// operand returns a random A such that op(A) is rows×cols.
func operand(rng *rand.Rand, t blas.Transpose, rows, cols int) simdtest.Matrix {
	rows, cols = opDims(t, rows, cols)
	return simdtest.Random(rng, rows, cols)
}

// product returns alpha·op(A)·op(B) + beta·C.
func product(tA, tB blas.Transpose, alpha float64, a, b blas64.General, beta float64, c simdtest.Matrix) simdtest.Matrix {
	want := c.Clone()
	want.Fill(func(i, j int) float64 {
		if beta == 0 {
			return 0
		}
		return beta * c.At(i, j)
	})
	if _, k := opDims(tA, a.Rows, a.Cols); k > 0 {
		reference.Dgemm(tA, tB, c.Rows, c.Cols, k, alpha, a.Data, a.Stride, b.Data, b.Stride, 1, want.Data, c.Stride)
	}
	return want
}

func flip(t blas.Transpose) blas.Transpose { return blas.NoTrans + blas.Trans - t }

// tolerance allows for rounding in a sum of k terms of size one.
func tolerance(k int) float64 { return 8 * 0x1p-52 * float64(k+1) }

func TestConformanceGemv(t *testing.T) {
	conform(t, func(t *testing.T, b backend, rng *rand.Rand, m, n, _ int) {
		for _, tA := range transposes {
			a, x, y := operand(rng, tA, m, n), simdtest.Random(rng, 1, n), simdtest.Random(rng, 1, m)
			zeros := []float64{0, 0.3, 0.9}[rng.IntN(3)]
			for j := range x.Data {
				if rng.Float64() < zeros {
					x.Data[j] = 0
				}
			}
			alpha, beta := scalars(rng, y)
			want := product(blas.NoTrans, flip(tA), alpha, x.General, a.General, beta, y)
			b.gemv(tA, alpha, a.General, x.Data, beta, y.Data)
			simdtest.Check(t, fmt.Sprintf("Gemv %c, n = %d", tA, n), simdtest.Whole, y, want, tolerance(n))
		}
	})
}

func TestConformanceGemm(t *testing.T) {
	conform(t, func(t *testing.T, be backend, rng *rand.Rand, m, n, k int) {
		for _, tA := range transposes {
			for _, tB := range transposes {
				a, b, c := operand(rng, tA, m, k), operand(rng, tB, k, n), simdtest.Random(rng, m, n)
				alpha, beta := scalars(rng, c)
				want := product(tA, tB, alpha, a.General, b.General, beta, c)
				be.gemm(tA, tB, alpha, a.General, b.General, beta, c.General)
				simdtest.Check(t, fmt.Sprintf("Gemm %c%c, k = %d", tA, tB, k), simdtest.Whole, c, want, tolerance(k))
			}
		}
	})
}

func TestConformanceSyrk(t *testing.T) {
	conform(t, func(t *testing.T, b backend, rng *rand.Rand, n, _, k int) {
		for _, tA := range transposes {
			a, c := operand(rng, tA, n, k), simdtest.Dominant(rng, n, n)
			alpha, beta := scalars(rng, c)
			want := product(tA, flip(tA), alpha, a.General, a.General, beta, c)
			b.syrk(tA, alpha, a.General, beta, c.General)
			simdtest.Check(t, fmt.Sprintf("Syrk %c, k = %d", tA, k), simdtest.Upper, c, want, tolerance(k))
		}
	})
}

func TestConformanceEliminate(t *testing.T) {
	conform(t, func(t *testing.T, b backend, rng *rand.Rand, n, _, some int) {
		for _, k := range []int{min(some, n), n} {
			a := simdtest.Dominant(rng, n, n)
			want := a.Clone()
			w, ld := want.Data, want.Stride
			lapack.Implementation{}.Dpotrf(blas.Upper, k, w, ld)
			if 0 < k && k < n {
				reference.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, k, n-k, 1, w, ld, w[k:], ld)
				reference.Dsyrk(blas.Upper, blas.Trans, n-k, k, -1, w[k:], ld, 1, w[k*(ld+1):], ld)
			}
			if !b.eliminate(a.General, k) {
				t.Fatalf("Eliminate refused %d pivots of a definite matrix of order %d", k, n)
			}
			simdtest.Check(t, fmt.Sprintf("Eliminate, k = %d", k), simdtest.Upper, a, want, tolerance(k))
		}
	})
}

func TestConformanceBadPivot(t *testing.T) {
	conform(t, func(t *testing.T, b backend, rng *rand.Rand, n, _, _ int) {
		if n == 0 {
			return
		}
		good := simdtest.Dominant(rng, n, n)
		for _, bad := range []float64{0, -3, math.NaN(), math.Inf(1), math.Inf(-1)} {
			a, j := good.Clone(), rng.IntN(n)
			i := j
			if bad != 0 && rng.IntN(2) == 0 {
				i = rng.IntN(j + 1)
			}
			a.Data[i*a.Stride+j] = bad
			if j > 0 && !b.eliminate(a.Clone().General, j) {
				t.Fatalf("order %d: %v at (%d,%d) stopped an earlier pivot", n, bad, i, j)
			}
			if b.eliminate(a.General, j+1+rng.IntN(n-j)) {
				t.Fatalf("order %d: %v at (%d,%d) was accepted", n, bad, i, j)
			}
		}
	})
}

func TestConformanceTriangular(t *testing.T) {
	conform(t, func(t *testing.T, be backend, rng *rand.Rand, m, n, _ int) {
		for _, tU := range transposes {
			u, b, x := simdtest.Dominant(rng, m, m), simdtest.Random(rng, m, n), simdtest.Random(rng, 1, m)
			wantB, wantX := b.Clone(), x.Clone()
			reference.Dtrsm(blas.Left, blas.Upper, tU, blas.NonUnit, m, n, 1, u.Data, u.Stride, wantB.Data, b.Stride)
			reference.Dtrsv(blas.Upper, tU, blas.NonUnit, m, u.Data, u.Stride, wantX.Data, 1)
			be.trsm(tU, u.General, b.General)
			be.trsv(tU, u.General, x.Data)
			simdtest.Check(t, fmt.Sprintf("Trsm %c", tU), simdtest.Whole, b, wantB, tolerance(m))
			simdtest.Check(t, fmt.Sprintf("Trsv %c", tU), simdtest.Whole, x, wantX, tolerance(m))
		}
	})
}

func TestConformanceInvert(t *testing.T) {
	conform(t, func(t *testing.T, b backend, rng *rand.Rand, n, _, _ int) {
		u := simdtest.Dominant(rng, n, n)
		want := u.Clone()
		lapack.Implementation{}.Dpotri(blas.Upper, n, want.Data, want.Stride)
		b.invert(u.General)
		simdtest.Check(t, "Invert", simdtest.Upper, u, want, tolerance(n))
		if gap := simd.Asymmetry(u.Data, n, u.Stride); gap != 0 {
			t.Fatalf("the inverse of order %d is asymmetric by %v", n, gap)
		}
	})
}

func TestConformanceVectors(t *testing.T) {
	rng := simdtest.Source(2)
	for _, n := range append([]int{5000, 70001}, sizes...) {
		x, y := simdtest.Random(rng, 1, n), simdtest.Random(rng, 1, n)
		if got, want := Dot(x.Data, y.Data), reference.Ddot(n, x.Data, 1, y.Data, 1); !(math.Abs(got-want) <= tolerance(n)) {
			t.Errorf("Dot of length %d is %v, want %v", n, got, want)
		}
		if got, want := Norm(x.Data), reference.Dnrm2(n, x.Data, 1); !(math.Abs(got-want) <= tolerance(n)) {
			t.Errorf("Norm of length %d is %v, want %v", n, got, want)
		}
		want := y.Clone()
		reference.Daxpy(n, -0.3, x.Data, 1, want.Data, 1)
		Axpy(-0.3, x.Data, y.Data)
		simdtest.Check(t, "Axpy", simdtest.Whole, y, want, tolerance(1))
		copy(want.Data, y.Data)
		reference.Dscal(n, 1.7, want.Data, 1)
		Scale(1.7, y.Data)
		simdtest.Check(t, "Scale", simdtest.Whole, y, want, 0)
		turned := x.Clone()
		reference.Drot(n, turned.Data, 1, want.Data, 1, 0.6, 0.8)
		Rotate(x.Data, y.Data, 0.6, 0.8)
		simdtest.Check(t, "Rotate", simdtest.Whole, x, turned, tolerance(1))
		simdtest.Check(t, "Rotate", simdtest.Whole, y, want, tolerance(1))
	}
}
