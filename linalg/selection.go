package linalg

import (
	"fmt"
	"slices"
)

// Selection picks entries of a vector. Its rows are rows of the identity.
type Selection struct {
	n    int
	keep []int
}

// NewSelection returns the matrix that takes x, of length n, to x[keep[0]],
// x[keep[1]] and so on. The indices may be in any order, and may repeat.
func NewSelection(n int, keep []int) (*Selection, error) {
	if err := checkSize(len(keep), n); err != nil {
		return nil, err
	}
	for k, j := range keep {
		if j < 0 || j >= n {
			return nil, fmt.Errorf("linalg: keep[%d] is %d, outside the %d entries", k, j, n)
		}
	}
	return &Selection{n, slices.Clone(keep)}, nil
}

// Dims returns the number of rows and columns.
func (s *Selection) Dims() (r, c int) { return len(s.keep), s.n }

// Apply sets dst = Mx.
func (s *Selection) Apply(dst, x []float64) {
	mustFit(s, dst, x)
	for k, j := range s.keep {
		dst[k] = x[j]
	}
}

// ApplyT sets dst = Mᵀx.
func (s *Selection) ApplyT(dst, x []float64) {
	mustFit(s, x, dst)
	clear(dst)
	for k, j := range s.keep {
		dst[j] += x[k]
	}
}

func (s *Selection) appendRows(dst *CSR, shift int) {
	dst.grow(len(s.keep))
	for _, j := range s.keep {
		dst.put(shift+j, 1)
		dst.endRow()
	}
}
