//go:build (openblas || openblas_all) && cgo

package cblas

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/simd"
)

// Name reports the backend by its build tag: "go", "openblas" or "openblas_all".
func Name() string {
	if Built == Always {
		return "openblas_all"
	}
	return "openblas"
}

func dot(x, y []float64) float64 {
	if len(x) == len(y) && offload(float64(len(x)), least.vector, len(x)) {
		return libraryDot(x, y)
	}
	return simd.Dot(x, y)
}

func axpy(alpha float64, x, y []float64) {
	if len(x) == len(y) && offload(float64(len(x)), least.vector, len(x)) {
		libraryAxpy(alpha, x, y)
	} else {
		simd.Axpy(alpha, x, y)
	}
}

// OpenBLAS's scal takes a factor of zero to mean that x is cleared, NaN and all.
func scal(alpha float64, x []float64) {
	if alpha != 0 && offload(float64(len(x)), least.vector, len(x)) {
		libraryScal(alpha, x)
	} else {
		simd.Scale(alpha, x)
	}
}

func rot(x, y []float64, c, s float64) {
	if len(x) == len(y) && offload(float64(len(x)), least.vector, len(x)) {
		libraryRot(x, y, c, s)
	} else {
		simd.Rotate(x, y, c, s)
	}
}

func gemv(t blas.Transpose, alpha float64, a []float64, lda int, x []float64, beta float64, y []float64) {
	if offload(cube(len(x), len(y), 1), least.gemv, max(len(a), lda)) && (t == blas.NoTrans || least.sparse || !mostlyZero(x)) {
		libraryGemv(t, alpha, a, lda, x, beta, y)
	} else {
		nativeGemv(t, alpha, a, lda, x, beta, y)
	}
}

// mostlyZero reports whether more than half of x is zero. OpenBLAS would read the
// matching rows of A, which the native kernel skips.
func mostlyZero(x []float64) bool {
	zeros := 0
	for _, v := range x {
		if math.Float64bits(v)<<1 == 0 {
			zeros++
		}
	}
	return 2*zeros > len(x)
}

func gemm(tA, tB blas.Transpose, alpha float64, a, b *blas64.General, beta float64, c *blas64.General) {
	_, k := opDims(tA, a.Rows, a.Cols)
	if offload(productWork(c.Rows, c.Cols, k), least.gemm, max(extent(a), extent(b), extent(c))) {
		libraryGemm(tA, tB, alpha, a, b, beta, c)
	} else {
		nativeGemm(tA, tB, alpha, a, b, beta, c)
	}
}

func syrk(t blas.Transpose, alpha float64, a *blas64.General, beta float64, c *blas64.General) {
	if offload(productWork(a.Rows, a.Cols, c.Rows)/2, least.syrk, max(extent(a), extent(c))) {
		librarySyrk(t, alpha, a, beta, c)
	} else {
		nativeSyrk(t, alpha, a, beta, c)
	}
}

func eliminate(n, k int, a []float64, lda int) bool {
	if k >= least.side && offload((cube(n, n, n)-cube(n-k, n-k, n-k))/6, least.eliminate, len(a)) {
		return libraryEliminate(n, k, a, lda)
	}
	return nativeEliminate(n, k, a, lda)
}

func trsv(t blas.Transpose, u []float64, ldu int, x []float64) {
	if offload(cube(len(x), len(x), 1)/2, least.trsv, len(u)) {
		libraryTrsv(t, u, ldu, x)
	} else {
		nativeTrsv(t, u, ldu, x)
	}
}

func trsm(t blas.Transpose, u []float64, ldu int, b *blas64.General) {
	if offload(productWork(b.Rows, b.Rows, b.Cols)/2, least.trsm, max(len(u), ldu, extent(b))) {
		libraryTrsm(t, u, ldu, b)
	} else {
		nativeTrsm(t, u, ldu, b)
	}
}

func invert(n int, u []float64, ldu int) {
	if offload(cube(n, n, n)/3, least.invert, len(u)) {
		libraryInvert(n, u, ldu)
	} else {
		nativeInvert(n, u, ldu)
	}
}

// extent bounds every size, stride and index of a.
func extent(a *blas64.General) int { return max(len(a.Data), a.Stride) }
