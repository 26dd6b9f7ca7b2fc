package linalg

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// At returns entry (i, j). With T it makes a CSR a [mat.Matrix], which [FromMatrix]
// returns as it is.
func (s *CSR) At(i, j int) float64 {
	if j < 0 || j >= s.cols {
		panic(mat.ErrColAccess)
	}
	cols, vals := s.Row(i)
	if k, found := slices.BinarySearch(cols, j); found {
		return vals[k]
	}
	return 0
}

// T returns a view of Mᵀ.
func (s *CSR) T() mat.Matrix { return mat.Transpose{Matrix: s} }

// isCanonical reports whether arrays with a valid indptr are those of a CSR with c
// columns already, which spares two sorts.
func isCanonical(c int, indptr, indices []int, data []float64) bool {
	if len(indices) != len(data) {
		return false
	}
	for i, end := range indptr[1:] {
		last := -1
		for k := indptr[i]; k < end; k++ {
			if indices[k] <= last || data[k] == 0 {
				return false
			}
			last = indices[k]
		}
		if last >= c {
			return false
		}
	}
	return true
}
