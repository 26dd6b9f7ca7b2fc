package cblas

import (
	"unsafe"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/simd"
)

// A large product copies a panel of B, panelDepth×panelWidth, to where it stays in
// the first-level cache, while panelHeight rows of A come past from the second.
const (
	panelDepth  = 128
	panelWidth  = 24              // a whole number of simd.MulAdd's tiles on every processor
	panelHeight = 20 * panelWidth // so that no panel straddles two blocks of the diagonal

	shallowDepth = 24
	cacheLine    = 8 // in entries

	// Copying does not pay for a B of at most this many entries, or for fewer
	// rows of C than this.
	cachedEntries = 8192
	packedRows    = 48
)

func nativeGemv(t blas.Transpose, alpha float64, a []float64, lda int, x []float64, beta float64, y []float64) {
	scale(beta, y)
	if t == blas.NoTrans {
		simd.MulVec(alpha, a, lda, x, y)
	} else {
		simd.MulVecT(alpha, a, lda, x, y)
	}
}

func nativeGemm(tA, tB blas.Transpose, alpha float64, a, b *blas64.General, beta float64, c *blas64.General) {
	scaleMatrix(beta, c, false)
	multiply(0, tA != blas.NoTrans, tB != blas.NoTrans, alpha, a, b, c)
}

func nativeSyrk(t blas.Transpose, alpha float64, a *blas64.General, beta float64, c *blas64.General) {
	scaleMatrix(beta, c, true)
	multiply(simd.UpperC, t != blas.NoTrans, t == blas.NoTrans, alpha, a, a, c)
}

// multiply sets C += alpha·op(A)·op(B), in the upper triangle if form says so.
func multiply(form simd.Form, transA, transB bool, alpha float64, a, b, c *blas64.General) {
	k := a.Cols
	if transA {
		form, k = form|simd.TransA, a.Rows
	}
	if transB {
		mulAddPacked(form, true, c.Rows, c.Cols, k, alpha, a.Data, a.Stride, b.Data, b.Stride, c.Data, c.Stride)
	} else {
		mulAdd(form, c.Rows, c.Cols, k, alpha, a.Data, a.Stride, b.Data, b.Stride, c.Data, c.Stride)
	}
}

// mulAdd is simd.MulAdd for operands of any size.
func mulAdd(form simd.Form, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	switch {
	case k*n > cachedEntries && m >= packedRows && k >= simd.MaxBlock:
		mulAddPacked(form, false, m, n, k, alpha, a, lda, b, ldb, c, ldc)
	case k <= panelDepth:
		simd.MulAdd(form, m, n, k, alpha, a, lda, b, ldb, c, ldc)
	default:
		_, across := steps(form, lda)
		for p := 0; p < k; p += panelDepth {
			simd.MulAdd(form, m, n, min(panelDepth, k-p), alpha, a[p*across:], lda, b[p*ldb:], ldb, c, ldc)
		}
	}
}

// mulAddPacked is mulAdd by panels of B, which b holds transposed if transB is set.
func mulAddPacked(form simd.Form, transB bool, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	// Go zeroes the panel, which would be most of the time of a small product.
	var panel []float64
	if k <= shallowDepth {
		panel = aligned(new([shallowDepth*panelWidth + cacheLine]float64)[:])
	} else {
		panel = aligned(new([panelDepth*panelWidth + cacheLine]float64)[:])
	}
	down, across := steps(form, lda)
	for p := 0; p < k; p += panelDepth {
		depth := min(panelDepth, k-p)
		for i := 0; i < m; i += panelHeight {
			first := 0
			if form&simd.UpperC != 0 {
				first = i
			}
			for j := first; j < n; j += panelWidth {
				width := min(panelWidth, n-j)
				if transB {
					simd.Transpose(width, depth, b[j*ldb+p:], ldb, panel, panelWidth)
				} else {
					copyMatrix(depth, width, b[p*ldb+j:], ldb, panel, panelWidth)
				}
				end := min(i+panelHeight, m)
				if form&simd.UpperC != 0 && j < end {
					// The panel's columns meet the diagonal in row j.
					simd.MulAdd(form, width, width, depth, alpha, a[j*down+p*across:], lda, panel, panelWidth, c[j*ldc+j:], ldc)
					end = j
				}
				simd.MulAdd(form&^simd.UpperC, end-i, width, depth, alpha, a[i*down+p*across:], lda, panel, panelWidth, c[i*ldc+j:], ldc)
			}
		}
	}
}

// aligned returns buffer from its first whole cache line, so that no vector load
// straddles two.
func aligned(buffer []float64) []float64 {
	return buffer[-(uintptr(unsafe.Pointer(&buffer[0]))/8)%cacheLine:]
}

// steps returns the distances from A(i,p) to A(i+1,p) and to A(i,p+1).
func steps(form simd.Form, lda int) (down, across int) {
	if form&simd.TransA != 0 {
		return 1, lda
	}
	return lda, 1
}

func copyMatrix(m, n int, a []float64, lda int, b []float64, ldb int) {
	for i := range m {
		copy(b[i*ldb:][:n], a[i*lda:])
	}
}

// scale sets y *= beta, without reading y if beta is zero.
func scale(beta float64, y []float64) {
	if beta == 0 {
		clear(y)
	} else if beta != 1 {
		scal(beta, y)
	}
}

// scaleMatrix scales a matrix that is not empty, or at least its upper triangle.
func scaleMatrix(beta float64, c *blas64.General, upper bool) {
	if beta == 1 {
		return
	}
	if c.Stride == c.Cols && (!upper || c.Rows*c.Cols <= cachedEntries) {
		scale(beta, c.Data[:c.Rows*c.Cols])
		return
	}
	for i := range c.Rows {
		row := c.Data[i*c.Stride:][:c.Cols]
		if upper {
			row = row[i:]
		}
		scale(beta, row)
	}
}
