package inspect

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/ldl"
	"github.com/sbsa/sbsa/internal/scratch"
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
	if c.passesByBlocks(q) {
		return q, nil
	}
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

// Blocks returns the groups of unknowns that q couples, in whatever order they lie.
func Blocks(q *linalg.CSR) *face.Partition {
	n, _ := q.Dims()
	blocks := new(face.Partition)
	blocks.Reset(n)
	for i := range n {
		cols, _ := q.Row(i)
		root := blocks.Root(int32(i))
		for _, j := range cols {
			if blocks.Root(int32(j)) != root {
				blocks.Join(root, int32(j))
				root = blocks.Root(root)
			}
		}
	}
	return blocks
}

// passesByBlocks reports whether q is made of blocks that are at least half full, and
// that pass as they are. The dense test is several times the faster.
func (c *checker) passesByBlocks(q *linalg.CSR) bool {
	n, _ := q.Dims()
	blocks, members, place := Blocks(q), make([][]int, n), make([]int, n)
	var area int
	for i := range n {
		root := blocks.Root(int32(i))
		place[i], members[root] = len(members[root]), append(members[root], i)
		area += 2*place[i] + 1
	}
	if c.allowance != nil || area > 2*q.NNZ() {
		return false
	}
	var storage []float64
	for _, rows := range members {
		if len(rows) == 0 {
			continue
		}
		storage = scratch.Zeroed(storage, len(rows)*len(rows))
		for _, i := range rows {
			cols, vals := q.Row(i)
			for k, j := range cols {
				storage[place[i]*len(rows)+place[j]] = vals[k]
			}
		}
		block, _ := linalg.NewDense(mat.NewDense(len(rows), len(rows), storage)) // It is not nil.
		if symmetric, err := c.dense(block); err != nil || symmetric != block {
			return false
		}
	}
	return true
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
