package model

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

const (
	// MaxProbed is the most columns of a matrix-free operator whose entries are found by products.
	MaxProbed = 512
	// BorrowedShare is the part of another unknown's curvature that counts as rounding.
	BorrowedShare = 1e-13
	// leastEntry is the share of a row's largest entry below which another may be rounding. It
	// would make the curvature of its unknown look huge, and all the others' negligible.
	leastEntry = 1e-8
)

// Entries gives those of a matrix by rows, in the order of their columns.
type Entries interface {
	Dims() (r, c int)
	Row(i int) (cols []int, vals []float64)
}

// RoundedCurvature returns, given the diagonal of ∇²f, the size up to which each entry of
// it is a rounding error of zero. The variance of a riskless asset has nothing of its own
// to be small beside, so it borrows that of the unknowns with which it shares a row of one
// of the matrices. Their entries in that row convert the units, unless they are below the given
// share of its largest.
func RoundedCurvature(diagonal []float64, share float64, matrices ...Entries) []float64 {
	rounded := make([]float64, len(diagonal))
	for _, m := range matrices {
		rows, _ := m.Dims()
		for i := range rows {
			cols, vals := m.Row(i)
			most, least := 0.0, share*simd.MaxAbs(vals)
			for k, j := range cols {
				if math.Abs(vals[k]) > least {
					most = max(most, diagonal[j]/(vals[k]*vals[k]))
				}
			}
			for k, j := range cols {
				rounded[j] = max(rounded[j], simd.FiniteOrZero(BorrowedShare*most*vals[k]*vals[k]))
			}
		}
	}
	return rounded
}

// RealCurvature returns the diagonal with zeros for its rounding errors, and the size of those.
func RealCurvature(diagonal []float64, matrices ...Entries) (h, rounded []float64) {
	h, rounded = slices.Clone(diagonal), RoundedCurvature(diagonal, leastEntry, matrices...)
	for j := range h {
		if h[j] <= rounded[j] {
			h[j] = 0
		} else {
			rounded[j] = 0
		}
	}
	return h, rounded
}

// AddDiagonal adds scale times the diagonal of q to dst, as far as it can be read.
func AddDiagonal(dst []float64, q linalg.Operator, scale float64) {
	switch q := q.(type) {
	case *linalg.Dense:
		for j := range dst {
			dst[j] += scale * cblas.Row(q.RawMatrix(), j)[j]
		}
	case *linalg.LowRank:
		cblas.Axpy(scale, q.Diag(), dst)
		for k := range q.Factors().Rows {
			for j, v := range cblas.Row(q.Factors(), k) {
				dst[j] += scale * v * v
			}
		}
	case *linalg.Sum:
		for _, term := range q.Terms() {
			AddDiagonal(dst, term, scale)
		}
	case *linalg.BlockDiagonal:
		for _, block := range q.Blocks() {
			r, c := block.Dims()
			if r != c {
				return
			}
			AddDiagonal(dst[:r], block, scale)
			dst = dst[r:]
		}
	default:
		if !Explicit(q) && len(dst) > MaxProbed {
			return
		}
		entries := linalg.ToCSR(q)
		for i := range dst {
			cols, vals := entries.Row(i)
			if k, ok := slices.BinarySearch(cols, i); ok {
				dst[i] += scale * vals[k]
			}
		}
	}
}
