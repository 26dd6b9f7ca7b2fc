package linalg

import "slices"

// ToCSR returns the nonzero entries of op, or op itself if it is a [CSR].
//
// It multiplies a [LowRank], a [Product] and a [Kronecker] out. A [Transform], or
// an operator from outside this package, costs one product for each of its rows
// or columns, whichever are fewer.
func ToCSR(op Operator) *CSR {
	if s, ok := op.(*CSR); ok {
		return s
	}
	s := emptyCSR(op.Dims())
	appendRows(s, op, 0)
	return s
}

// appendRows adds the rows of op to s, with their columns shifted to the right.
// The switch is on concrete types, since a caller's type that embeds one of
// ours would inherit its method along with a different matrix.
func appendRows(s *CSR, op Operator, shift int) {
	switch op := op.(type) {
	case *CSR:
		op.appendRows(s, shift)
	case *Dense:
		op.appendRows(s, shift)
	case *Diagonal:
		op.appendRows(s, shift)
	case *LowRank:
		op.appendRows(s, shift)
	case *BlockDiagonal:
		op.appendRows(s, shift)
	case *BlockBidiagonal:
		op.appendRows(s, shift)
	case *Difference:
		op.appendRows(s, shift)
	case *Grid:
		op.appendRows(s, shift)
	case *Graph:
		op.appendRows(s, shift)
	case *Sum:
		op.appendRows(s, shift)
	case *Selection:
		op.appendRows(s, shift)
	case *Stack:
		op.appendRows(s, shift)
	case *Product:
		op.appendRows(s, shift)
	case *Kronecker:
		op.appendRows(s, shift)
	case *Convolution:
		op.appendRows(s, shift)
	default:
		appendProbed(s, op, shift)
	}
}

// appendProbed is appendRows by products with unit vectors.
func appendProbed(s *CSR, op Operator, shift int) {
	if r, c := op.Dims(); r <= c {
		probe(r, c, op.ApplyT).appendRows(s, shift)
	} else {
		probe(c, r, op.Apply).Transpose().appendRows(s, shift)
	}
}

// mostEntries bounds the number of nonzero entries of op, without finding them.
func mostEntries(op Operator) float64 {
	r, c := op.Dims()
	var parts []Operator
	switch op := op.(type) {
	case *CSR:
		return float64(op.NNZ())
	case *Diagonal, *Selection:
		return float64(r)
	case *Difference, *Grid, *Graph:
		return 2 * float64(r)
	case *BlockBidiagonal:
		return 2 * float64(c)
	case *Convolution:
		return float64(r) * float64(min(c, op.kernel.taps()))
	case *Kronecker:
		return mostEntries(op.left) * mostEntries(op.right)
	case *BlockDiagonal:
		parts = op.blocks
	case *Stack:
		parts = op.blocks
	case *Sum:
		parts = op.terms
	default:
		return float64(r) * float64(c)
	}
	sum := 0.0
	for _, part := range parts {
		sum += mostEntries(part)
	}
	return sum
}

// probe returns the r×c matrix whose row i is the image of the unit vector eᵢ.
func probe(r, c int, apply func(dst, x []float64)) *CSR {
	s := emptyCSR(r, c)
	if r == 0 {
		return s
	}
	unit, image := make([]float64, r), make([]float64, c)
	for i := range unit {
		unit[i] = 1
		apply(image, unit)
		unit[i] = 0
		s.putAll(0, image)
		s.endRow()
	}
	return s
}

func (s *CSR) appendRows(dst *CSR, shift int) {
	dst.grow(s.NNZ())
	for i := range len(s.start) - 1 {
		cols, vals := s.Row(i)
		for k, j := range cols {
			dst.put(shift+j, vals[k])
		}
		dst.endRow()
	}
}

// emptyCSR starts a matrix whose r rows are then written in order, left to right.
func emptyCSR(r, c int) *CSR {
	return &CSR{cols: c, start: make([]int, 1, r+1)}
}

func (s *CSR) grow(entries int) {
	s.index, s.value = slices.Grow(s.index, entries), slices.Grow(s.value, entries)
}

func (s *CSR) put(j int, v float64) {
	if v != 0 {
		s.index, s.value = append(s.index, j), append(s.value, v)
	}
}

func (s *CSR) putAll(first int, vals []float64) {
	index, value := s.index, s.value // Locals spare the loop its write barriers.
	for k, v := range vals {
		if v != 0 {
			index, value = append(index, first+k), append(value, v)
		}
	}
	s.index, s.value = index, value
}

func (s *CSR) endRow() { s.start = append(s.start, len(s.value)) }

// putDifference writes the whole row weight·(x[to] - x[from]).
func (s *CSR) putDifference(from, to int, weight float64) {
	if from > to {
		from, to, weight = to, from, -weight
	}
	s.put(from, -weight)
	s.put(to, weight)
	s.endRow()
}

// A rowSum adds up the entries of a row, which may come in any order.
type rowSum struct {
	value []float64
	used  []bool
	cols  []int
}

func newRowSum(cols int) *rowSum {
	return &rowSum{value: make([]float64, cols), used: make([]bool, cols)}
}

func (r *rowSum) add(j int, v float64) {
	if !r.used[j] {
		r.used[j], r.cols = true, append(r.cols, j)
	}
	r.value[j] += v
}

// moveTo writes the sum as a whole row of s, and starts afresh.
func (r *rowSum) moveTo(s *CSR, shift int) {
	slices.Sort(r.cols)
	for _, j := range r.cols {
		s.put(shift+j, r.value[j])
		r.value[j], r.used[j] = 0, false
	}
	s.endRow()
	r.cols = r.cols[:0]
}
