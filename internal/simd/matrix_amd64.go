//go:build !noasm

package simd

// The matrix kernels take sizes of at least one, and strides in entries. Their
// contracts stand above their code, in the .s files.

//go:noescape
func mulAddAVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

//go:noescape
func mulAddAVX512(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

func mulAdd(m, n, k int, alpha float64, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	switch level {
	case avx512:
		mulAddAVX512(m, n, k, alpha, &a[0], down, across, &b[0], ldb, &c[0], ldc)
	case avx2:
		mulAddAVX2(m, n, k, alpha, &a[0], down, across, &b[0], ldb, &c[0], ldc)
	default:
		mulAddGo(m, n, k, alpha, a, down, across, b, ldb, c, ldc)
	}
}

//go:noescape
func mulVecAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64)

//go:noescape
func mulVecAVX512(m, n int, alpha float64, a *float64, lda int, x, y *float64)

func mulVec(alpha float64, a []float64, lda int, x, y []float64) {
	switch level {
	case avx512:
		mulVecAVX512(len(y), len(x), alpha, &a[0], lda, &x[0], &y[0])
	case avx2:
		mulVecAVX2(len(y), len(x), alpha, &a[0], lda, &x[0], &y[0])
	default:
		mulVecGo(alpha, a, lda, x, y)
	}
}

//go:noescape
func combineAVX2(terms []Term, a *float64, y []float64)

//go:noescape
func combineAVX512(terms []Term, a *float64, y []float64)

func combine(terms []Term, a, y []float64) {
	switch level {
	case avx512:
		combineAVX512(terms, &a[0], y)
	case avx2:
		combineAVX2(terms, &a[0], y)
	default:
		combineGo(terms, a, y)
	}
}

//go:noescape
func factorAVX2(m, n int, a *float64, lda int) bool

//go:noescape
func factorAVX512(m, n int, a *float64, lda int) bool

// factor takes the pivots within the panel's first vector of columns, and
// brings the other columns along by substitution.
func factor(m, n int, a []float64, lda int) bool {
	var ok bool
	first := min(n, Block())
	switch level {
	case avx512:
		ok = factorAVX512(m, first, &a[0], lda)
	case avx2:
		ok = factorAVX2(m, first, &a[0], lda)
	default:
		return factorGo(m, n, a, lda)
	}
	if ok && first < n {
		substitute(true, m, n-first, a, lda, a[first:], lda)
	}
	return ok
}

//go:noescape
func forwardAVX2(m, n int, l *float64, down, across int, b *float64, ldb int)

//go:noescape
func forwardAVX512(m, n int, l *float64, down, across int, b *float64, ldb int)

// substitute reduces both solves to forward substitution: Uᵀ is lower
// triangular, and so is U when read backwards from its last entry.
func substitute(trans bool, m, n int, u []float64, ldu int, b []float64, ldb int) {
	l, down, across, first, step := &u[0], 1, ldu, &b[0], ldb
	if !trans {
		l, down, across, first, step = &u[(m-1)*(ldu+1)], -ldu, -1, &b[(m-1)*ldb], -ldb
	}
	switch level {
	case avx512:
		forwardAVX512(m, n, l, down, across, first, step)
	case avx2:
		forwardAVX2(m, n, l, down, across, first, step)
	default:
		substituteGo(trans, m, n, u, ldu, b, ldb)
	}
}

// tile is the order of the squares that are transposed in registers.
const tile = 4

//go:noescape
func transposeAVX2(m, n int, a *float64, lda int, b *float64, ldb int)

func transpose(m, n int, a []float64, lda int, b []float64, ldb int) {
	if level >= avx2 && m >= tile && n >= tile {
		transposeAVX2(m, n, &a[0], lda, &b[0], ldb)
	} else {
		transposeGo(m, n, a, lda, b, ldb)
	}
}

//go:noescape
func asymmetryAVX2(a *float64, n, lda int) float64

func asymmetry(a []float64, n, lda int) float64 {
	if level >= avx2 && n >= tile {
		return asymmetryAVX2(&a[0], n, lda)
	}
	return asymmetryGo(a, n, lda)
}
