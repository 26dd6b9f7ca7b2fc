package cblas

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
)

const badShape = "cblas: operand sizes do not agree"

// Dot returns xᵀy, for vectors of equal length.
func Dot(x, y []float64) float64 { return dot(x, y) }

// Axpy sets y += alpha·x, for vectors of equal length.
func Axpy(alpha float64, x, y []float64) { axpy(alpha, x, y) }

// Scale sets x *= alpha.
func Scale(alpha float64, x []float64) { scal(alpha, x) }

// Rotate applies a plane rotation: x, y = c·x + s·y, c·y - s·x.
func Rotate(x, y []float64, c, s float64) { rot(x, y, c, s) }

// Norm returns ‖x‖₂, without overflow or underflow on the way.
func Norm(x []float64) float64 {
	// Above this, whatever underflowed was below the sum's rounding error.
	const safeSum = 0x1p-900
	if sum := dot(x, x); sum >= safeSum && sum <= math.MaxFloat64 {
		return math.Sqrt(sum)
	}
	if largest := simd.MaxAbs(x); !(largest > 0 && largest <= math.MaxFloat64) {
		return largest
	}
	return floats.Norm(x, 2)
}

// Gemv sets y = alpha·op(A)·x + beta·y. Entries of x and y past the sizes of A
// are ignored. With blas.Trans the native kernels skip the rows of A whose entry
// of x is zero, so a NaN in such a row need not reach y.
func Gemv(t blas.Transpose, alpha float64, a blas64.General, x []float64, beta float64, y []float64) {
	m, n := opDims(t, a.Rows, a.Cols)
	if len(x) < n || len(y) < m {
		panic(badShape)
	}
	if m == 0 || n == 0 || alpha == 0 {
		scale(beta, y[:m])
		return
	}
	gemv(t, alpha, a.Data, a.Stride, x[:n], beta, y[:m])
}

// Gemm sets C = alpha·op(A)·op(B) + beta·C.
func Gemm(tA, tB blas.Transpose, alpha float64, a, b blas64.General, beta float64, c blas64.General) {
	m, k := opDims(tA, a.Rows, a.Cols)
	if rows, n := opDims(tB, b.Rows, b.Cols); rows != k || c.Rows != m || c.Cols != n {
		panic(badShape)
	}
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case k == 0 || alpha == 0:
		scaleMatrix(beta, &c, false)
	default:
		gemm(tA, tB, alpha, &a, &b, beta, &c)
	}
}

// Syrk sets the upper triangle of C to alpha·op(A)·op(A)ᵀ + beta·C. It may
// overwrite the rest of C.
func Syrk(t blas.Transpose, alpha float64, a blas64.General, beta float64, c blas64.General) {
	n, k := opDims(t, a.Rows, a.Cols)
	switch {
	case c.Rows != n || c.Cols != n:
		panic(badShape)
	case n == 0:
	case k == 0 || alpha == 0:
		scaleMatrix(beta, &c, true)
	default:
		syrk(t, alpha, &a, beta, &c)
	}
}

// Cholesky overwrites the symmetric matrix A with the upper triangular U such
// that A = UᵀU, and may overwrite what lies below the diagonal. It returns false,
// leaving A undefined, at a pivot that is not positive and finite: A is then not
// positive definite to working precision, or holds a NaN or an infinity.
func Cholesky(a blas64.General) bool { return Eliminate(a, a.Rows) }

// Eliminate takes the first k pivots of [Cholesky], and fails as it does:
//
//	[A₁₁ A₁₂]    [U₁₁ U₁₂]    A₁₁ = U₁₁ᵀU₁₁,  U₁₂ = U₁₁⁻ᵀA₁₂,
//	[    A₂₂] ←  [    S  ],   S = A₂₂ - U₁₂ᵀU₁₂.
//
// The Schur complement S may be indefinite.
func Eliminate(a blas64.General, k int) bool {
	if a.Rows != a.Cols || k < 0 || k > a.Rows {
		panic(badShape)
	}
	return k == 0 || eliminate(a.Rows, k, a.Data, a.Stride)
}

// Trsv sets x = op(U)⁻¹x for an upper triangular U. Entries of x past the order
// of U are ignored.
func Trsv(t blas.Transpose, u blas64.General, x []float64) {
	if u.Rows != u.Cols || len(x) < u.Rows {
		panic(badShape)
	}
	if u.Rows > 0 {
		trsv(t, u.Data, u.Stride, x[:u.Rows])
	}
}

// SolveCholesky sets x = A⁻¹x, given the factor U of A = UᵀU.
func SolveCholesky(u blas64.General, x []float64) {
	Trsv(blas.Trans, u, x)
	Trsv(blas.NoTrans, u, x)
}

// Trsm sets B = op(U)⁻¹B for an upper triangular U.
func Trsm(t blas.Transpose, u, b blas64.General) {
	if u.Rows != u.Cols || b.Rows != u.Rows {
		panic(badShape)
	}
	if b.Rows > 0 && b.Cols > 0 {
		trsm(t, u.Data, u.Stride, &b)
	}
}

// Invert overwrites the factor U of a successful [Cholesky] with A⁻¹ = (UᵀU)⁻¹,
// in both triangles and exactly symmetric.
func Invert(u blas64.General) {
	if u.Rows != u.Cols {
		panic(badShape)
	}
	if u.Rows > 0 {
		invert(u.Rows, u.Data, u.Stride)
	}
}

// opDims returns the dimensions of op(A), given those of A.
func opDims(t blas.Transpose, rows, cols int) (r, c int) {
	if t == blas.NoTrans {
		return rows, cols
	}
	return cols, rows
}
