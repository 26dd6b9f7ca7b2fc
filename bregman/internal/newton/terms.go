package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/bregman/internal/model"
)

type matrix = model.Entries

// denseRows is a dense matrix seen as a matrix.
type denseRows struct {
	blas64.General
	all []int
}

func newDenseRows(m blas64.General) *denseRows {
	return &denseRows{m, indices(m.Cols)}
}

func (d *denseRows) Dims() (r, c int)             { return d.Rows, d.Cols }
func (d *denseRows) Row(i int) ([]int, []float64) { return d.all, d.Data[i*d.Stride:][:d.Cols] }

// A term is a positive semidefinite summand of the Newton matrix.
type term interface {
	// entries bounds the number of entries that declare adds.
	entries() int
	// declare adds the places of the term's entries to l.
	declare(l *layout)
	// assemble adds its k-th declared entry to values[slots[k]].
	assemble(values []float64, slots []int32)
	// addDiagonal adds its diagonal to dst.
	addDiagonal(dst []float64)
}

// symmetric is the term scale·M, in the rows and columns from offset on.
type symmetric struct {
	m      matrix
	offset int
	scale  float64
}

// upper returns the part of row i from the diagonal on.
func (s symmetric) upper(i int) ([]int, []float64) {
	cols, vals := s.m.Row(i)
	k, _ := slices.BinarySearch(cols, i)
	return cols[k:], vals[k:]
}

func (s symmetric) entries() (count int) {
	n, _ := s.m.Dims()
	for i := range n {
		cols, _ := s.upper(i)
		count += len(cols)
	}
	return count
}

func (s symmetric) declare(l *layout) {
	n, _ := s.m.Dims()
	for i := range n {
		cols, _ := s.upper(i)
		for _, j := range cols {
			l.add(s.offset+i, s.offset+j)
		}
	}
}

func (s symmetric) assemble(values []float64, slots []int32) {
	n, _ := s.m.Dims()
	for i := range n {
		_, vals := s.upper(i)
		for k, v := range vals {
			values[slots[k]] += s.scale * v
		}
		slots = slots[len(vals):]
	}
}

func (s symmetric) addDiagonal(dst []float64) {
	n, _ := s.m.Dims()
	for i := range n {
		if cols, vals := s.upper(i); len(cols) > 0 && cols[0] == i {
			dst[s.offset+i] += s.scale * max(vals[0], 0)
		}
	}
}

// squares is the term Σ wᵢmᵢmᵢᵀ over the rows mᵢ of M, in the rows and columns
// from offset on. The outer product of a long row would be dense, so a row of more than short entries
// borders the matrix instead, with √wᵢ·mᵢ beside a diagonal entry of -1: the sum
// is then a Schur complement, which the ordering is free not to form.
type squares struct {
	m       matrix
	offset  int
	weights []float64
	short   int
}

func (s squares) entries() (count int) {
	for i := range s.weights {
		if cols, _ := s.m.Row(i); len(cols) > s.short {
			count += len(cols)
		} else {
			count += len(cols) * (len(cols) + 1) / 2
		}
	}
	return count
}

func (s squares) declare(l *layout) {
	for i := range s.weights {
		cols, _ := s.m.Row(i)
		if len(cols) > s.short {
			border := l.grow()
			for _, j := range cols {
				l.add(s.offset+j, border)
			}
			continue
		}
		for k, a := range cols {
			for _, b := range cols[k:] {
				l.add(s.offset+a, s.offset+b)
			}
		}
	}
}

func (s squares) assemble(values []float64, slots []int32) {
	next := 0
	for i, w := range s.weights {
		_, vals := s.m.Row(i)
		if len(vals) > s.short {
			root := math.Sqrt(w)
			for _, v := range vals {
				values[slots[next]] += root * v
				next++
			}
			continue
		}
		for k, a := range vals {
			for _, b := range vals[k:] {
				values[slots[next]] += w * a * b
				next++
			}
		}
	}
}

func (s squares) addDiagonal(dst []float64) {
	dst = dst[s.offset:]
	for i, w := range s.weights {
		if w == 0 {
			continue
		}
		cols, vals := s.m.Row(i)
		for k, j := range cols {
			dst[j] += w * vals[k] * vals[k]
		}
	}
}

// diagonal is the term scale·diag(d), in the rows and columns from offset on.
type diagonal struct {
	d      []float64
	offset int
	scale  float64
}

func (d diagonal) entries() int { return len(d.d) }

func (d diagonal) declare(l *layout) {
	for i := range d.d {
		l.add(d.offset+i, d.offset+i)
	}
}

func (d diagonal) assemble(values []float64, slots []int32) {
	for i, v := range d.d {
		values[slots[i]] += d.scale * v
	}
}

func (d diagonal) addDiagonal(dst []float64) {
	for i, v := range d.d {
		dst[d.offset+i] += d.scale * max(v, 0)
	}
}
