package simd

import "math"

// Form says how [MulAdd] reads A and how much of C it must update.
type Form uint8

const (
	// TransA means that a holds Aᵀ, a k×m matrix.
	TransA Form = 1 << iota
	// UpperC means that only c_ij with j ≥ i is wanted. Entries of C up to
	// [Block] places below the diagonal may be updated as well.
	UpperC
)

// MulAdd sets C += alpha·A·B, where A is m×k, B is k×n and C is m×n. C shares
// no entry with A or B. It makes one pass over B for every [Block] rows of C,
// so it runs at full speed when B fits in the first-level cache.
func MulAdd(form Form, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	if m <= 0 || n <= 0 || k <= 0 {
		return
	}
	rows, cols, down, across := m, k, lda, 1
	if form&TransA != 0 {
		rows, cols, down, across = k, m, 1, lda
	}
	if !holds(a, rows, cols, lda) || !holds(b, k, n, ldb) || !holds(c, m, n, ldc) {
		panic(badShape)
	}
	block, slope := Block(), 0
	if form&UpperC != 0 {
		m, slope = min(m, n), 1
	}
	for i := 0; i < m; i += block {
		j := i * slope
		mulAdd(min(block, m-i), n-j, k, alpha, a[i*down:], down, across, b[j:], ldb, c[i*ldc+j:], ldc)
	}
}

// mulAddGo does at most Block rows of MulAdd, with A(i,p) at a[i*down+p*across].
func mulAddGo(m, n, k int, alpha float64, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	for i := range m {
		row, at, p := c[i*ldc:][:n], i*down, 0
		for ; p+4 <= k; p, at = p+4, at+4*across {
			axpy4(row, alpha*a[at], alpha*a[at+across], alpha*a[at+2*across], alpha*a[at+3*across],
				b[p*ldb:], b[(p+1)*ldb:], b[(p+2)*ldb:], b[(p+3)*ldb:])
		}
		for ; p < k; p, at = p+1, at+across {
			axpyGo(alpha*a[at], b[p*ldb:][:n], row)
		}
	}
}

// axpy4 adds four scaled vectors at once, which saves three passes over y.
func axpy4(y []float64, w0, w1, w2, w3 float64, x0, x1, x2, x3 []float64) {
	x0, x1, x2, x3 = x0[:len(y)], x1[:len(y)], x2[:len(y)], x3[:len(y)]
	for j := range y {
		y[j] = y[j] + w0*x0[j] + w1*x1[j] + w2*x2[j] + w3*x3[j]
	}
}

// MulVec sets y += alpha·A·x, where A is len(y)×len(x). y shares no entry with
// A or x.
func MulVec(alpha float64, a []float64, lda int, x, y []float64) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	if !holds(a, len(y), len(x), lda) {
		panic(badShape)
	}
	mulVec(alpha, a, lda, x, y)
}

func mulVecGo(alpha float64, a []float64, lda int, x, y []float64) {
	for i := range y {
		y[i] += alpha * dotGo(a[i*lda:][:len(x)], x)
	}
}

const (
	// Rows that MulVecT reads side by side. More mean fewer passes over y, but
	// the processor's prefetchers follow only a few long rows at a time.
	shortRowBatch = 32
	longRowBatch  = 8
	longRow       = 256
)

// MulVecT sets y += alpha·Aᵀx, where A is len(x)×len(y). A row of A whose entry
// of x is zero is not read. y shares no entry with A or x.
func MulVecT(alpha float64, a []float64, lda int, x, y []float64) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	if !holds(a, len(x), len(y), lda) {
		panic(badShape)
	}
	batch := shortRowBatch
	if len(y) >= longRow {
		batch = longRowBatch
	}
	var terms [shortRowBatch]Term
	count := 0
	for i, v := range x {
		terms[count] = Term{alpha * v, i * lda}
		if Nonzero(v) {
			count++
		}
		if count == batch {
			combine(terms[:count], a, y)
			count = 0
		}
	}
	if count > 0 {
		combine(terms[:count], a, y)
	}
}

// Nonzero is v != 0 in a form that compiles without a branch, which would be
// mispredicted at random on sparse vectors.
func Nonzero(v float64) bool { return math.Float64bits(v)<<1 != 0 }

// A Term is a weight and the start of the row that it multiplies. The assembly
// knows this layout.
type Term struct {
	Weight float64
	Start  int
}

// combineChunk is how much of its output Combine clears at a time, so that the
// zeros are still in the first-level cache when the terms are added.
const combineChunk = 512

// Combine sets y[j] = Σ t.Weight·a[t.Start+j] over the terms t. Their rows may
// overlap, as those of a convolution do. y shares no entry with a.
func Combine(y, a []float64, terms []Term) {
	var last uint // A negative start becomes a huge one.
	for _, t := range terms {
		last = max(last, uint(t.Start))
	}
	if len(terms) == 0 {
		clear(y)
		return
	}
	if len(y) > len(a) || last > uint(len(a)-len(y)) {
		panic(badShape)
	}
	for j := 0; j < len(y); j += combineChunk {
		chunk := y[j:min(j+combineChunk, len(y))]
		clear(chunk)
		combine(terms, a[j:], chunk)
	}
}

// combineGo adds to y the weighted rows of a. There is at least one term.
func combineGo(terms []Term, a, y []float64) {
	for ; len(terms) >= 4; terms = terms[4:] {
		p, q, r, s := terms[0], terms[1], terms[2], terms[3]
		axpy4(y, p.Weight, q.Weight, r.Weight, s.Weight, a[p.Start:], a[q.Start:], a[r.Start:], a[s.Start:])
	}
	for _, t := range terms {
		axpyGo(t.Weight, a[t.Start:][:len(y)], y)
	}
}
