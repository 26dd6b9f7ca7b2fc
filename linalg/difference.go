package linalg

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Difference takes first differences along chains: row i is x[i+stride] - x[i].
//
// With stride 1 the vector is one chain. With a larger stride it is that many
// interleaved chains, such as the assets of a portfolio stored period by period.
type Difference struct {
	n, stride int
}

// NewDifference returns the differences of a vector of length n. It has
// n - stride rows, so none when the chains have one entry each.
func NewDifference(n, stride int) (*Difference, error) {
	if stride < 1 || stride > n {
		return nil, fmt.Errorf("linalg: stride %d is not between 1 and the length %d", stride, n)
	}
	return &Difference{n, stride}, nil
}

// Dims returns the number of rows and columns.
func (d *Difference) Dims() (r, c int) { return d.n - d.stride, d.n }

// Apply sets dst = Mx.
func (d *Difference) Apply(dst, x []float64) {
	mustFit(d, dst, x)
	floats.SubTo(dst, x[d.stride:], x[:len(dst)])
}

// ApplyT sets dst = Mᵀx.
func (d *Difference) ApplyT(dst, x []float64) {
	mustFit(d, x, dst)
	clear(dst[:d.stride])
	copy(dst[d.stride:], x)
	floats.Sub(dst[:len(x)], x)
}

// Stride returns the distance between neighbours in a chain.
func (d *Difference) Stride() int { return d.stride }

func (d *Difference) appendRows(s *CSR, shift int) {
	s.grow(2 * (d.n - d.stride))
	for i := range d.n - d.stride {
		s.putDifference(shift+i, shift+i+d.stride, 1)
	}
}

// maxOrder is the highest order whose binomial coefficients are exact in a float64.
const maxOrder = 56

// NewHigherDifference returns the differences of the given order of a vector of
// length n. Order 2 has the rows x[i] - 2x[i+1] + x[i+2], and a penalty on them
// favours piecewise linear trends. There are no rows when n ≤ order.
func NewHigherDifference(n, order int) (*CSR, error) {
	if n < 1 || n > maxSize {
		return nil, fmt.Errorf("linalg: length %d is not between 1 and %d", n, maxSize)
	}
	if order < 1 || order > maxOrder {
		return nil, fmt.Errorf("linalg: order %d is not between 1 and %d", order, maxOrder)
	}
	stencil := make([]float64, order+1)
	stencil[0] = 1
	for k := 1; k <= order; k++ {
		for j := k; j > 0; j-- {
			stencil[j] = stencil[j-1] - stencil[j]
		}
		stencil[0] = -stencil[0]
	}
	rows := max(n-order, 0)
	s := emptyCSR(rows, n)
	s.grow(rows * len(stencil))
	for i := range rows {
		s.putAll(i, stencil)
		s.endRow()
	}
	return s, nil
}

// NewDividedDifference is [NewHigherDifference] for a vector whose entries lie at
// the given positions, which must rise. Order 2 takes the changes of slope, order 3
// those of the second derivative, and so on; order 1 is the same at any positions.
//
// Row i is the divided difference over the entries i to i+order, times
// (order-1)!·(positions[i+order] - positions[i]). Positions one apart give
// NewHigherDifference's matrix.
func NewDividedDifference(positions []float64, order int) (*CSR, error) {
	s, err := NewHigherDifference(len(positions), order)
	if err != nil {
		return nil, err
	}
	for i, x := range positions {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("linalg: position %d is %v", i, x)
		}
		if i > 0 && x <= positions[i-1] {
			return nil, fmt.Errorf("linalg: position %d is %v, not above the %v before it", i, x, positions[i-1])
		}
	}
	for i := range len(positions) - order {
		x := positions[i : i+order+1]
		_, row := s.Row(i)
		for j := range row {
			above, below := x[order]-x[0], 1.0
			for l := range x {
				if l != j {
					below *= x[j] - x[l]
				}
				if 1 < l && l < order {
					above *= float64(l)
				}
			}
			if row[j] = above / below; row[j] == 0 || !(math.Abs(row[j]) <= math.MaxFloat64) {
				return nil, fmt.Errorf("linalg: the gaps after position %d are too large or too small for differences of order %d", i, order)
			}
		}
	}
	return s, nil
}
