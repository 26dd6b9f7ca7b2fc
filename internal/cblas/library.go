//go:build (openblas || openblas_all) && cgo

package cblas

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/simd"
)

// Routines is a BLAS with two routines of LAPACK, all row-major. Every call to it
// has operands that are not empty and sizes that fit 32 bits.
type Routines interface {
	blas.Float64
	Dpotrf(ul blas.Uplo, n int, a []float64, lda int) (ok bool)
	Dpotri(ul blas.Uplo, n int, a []float64, lda int) (ok bool)
}

func libraryDot(x, y []float64) float64 {
	defer leave(enter())
	return library.Ddot(len(x), x, 1, y, 1)
}

func libraryAxpy(alpha float64, x, y []float64) {
	defer leave(enter())
	library.Daxpy(len(x), alpha, x, 1, y, 1)
}

func libraryScal(alpha float64, x []float64) {
	defer leave(enter())
	library.Dscal(len(x), alpha, x, 1)
}

func libraryRot(x, y []float64, c, s float64) {
	defer leave(enter())
	library.Drot(len(x), x, 1, y, 1, c, s)
}

func libraryGemv(t blas.Transpose, alpha float64, a []float64, lda int, x []float64, beta float64, y []float64) {
	defer leave(enter())
	m, n := opDims(t, len(y), len(x))
	// OpenBLAS applies beta = 0 by its scal kernel, which BLAS allows to keep NaN.
	scale(beta, y)
	library.Dgemv(t, m, n, alpha, a, lda, x, 1, 1, y, 1)
}

func libraryGemm(tA, tB blas.Transpose, alpha float64, a, b *blas64.General, beta float64, c *blas64.General) {
	defer leave(enter())
	_, k := opDims(tA, a.Rows, a.Cols)
	library.Dgemm(tA, tB, c.Rows, c.Cols, k, alpha, a.Data, a.Stride, b.Data, b.Stride, beta, c.Data, c.Stride)
}

func librarySyrk(t blas.Transpose, alpha float64, a *blas64.General, beta float64, c *blas64.General) {
	defer leave(enter())
	n, k := opDims(t, a.Rows, a.Cols)
	scaleMatrix(beta, c, true) // as in libraryGemv
	library.Dsyrk(blas.Upper, t, n, k, alpha, a.Data, a.Stride, 1, c.Data, c.Stride)
}

func libraryTrsv(t blas.Transpose, u []float64, ldu int, x []float64) {
	defer leave(enter())
	library.Dtrsv(blas.Upper, t, blas.NonUnit, len(x), u, ldu, x, 1)
}

func libraryTrsm(t blas.Transpose, u []float64, ldu int, b *blas64.General) {
	defer leave(enter())
	library.Dtrsm(blas.Left, blas.Upper, t, blas.NonUnit, b.Rows, b.Cols, 1, u, ldu, b.Data, b.Stride)
}

func libraryEliminate(n, k int, a []float64, lda int) bool {
	defer leave(enter())
	checkSquare(n, a, lda)
	if !library.Dpotrf(blas.Upper, k, a, lda) {
		return false
	}
	// OpenBLAS stops at a pivot ≤ 0, and so lets NaN and infinity through.
	for i := range k {
		if pivot := a[i*(lda+1)]; !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
	}
	if k < n {
		library.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, k, n-k, 1, a, lda, a[k:], lda)
		library.Dsyrk(blas.Upper, blas.Trans, n-k, k, -1, a[k:], lda, 1, a[k*(lda+1):], lda)
	}
	return true
}

func libraryInvert(n int, u []float64, ldu int) {
	defer leave(enter())
	checkSquare(n, u, ldu)
	if !library.Dpotri(blas.Upper, n, u, ldu) {
		panic("cblas: Invert needs a factor with no zero on its diagonal")
	}
	const block = simd.MaxBlock
	for i := 0; i < n; i += block {
		m, corner := min(block, n-i), u[i*(ldu+1):]
		mirror(m, corner, ldu, corner, ldu)
		if rest := n - i - m; rest > 0 {
			simd.Transpose(m, rest, corner[m:], ldu, corner[m*ldu:], ldu)
		}
	}
}

// checkSquare panics unless a holds an n×n matrix, as netlib would have.
func checkSquare(n int, a []float64, lda int) {
	if lda < n || len(a) < n || (len(a)-n)/lda < n-1 {
		panic(badShape)
	}
}
