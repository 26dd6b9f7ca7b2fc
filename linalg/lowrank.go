package linalg

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
)

// LowRank is the symmetric matrix diag(d) + FᵀF, where F has a row per factor.
// It is the covariance of a factor model, or of fewer samples than variables.
type LowRank struct {
	d []float64
	f blas64.General
}

// NewLowRank returns diag(d) + FᵀF for the k×n matrix F of factors. A nil d is
// zero. It copies d, and treats factors as [NewDense] does.
func NewLowRank(d []float64, factors mat.Matrix) (*LowRank, error) {
	f, err := NewDense(factors)
	if err != nil {
		return nil, err
	}
	if d == nil {
		d = make([]float64, f.m.Cols)
	}
	if len(d) != f.m.Cols {
		return nil, fmt.Errorf("linalg: the diagonal has %d entries but the factors have %d columns", len(d), f.m.Cols)
	}
	return &LowRank{slices.Clone(d), f.m}, nil
}

// Dims returns the number of rows and columns.
func (l *LowRank) Dims() (r, c int) { return len(l.d), len(l.d) }

// Apply sets dst = Mx.
func (l *LowRank) Apply(dst, x []float64) {
	mustFit(l, dst, x)
	floats.MulTo(dst, l.d, x)
	// A factor at a time needs no scratch vector, and reads F from memory once.
	for k := range l.f.Rows {
		f := cblas.Row(l.f, k)
		cblas.Axpy(cblas.Dot(f, x), f, dst)
	}
}

// ApplyT sets dst = Mᵀx.
func (l *LowRank) ApplyT(dst, x []float64) { l.Apply(dst, x) }

// Diag returns d.
func (l *LowRank) Diag() []float64 { return l.d }

// Factors returns F.
func (l *LowRank) Factors() blas64.General { return l.f }

// dense multiplies the factors out.
func (l *LowRank) dense() *Dense {
	n := len(l.d)
	m := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	cblas.Gemm(blas.Trans, blas.NoTrans, 1, l.f, l.f, 0, m)
	for i, v := range l.d {
		m.Data[i*n+i] += v
	}
	return &Dense{m}
}

func (l *LowRank) appendRows(s *CSR, shift int) { l.dense().appendRows(s, shift) }
