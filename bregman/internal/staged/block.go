package staged

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// A block is the Hessian H = R + FᵀF of one stage, where F has a row per factor.
// It covers the stage's first entries, and is zero for any other chain, or for a
// negative one.
type block interface {
	// shape returns the number of entries covered, and of factors.
	shape() (order, factors int)
	trace() float64
	// specific returns a chain's entry of R if R is diagonal, and otherwise zero.
	specific(chain int32) float64
	// addProduct adds Hu to dst, for a u that is zero outside support. Unless
	// everywhere is set, it need only do so within support.
	addProduct(dst, u []float64, support []int32, everywhere bool)
	// loadings sets the first rows of dst to F[:, chains].
	loadings(dst blas64.General, chains []int32, work *workspace)
	// addRest adds R[chains, chains] to the upper triangle of dst.
	addRest(dst blas64.General, chains []int32)
	// expand sets the upper triangle of dst to H.
	expand(dst blas64.General)
	newInverse() inverse
	// restrict returns H[chains, chains], for chains that it covers.
	restrict(chains []int32) block
}

// newBlock returns scale·q as a block, or nil if q is of another kind.
func newBlock(q linalg.Operator, scale float64) block {
	switch q := q.(type) {
	case *linalg.Dense:
		return &dense{q.RawMatrix(), scale}
	case *linalg.LowRank:
		return &lowRank{d: q.Diag(), f: q.Factors(), scale: scale}
	case *linalg.Diagonal:
		return newDiagonal(q.Diag(), scale)
	}
	return nil
}

func newDiagonal(d []float64, scale float64) block {
	return &lowRank{d: d, f: matrix(0, len(d), nil), scale: scale}
}

// dense is scale·Q, with no factors.
type dense struct {
	q     blas64.General
	scale float64
}

func (b *dense) shape() (order, factors int)                  { return b.q.Rows, 0 }
func (b *dense) specific(int32) float64                       { return 0 }
func (b *dense) loadings(blas64.General, []int32, *workspace) {}

func (b *dense) trace() float64 {
	var sum float64
	for i := range b.q.Rows {
		sum += b.q.Data[i*b.q.Stride+i]
	}
	return b.scale * sum
}

func (b *dense) addProduct(dst, u []float64, support []int32, _ bool) {
	form := blas.NoTrans
	if 2*len(support) < b.q.Rows {
		form = blas.Trans // It skips the zeros of u, but is the slower on the rest.
	}
	cblas.Gemv(form, b.scale, b.q, u, 1, dst)
}

func (b *dense) addRest(dst blas64.General, chains []int32) {
	q, scale := &b.q, b.scale
	for p, i := range chains {
		if uint(i) >= uint(q.Rows) {
			continue
		}
		from, rest := q.Data[int(i)*q.Stride:][:q.Cols], chains[p:]
		to := dst.Data[p*dst.Stride+p:][:len(rest)]
		for k, chain := range rest {
			if uint(chain) < uint(len(from)) {
				to[k] += scale * from[chain]
			}
		}
	}
}

// lowRank is scale·(diag(d) + fᵀf).
type lowRank struct {
	d     []float64
	f     blas64.General
	scale float64

	// f is stored factor by factor, but a sparse face reads it chain by chain, so
	// the columns that such faces have needed are kept side by side.
	slot    []int32 // one more than a chain's place in columns, or zero
	columns []float64

	exposure []float64 // scale·fu
}

func (b *lowRank) shape() (order, factors int) { return len(b.d), b.f.Rows }
func (b *lowRank) covers(chain int32) bool     { return uint(chain) < uint(len(b.d)) }

// sparse reports whether so few chains are better read by their own columns.
func (b *lowRank) sparse(chains []int32) bool {
	return sparseShare*len(chains)*(b.f.Rows+columnCost) < len(b.d)*(b.f.Rows+columnCost/4)
}

func (b *lowRank) specific(chain int32) float64 {
	if !b.covers(chain) {
		return 0
	}
	return b.scale * b.d[chain]
}

func (b *lowRank) column(i int32) []float64 {
	if b.slot == nil {
		b.slot = make([]int32, len(b.d))
	}
	k := b.f.Rows
	if b.slot[i] == 0 && k > 0 {
		used := len(b.columns)
		b.columns = extended(b.columns, k)
		for r := range k {
			b.columns[used+r] = b.f.Data[r*b.f.Stride+int(i)]
		}
		b.slot[i] = int32(len(b.columns) / k)
	}
	end := int(b.slot[i]) * k
	return b.columns[end-k : end]
}

func (b *lowRank) trace() float64 {
	sum := floats.Sum(b.d)
	for r := range b.f.Rows {
		sum += cblas.Dot(cblas.Row(b.f, r), cblas.Row(b.f, r))
	}
	return b.scale * sum
}

func (b *lowRank) addProduct(dst, u []float64, support []int32, everywhere bool) {
	b.exposure = scratch.Zeroed(b.exposure, b.f.Rows)
	if !b.sparse(support) {
		cblas.Gemv(blas.NoTrans, b.scale, b.f, u, 0, b.exposure)
		cblas.Gemv(blas.Trans, 1, b.f, b.exposure, 1, dst)
		dst, u = dst[:len(b.d)], u[:len(b.d)]
		for i, d := range b.d {
			dst[i] += b.scale * d * u[i]
		}
		return
	}
	for _, i := range support {
		if b.covers(i) && u[i] != 0 {
			dst[i] += b.scale * b.d[i] * u[i]
			cblas.Axpy(b.scale*u[i], b.column(i), b.exposure)
		}
	}
	if everywhere {
		cblas.Gemv(blas.Trans, 1, b.f, b.exposure, 1, dst)
		return
	}
	for _, i := range support {
		if b.covers(i) {
			dst[i] += cblas.Dot(b.column(i), b.exposure)
		}
	}
}

func (b *lowRank) loadings(dst blas64.General, chains []int32, work *workspace) {
	k, root := b.f.Rows, math.Sqrt(b.scale)
	if k == 0 || len(chains) == 0 {
		return
	}
	if !b.sparse(chains) {
		for r := range k {
			from, to := cblas.Row(b.f, r), cblas.Row(dst, r)[:len(chains)]
			for p, i := range chains {
				if to[p] = 0; uint(i) < uint(len(from)) {
					to[p] = root * from[i]
				}
			}
		}
		return
	}
	columns := work.matrix(1, len(chains), k)
	for p, i := range chains {
		if b.covers(i) {
			copy(cblas.Row(columns, p), b.column(i))
		} else {
			clear(cblas.Row(columns, p))
		}
	}
	cblas.Scale(root, columns.Data)
	simd.Transpose(len(chains), k, columns.Data, k, dst.Data, dst.Stride)
}

func (b *lowRank) addRest(dst blas64.General, chains []int32) {
	for p, i := range chains {
		dst.Data[p*dst.Stride+p] += b.specific(i)
	}
}
