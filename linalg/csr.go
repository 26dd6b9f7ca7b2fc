package linalg

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
)

// CSR is a sparse matrix in compressed sparse row form. Each row holds its
// nonzero entries once, in the order of their columns.
type CSR struct {
	cols  int
	start []int // row i is [start[i], start[i+1])
	index []int
	value []float64
}

// NewCSR returns the r×c matrix whose row i has the entries
// data[indptr[i]:indptr[i+1]], in the columns that indices gives. It copies its
// arguments. A row may be in any order, and entries in the same place add up.
func NewCSR(r, c int, indptr, indices []int, data []float64) (*CSR, error) {
	if err := checkIndptr(indptr, r, "row", len(data)); err != nil {
		return nil, err
	}
	if checkSize(r, c) == nil && isCanonical(c, indptr, indices, data) {
		return &CSR{c, slices.Clone(indptr), slices.Clone(indices), slices.Clone(data)}, nil
	}
	return NewTriplets(r, c, expand(indptr), indices, data)
}

// checkIndptr checks the offsets of n rows or columns, as line names them.
func checkIndptr(indptr []int, n int, line string, entries int) error {
	if n < 0 || len(indptr) != n+1 {
		return fmt.Errorf("linalg: indptr has %d entries for %d %ss", len(indptr), n, line)
	}
	if indptr[0] != 0 || indptr[n] != entries {
		return fmt.Errorf("linalg: indptr runs from %d to %d, not from 0 to the %d entries", indptr[0], indptr[n], entries)
	}
	for i := range n {
		if indptr[i] > indptr[i+1] {
			return fmt.Errorf("linalg: indptr falls from %d to %d at %s %d", indptr[i], indptr[i+1], line, i)
		}
	}
	return nil
}

// maxSize is the most rows or columns of a stored matrix: BLAS counts in 32 bits.
const maxSize = math.MaxInt32

func checkSize(r, c int) error {
	if min(r, c) < 0 || max(r, c) > maxSize {
		return fmt.Errorf("linalg: the size %d×%d is negative, or above the limit of %d a side", r, c, maxSize)
	}
	return nil
}

// expand returns the row of each entry.
func expand(start []int) []int {
	rows := make([]int, start[len(start)-1])
	for i, hi := range start[1:] {
		for k := start[i]; k < hi; k++ {
			rows[k] = i
		}
	}
	return rows
}

// NewTriplets returns the r×c matrix with vals[k] in row rows[k] and column
// cols[k]. It copies its arguments. They may be in any order, and entries in
// the same place add up.
func NewTriplets(r, c int, rows, cols []int, vals []float64) (*CSR, error) {
	if err := checkSize(r, c); err != nil {
		return nil, err
	}
	if len(rows) != len(vals) || len(cols) != len(vals) {
		return nil, fmt.Errorf("linalg: %d row indices and %d column indices for %d entries", len(rows), len(cols), len(vals))
	}
	for k, i := range rows {
		if j := cols[k]; i < 0 || i >= r || j < 0 || j >= c {
			return nil, fmt.Errorf("linalg: entry %d is at (%d, %d), outside the %d×%d matrix", k, i, j, r, c)
		}
	}
	return sorted(r, c, rows, cols, vals), nil
}

// sorted is NewTriplets for indices that are known to be in range.
func sorted(r, c int, rows, cols []int, vals []float64) *CSR {
	s := bucket(r, c, rows, cols, vals)
	for i := range r {
		if cols, _ := s.Row(i); !slices.IsSorted(cols) {
			s = s.Transpose().Transpose()
			break
		}
	}
	s.merge()
	return s
}

// bucket sorts triplets by row, and keeps their order within a row.
func bucket(r, c int, rows, cols []int, vals []float64) *CSR {
	s := &CSR{c, make([]int, r+1), make([]int, len(vals)), make([]float64, len(vals))}
	for _, i := range rows {
		s.start[i+1]++
	}
	for i := range r {
		s.start[i+1] += s.start[i]
	}
	next := slices.Clone(s.start)
	for k, i := range rows {
		s.index[next[i]], s.value[next[i]] = cols[k], vals[k]
		next[i]++
	}
	return s
}

// merge adds up the neighbouring entries that share a place, and drops zeros.
func (s *CSR) merge() {
	kept, k := 0, 0
	for i, hi := range s.start[1:] {
		for k < hi {
			j, sum := s.index[k], 0.0
			for ; k < hi && s.index[k] == j; k++ {
				sum += s.value[k]
			}
			if sum != 0 {
				s.index[kept], s.value[kept] = j, sum
				kept++
			}
		}
		s.start[i+1] = kept
	}
	s.index, s.value = s.index[:kept], s.value[:kept]
}

// Dims returns the number of rows and columns.
func (s *CSR) Dims() (r, c int) { return len(s.start) - 1, s.cols }

// Row returns the columns and values of the nonzero entries of row i.
func (s *CSR) Row(i int) (cols []int, vals []float64) {
	lo, hi := s.start[i], s.start[i+1]
	return s.index[lo:hi:hi], s.value[lo:hi:hi]
}

// NNZ returns the number of nonzero entries.
func (s *CSR) NNZ() int { return len(s.value) }

// Transpose returns Mᵀ as a new matrix.
func (s *CSR) Transpose() *CSR {
	return bucket(s.cols, len(s.start)-1, s.index, expand(s.start), s.value)
}

// dense writes the zeros out.
func (s *CSR) dense() blas64.General {
	r, c := s.Dims()
	m := blas64.General{Rows: r, Cols: c, Stride: c, Data: make([]float64, r*c)}
	for i := range r {
		cols, vals := s.Row(i)
		for k, j := range cols {
			m.Data[i*c+j] = vals[k]
		}
	}
	return m
}

// Apply sets dst = Mx.
func (s *CSR) Apply(dst, x []float64) {
	mustFit(s, dst, x)
	for i := range dst {
		cols, vals := s.Row(i)
		var sum float64
		for k, j := range cols {
			sum += vals[k] * x[j]
		}
		dst[i] = sum
	}
}

// ApplyT sets dst = Mᵀx.
func (s *CSR) ApplyT(dst, x []float64) {
	mustFit(s, x, dst)
	clear(dst)
	for i, xi := range x {
		if xi == 0 { // as most multipliers are
			continue
		}
		cols, vals := s.Row(i)
		for k, j := range cols {
			dst[j] += vals[k] * xi
		}
	}
}
