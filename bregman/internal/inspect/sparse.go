package inspect

import (
	"errors"
	"math"

	"github.com/sbsa/sbsa/internal/ldl"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// A sparse Hessian whose factor would cost more than this is tested as a
// matrix-free one.
const (
	maxFill  = 2e7
	maxFlops = 2e10
)

func (c *checker) sparse(q *linalg.CSR) (linalg.Operator, error) {
	q, err := sparseSymmetricPart(q)
	if err != nil {
		return nil, err
	}
	n, _ := q.Dims()
	pattern := ldl.Pattern{Indptr: make([]int, 1, n+1)}
	var values []float64
	shift, dominant := make([]float64, n), true
	for i := range n {
		cols, vals := q.Row(i)
		var diagonal, others float64
		for k, j := range cols {
			if j == i {
				diagonal = vals[k]
			} else {
				others += math.Abs(vals[k])
			}
		}
		shift[i] = c.shift(i, diagonal)
		dominant = dominant && diagonal+shift[i] >= others
		pattern.Indices, values = append(pattern.Indices, cols...), append(values, vals...)
		pattern.Indptr = append(pattern.Indptr, len(values))
	}
	if dominant { // Gershgorin's discs lie to the right of zero.
		return q, nil
	}
	opts := ldl.Options{MaxFill: maxFill, Stop: func() bool { return c.stop() != nil }}
	err = ldl.CheckDefinite(pattern, values, shift, opts, maxFlops)
	switch {
	case errors.Is(err, ldl.ErrFill):
		return q, c.matrixFree(q)
	case errors.Is(err, ldl.ErrPivot):
		return nil, ErrIndefinite
	case errors.Is(err, ldl.ErrStopped):
		return nil, c.stop()
	}
	return q, err
}

// sparseSymmetricPart returns (Q + Qᵀ)/2, if Q is that near to it.
func sparseSymmetricPart(q *linalg.CSR) (*linalg.CSR, error) {
	n, _ := q.Dims()
	var largest float64
	for i := range n {
		_, vals := q.Row(i)
		largest = max(largest, simd.MaxAbs(vals))
	}
	transpose, symmetric := q.Transpose(), true
	mirror := make([]float64, n) // row i of Qᵀ, spread out
	for i := range n {
		mirrorCols, mirrorVals := transpose.Row(i)
		for k, j := range mirrorCols {
			mirror[j] = mirrorVals[k]
		}
		cols, vals := q.Row(i)
		for k, j := range cols {
			if math.Abs(vals[k]-mirror[j]) > ownShift*largest {
				return nil, asymmetric(i, j, vals[k], mirror[j])
			}
			symmetric = symmetric && vals[k] == mirror[j]
		}
		for _, j := range mirrorCols {
			mirror[j] = 0
		}
	}
	if symmetric {
		return q, nil
	}
	var rows, cols []int
	var halves []float64
	for i := range n {
		index, vals := q.Row(i)
		for k, j := range index {
			rows, cols, halves = append(rows, i, j), append(cols, j, i), append(halves, vals[k]/2, vals[k]/2)
		}
	}
	return linalg.NewTriplets(n, n, rows, cols, halves)
}
