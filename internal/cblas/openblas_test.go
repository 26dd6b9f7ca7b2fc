//go:build openblas && cgo

package cblas

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// The thresholds would keep most of the suite from OpenBLAS, so it also runs on
// OpenBLAS alone.
func init() {
	backends = append(backends, backend{
		name:  "openblas-at-every-size",
		least: 1,
		gemv: func(t blas.Transpose, alpha float64, a blas64.General, x []float64, beta float64, y []float64) {
			libraryGemv(t, alpha, a.Data, a.Stride, x, beta, y)
		},
		gemm: func(tA, tB blas.Transpose, alpha float64, a, b blas64.General, beta float64, c blas64.General) {
			libraryGemm(tA, tB, alpha, &a, &b, beta, &c)
		},
		syrk: func(t blas.Transpose, alpha float64, a blas64.General, beta float64, c blas64.General) {
			librarySyrk(t, alpha, &a, beta, &c)
		},
		eliminate: func(a blas64.General, k int) bool { return libraryEliminate(a.Rows, k, a.Data, a.Stride) },
		trsv:      func(t blas.Transpose, u blas64.General, x []float64) { libraryTrsv(t, u.Data, u.Stride, x) },
		trsm:      func(t blas.Transpose, u, b blas64.General) { libraryTrsm(t, u.Data, u.Stride, &b) },
		invert:    func(u blas64.General) { libraryInvert(u.Rows, u.Data, u.Stride) },
	})
}

func TestProcessStateIsLeftAlone(t *testing.T) {
	defer SetThreads(Threads())
	for _, threads := range []int{2, 1} {
		SetThreads(threads)
		before := Threads() // always one in a serial OpenBLAS
		if !Cholesky(simdtest.Dominant(simdtest.Source(1), 500, 500).General) {
			t.Fatal("Cholesky refused a definite matrix")
		}
		if Threads() != before || before > threads {
			t.Errorf("asked for %d threads; had %d before a factorisation and %d after", threads, before, Threads())
		}
	}
	if _, ok := blas64.Implementation().(gonum.Implementation); !ok {
		t.Errorf("blas64 now uses %T", blas64.Implementation())
	}
}

func TestStrideBeyond32BitsStaysNative(t *testing.T) {
	const n = 2 * gemvWork
	a := blas64.General{Rows: 1, Cols: n, Stride: math.MaxInt/2 + 2, Data: make([]float64, n)}
	a.Data[n-1] = 3
	y := []float64{0}
	if Gemv(blas.NoTrans, 1, a, a.Data, 0, y); y[0] != 9 {
		t.Errorf("got %v, want 9", y[0])
	}
}
