// Package structure finds the structure of a problem from the entries of its
// matrices, so that no engine need care how they were stored.
//
// [Simplify] gives each matrix the most specific type that its entries allow.
// [InStages] also finds stages that are hidden by the order of the unknowns, or of
// the rows of D.
package structure

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// A product costs about ten times as much per stored entry in sparse form. A matrix
// changes form only where that gains by a good margin, as it takes a copy.
const sparseShare, denseShare = 0.05, 0.3

// zeroRun is the number of entries of a dense row that are tested for zero at once.
const zeroRun = 64

// Simplify replaces the matrices of d by equal ones of more specific types.
func Simplify(d *model.Data) {
	d.D, d.A, d.G = differences(d.D), sparsest(d.A), sparsest(d.G)
	if f, ok := d.Loss.(*loss.Quadratic); ok {
		width := 0
		if chains, ok := d.D.(*linalg.Difference); ok {
			width = chains.Stride()
		}
		d.Loss = &loss.Quadratic{Q: hessian(f.Q, width), Scale: f.Scale}
	} else if f, ok := loss.SamplesOf(d.Loss); ok && f.X != nil {
		f.X = design(f.X)
		d.Loss = &f
	}
}

// sparsest returns a dense matrix that is nearly all zeros as a CSR.
func sparsest(op linalg.Operator) linalg.Operator {
	dense, ok := op.(*linalg.Dense)
	if !ok || looksFull(dense.RawMatrix()) {
		return op
	}
	m := dense.RawMatrix()
	most := int(sparseShare * float64(m.Rows) * float64(m.Cols))
	var rows, cols []int
	var vals []float64
	for i := range m.Rows {
		row := cblas.Row(m, i)
		for first := 0; first < len(row); first += zeroRun {
			run := row[first:min(first+zeroRun, len(row))]
			if simd.MaxAbs(run) == 0 {
				continue
			}
			for k, v := range run {
				if v != 0 {
					rows, cols, vals = append(rows, i), append(cols, first+k), append(vals, v)
				}
			}
		}
		if len(vals) > most {
			return op
		}
	}
	s, _ := linalg.NewTriplets(m.Rows, m.Cols, rows, cols, vals) // in range by construction
	return s
}

// looksFull reports whether over a quarter of a few scattered entries are not zero.
func looksFull(m blas64.General) bool {
	const samples = 32
	var count int
	for k := 0; k < samples && m.Rows*m.Cols > 0; k++ {
		if m.Data[k*m.Rows/samples*m.Stride+k*13%samples*m.Cols/samples] != 0 {
			count++
		}
	}
	return count > samples/4
}

// differences returns d as a Difference if it is one.
func differences(d linalg.Operator) linalg.Operator {
	d = sparsest(d)
	rows, n := d.Dims()
	switch d.(type) {
	case *linalg.CSR, *linalg.Graph, *linalg.Dense:
	default:
		return d
	}
	if rows == 0 || rows >= n {
		return d
	}
	entries, stride := linalg.ToCSR(d), n-rows
	for k := range rows {
		cols, vals := entries.Row(k)
		if len(cols) != 2 || cols[0] != k || cols[1] != k+stride || vals[0] != -1 || vals[1] != 1 {
			return d
		}
	}
	chains, _ := linalg.NewDifference(n, stride) // The stride is from 1 to n.
	return chains
}

// design returns the X of a loss of samples, which is nil for the identity.
func design(x linalg.Operator) linalg.Operator {
	x = sparsest(x)
	if s, ok := x.(*linalg.CSR); ok {
		r, c := s.Dims()
		if r == c && isDiagonal(s, 0, r) {
			x = block(s, 0, r)
		} else if float64(s.NNZ()) > denseShare*float64(r)*float64(c) {
			x = written(s, 0, r, c)
		}
	}
	if d, ok := x.(*linalg.Diagonal); ok && !slices.ContainsFunc(d.Diag(), func(v float64) bool { return v != 1 }) {
		return nil
	}
	return x
}

func isDiagonal(s *linalg.CSR, first, end int) bool {
	for i := first; i < end; i++ {
		if cols, _ := s.Row(i); len(cols) > 1 || len(cols) == 1 && cols[0] != i {
			return false
		}
	}
	return true
}

// block returns the rows and columns of s from first to end, which no other entry of
// those rows lies outside.
func block(s *linalg.CSR, first, end int) linalg.Operator {
	if !isDiagonal(s, first, end) {
		return written(s, first, end, end)
	}
	d := make([]float64, end-first)
	for i := range d {
		_, vals := s.Row(first + i)
		copy(d[i:], vals)
	}
	diagonal, _ := linalg.NewDiagonal(d) // Any length will do.
	return diagonal
}

// written returns the rows of s from first to endRow, and its columns from first to endCol.
func written(s *linalg.CSR, first, endRow, endCol int) *linalg.Dense {
	m := mat.NewDense(endRow-first, endCol-first, nil)
	for i := first; i < endRow; i++ {
		row := m.RawRowView(i - first)
		cols, vals := s.Row(i)
		for k, j := range cols {
			row[j-first] = vals[k]
		}
	}
	dense, _ := linalg.NewDense(m) // It is not nil.
	return dense
}
