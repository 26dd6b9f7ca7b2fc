package linalg

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// Dense is a matrix that stores every entry.
type Dense struct {
	m blas64.General
}

// NewDense returns m as a dense operator.
//
// It shares the storage of a [mat.Dense], and of a [mat.SymDense] whose unused
// lower triangle mirrors the upper one, so m must not change while the operator
// is in use. Any other matrix is copied, and a sparse one is read as
// [FromMatrix] reads it.
func NewDense(m mat.Matrix) (*Dense, error) {
	op, err := structured(m)
	switch {
	case err != nil:
		return nil, err
	case op != nil:
		return &Dense{ToCSR(op).dense()}, nil
	}
	return denseOf(m), nil
}

// denseOf is NewDense for a checked matrix whose At can be trusted.
func denseOf(m mat.Matrix) *Dense {
	r, c := m.Dims()
	if r == 0 || c == 0 {
		return &Dense{blas64.General{Rows: r, Cols: c, Stride: c}}
	}
	switch m := m.(type) {
	case mat.RawMatrixer:
		return &Dense{m.RawMatrix()}
	case mat.RawSymmetricer:
		if s := m.RawSymmetric(); simd.Asymmetry(s.Data, s.N, s.Stride) == 0 {
			return &Dense{blas64.General{Rows: r, Cols: c, Stride: s.Stride, Data: s.Data}}
		}
	}
	return &Dense{mat.DenseCopyOf(m).RawMatrix()}
}

// Dims returns the number of rows and columns.
func (d *Dense) Dims() (r, c int) { return d.m.Rows, d.m.Cols }

// Apply sets dst = Mx.
func (d *Dense) Apply(dst, x []float64) {
	mustFit(d, dst, x)
	cblas.Gemv(blas.NoTrans, 1, d.m, x, 0, dst)
}

// ApplyT sets dst = Mᵀx.
func (d *Dense) ApplyT(dst, x []float64) {
	mustFit(d, x, dst)
	cblas.Gemv(blas.Trans, 1, d.m, x, 0, dst)
}

// RawMatrix returns the entries, row by row.
func (d *Dense) RawMatrix() blas64.General { return d.m }

func (d *Dense) appendRows(s *CSR, shift int) {
	for i := range d.m.Rows {
		s.putAll(shift, cblas.Row(d.m, i))
		s.endRow()
	}
}
