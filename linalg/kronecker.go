package linalg

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/simd"
)

// Kronecker is the matrix A ⊗ B, whose block (i, j) is aᵢⱼB.
//
// If a vector holds a matrix X in row-major order, the product holds AXBᵀ. So A acts
// down the columns of an image, and B along its rows.
type Kronecker struct {
	left, right Operator
	leftFirst   bool // Apply finds AX first, and not XBᵀ
	between     int  // the entries of that matrix
	spare       workspace
}

// NewKronecker returns a ⊗ b, for operators of any kind.
func NewKronecker(a, b Operator) (*Kronecker, error) {
	if a == nil || nilptr.In(a) {
		return nil, errors.New("linalg: the left factor is nil")
	}
	if b == nil || nilptr.In(b) {
		return nil, errors.New("linalg: the right factor is nil")
	}
	ra, ca := a.Dims()
	rb, cb := b.Dims()
	if float64(ra)*float64(rb) > maxSize || float64(ca)*float64(cb) > maxSize {
		return nil, fmt.Errorf("linalg: the Kronecker product of %d×%d and %d×%d is above the limit of %d a side", ra, ca, rb, cb, maxSize)
	}
	// A acts once on each column that it is given, and B on each row.
	costA, costB := mostEntries(a)+float64(ra+ca), mostEntries(b)+float64(rb+cb)
	k := &Kronecker{left: a, right: b, between: ca * rb}
	if float64(cb)*costA+float64(ra)*costB < float64(rb)*costA+float64(ca)*costB {
		k.leftFirst, k.between = true, ra*cb
	}
	k.spare.length = k.between
	if _, dense := a.(*Dense); !dense {
		k.spare.length += min(columnBatch, max(rb, cb)) * (ra + ca)
	}
	return k, nil
}

// Dims returns the number of rows and columns.
func (k *Kronecker) Dims() (r, c int) {
	ra, ca := k.left.Dims()
	rb, cb := k.right.Dims()
	return ra * rb, ca * cb
}

// Apply sets dst = Mx.
func (k *Kronecker) Apply(dst, x []float64) {
	mustFit(k, dst, x)
	k.multiply(false, dst, x)
}

// ApplyT sets dst = Mᵀx.
func (k *Kronecker) ApplyT(dst, x []float64) {
	mustFit(k, x, dst)
	k.multiply(true, dst, x)
}

// multiply takes the transposes in the opposite order, which costs the same.
func (k *Kronecker) multiply(transposed bool, dst, x []float64) {
	if len(dst) == 0 || len(x) == 0 {
		clear(dst)
		return
	}
	spare := k.spare.get()
	defer k.spare.put(spare)
	a, b := oriented{k.left, transposed}, oriented{k.right, transposed}
	between, work := (*spare)[:k.between], (*spare)[k.between:]
	if k.leftFirst != transposed {
		a.onColumns(between, x, work)
		b.onRows(dst, between)
	} else {
		b.onRows(between, x)
		a.onColumns(dst, between, work)
	}
}

// oriented is an operator or its transpose.
type oriented struct {
	op         Operator
	transposed bool
}

func (m oriented) dims() (r, c int) {
	if r, c = m.op.Dims(); m.transposed {
		return c, r
	}
	return r, c
}

func transposeIf(transposed bool) blas.Transpose {
	if transposed {
		return blas.Trans
	}
	return blas.NoTrans
}

func asMatrix(v []float64, cols int) blas64.General {
	return blas64.General{Rows: len(v) / cols, Cols: cols, Stride: cols, Data: v}
}

// onRows sets dst = XMᵀ.
func (m oriented) onRows(dst, x []float64) {
	r, c := m.dims()
	if d, ok := m.op.(*Dense); ok {
		cblas.Gemm(blas.NoTrans, transposeIf(!m.transposed), 1, asMatrix(x, c), d.m, 0, asMatrix(dst, r))
		return
	}
	for ; len(x) > 0; dst, x = dst[r:], x[c:] {
		if m.transposed {
			m.op.ApplyT(dst[:r:r], x[:c:c])
		} else {
			m.op.Apply(dst[:r:r], x[:c:c])
		}
	}
}

// columnBatch is the number of columns that are turned into rows at a time: enough
// to use whole cache lines, and few enough to stay in the cache.
const columnBatch = 16

// onColumns sets dst = MX.
func (m oriented) onColumns(dst, x, work []float64) {
	r, c := m.dims()
	width := len(x) / c
	if d, ok := m.op.(*Dense); ok {
		cblas.Gemm(transposeIf(m.transposed), blas.NoTrans, 1, d.m, asMatrix(x, width), 0, asMatrix(dst, width))
		return
	}
	for j := 0; j < width; j += columnBatch {
		n := min(columnBatch, width-j)
		in, out := work[:n*c], work[n*c:][:n*r]
		simd.Transpose(c, n, x[j:], width, in, c)
		m.onRows(out, in)
		simd.Transpose(n, r, out, r, dst[j:], width)
	}
}

// Factors returns A and B.
func (k *Kronecker) Factors() (a, b Operator) { return k.left, k.right }

func (k *Kronecker) appendRows(dst *CSR, shift int) {
	a, b := ToCSR(k.left), ToCSR(k.right)
	dst.grow(a.NNZ() * b.NNZ())
	for i := range len(a.start) - 1 {
		blocks, weights := a.Row(i)
		for l := range len(b.start) - 1 {
			cols, vals := b.Row(l)
			for p, block := range blocks {
				for q, j := range cols {
					dst.put(shift+block*b.cols+j, weights[p]*vals[q])
				}
			}
			dst.endRow()
		}
	}
}
