//go:build !(openblas || openblas_all) || !cgo

package cblas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/simd"
)

// Name reports the backend by its build tag: "go", "openblas" or "openblas_all".
func Name() string { return "go" }

// Library describes the linked OpenBLAS, of which this build has none.
func Library() string { return "" }

// Threads returns the number of threads that one call may use, which for this
// backend is always one.
func Threads() int { return 1 }

// SetThreads sets OpenBLAS's thread count, and so does nothing in this build.
func SetThreads(int) {}

func dot(x, y []float64) float64                    { return simd.Dot(x, y) }
func axpy(alpha float64, x, y []float64)            { simd.Axpy(alpha, x, y) }
func scal(alpha float64, x []float64)               { simd.Scale(alpha, x) }
func rot(x, y []float64, c, s float64)              { simd.Rotate(x, y, c, s) }
func eliminate(n, k int, a []float64, lda int) bool { return nativeEliminate(n, k, a, lda) }
func invert(n int, u []float64, ldu int)            { nativeInvert(n, u, ldu) }

func gemv(t blas.Transpose, alpha float64, a []float64, lda int, x []float64, beta float64, y []float64) {
	nativeGemv(t, alpha, a, lda, x, beta, y)
}

func gemm(tA, tB blas.Transpose, alpha float64, a, b *blas64.General, beta float64, c *blas64.General) {
	nativeGemm(tA, tB, alpha, a, b, beta, c)
}

func syrk(t blas.Transpose, alpha float64, a *blas64.General, beta float64, c *blas64.General) {
	nativeSyrk(t, alpha, a, beta, c)
}

func trsv(t blas.Transpose, u []float64, ldu int, x []float64) { nativeTrsv(t, u, ldu, x) }

func trsm(t blas.Transpose, u []float64, ldu int, b *blas64.General) { nativeTrsm(t, u, ldu, b) }
