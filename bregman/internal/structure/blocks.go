package structure

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// hessian returns q as a diagonal, or by its dense blocks if they are full enough. If it
// has no entries between stages of the given width, those are its blocks.
func hessian(q linalg.Operator, width int) linalg.Operator {
	if blocks, ok := q.(*linalg.BlockDiagonal); ok {
		simpler := slices.Clone(blocks.Blocks())
		for j, b := range simpler {
			if r, c := b.Dims(); r == c {
				simpler[j] = hessian(b, r)
			}
		}
		q, _ = linalg.NewBlockDiagonal(simpler...) // None is nil.
		return q
	}
	if dense, ok := q.(*linalg.Dense); ok {
		if blocks := denseBlocks(dense, width); blocks != nil {
			return blocks
		}
	}
	s, ok := sparsest(q).(*linalg.CSR)
	if !ok {
		return q
	}
	n, _ := s.Dims()
	if isDiagonal(s, 0, n) {
		return block(s, 0, n)
	}
	ends := blockEnds(n, width, func(i int) (first, last int) {
		if cols, _ := s.Row(i); len(cols) > 0 {
			return cols[0], cols[len(cols)-1]
		}
		return i, i
	})
	var area float64
	for k, end := range ends[1:] {
		area += float64(end-ends[k]) * float64(end-ends[k])
	}
	if float64(s.NNZ()) < denseShare*area {
		return s
	}
	return byBlocks(ends, func(first, end int) linalg.Operator { return block(s, first, end) })
}

// denseBlocks returns q by its diagonal blocks, which share its storage, or nil if they
// are mostly zeros too.
func denseBlocks(q *linalg.Dense, width int) linalg.Operator {
	m := q.RawMatrix()
	if m.Rows == 0 || m.Data[m.Cols-1] != 0 && looksFull(m) {
		return q
	}
	ends := blockEnds(m.Rows, width, func(i int) (first, last int) {
		row := cblas.Row(m, i)
		for last = len(row) - 1; last-zeroRun > i && simd.MaxAbs(row[last+1-zeroRun:last+1]) == 0; last -= zeroRun {
		}
		for ; last > i && row[last] == 0; last-- {
		}
		for ; first+zeroRun < i && simd.MaxAbs(row[first:first+zeroRun]) == 0; first += zeroRun {
		}
		for ; first < i && row[first] == 0; first++ {
		}
		return first, last
	})
	var whole mat.Dense
	whole.SetRawMatrix(m)
	var full int
	blocks := byBlocks(ends, func(first, end int) linalg.Operator {
		part, _ := linalg.NewDense(whole.Slice(first, end, first, end)) // It is not nil.
		if end-first > 1 && looksFull(part.RawMatrix()) {
			full += end - first
		}
		return part
	})
	if 2*full < m.Rows {
		return nil
	}
	return blocks
}

// blockEnds returns the places, from 0 to n, where a matrix can be cut into diagonal
// blocks, given the first and last column of each row. If it can be cut at every
// multiple of the given width, or of about that of its largest block, those are the
// only places.
func blockEnds(n, width int, span func(row int) (first, last int)) []int {
	ends := []int{0}
	for i, reach := 0, 0; i < n; i++ {
		first, last := span(i)
		for ends[len(ends)-1] > first {
			ends = ends[:len(ends)-1]
		}
		if reach = max(reach, last); reach <= i {
			ends = append(ends, i+1)
		}
	}
	// A row of zeros at the edge of a stage makes a block of its own.
	largest := 0
	for k, end := range ends[1:] {
		largest = max(largest, end-ends[k])
	}
	for _, w := range []int{width, largest, largest + 1, largest + 2} {
		if w <= 1 || n%w != 0 || largest == 1 && w != width {
			continue
		}
		if stages := slices.DeleteFunc(slices.Clone(ends), func(end int) bool { return end%w != 0 }); len(stages) == n/w+1 {
			return stages
		}
	}
	return ends
}

func byBlocks(ends []int, block func(first, end int) linalg.Operator) linalg.Operator {
	blocks := make([]linalg.Operator, len(ends)-1)
	for k := range blocks {
		blocks[k] = block(ends[k], ends[k+1])
	}
	if len(blocks) == 1 {
		return blocks[0]
	}
	q, _ := linalg.NewBlockDiagonal(blocks...) // None is nil.
	return q
}
