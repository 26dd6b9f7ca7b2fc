package linalg

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// Grid takes the differences between neighbouring cells of an image, a volume
// or any other array, with no wrap-around.
//
// The vector holds the cells in row-major order: the last axis varies fastest.
// The rows hold the differences along axis 0, then those along axis 1, and so
// on, each in the order of its earlier cell. With a mask, the vector holds only
// the cells inside it, and there are only the differences between two such cells.
type Grid struct {
	shape       []int
	cells, rows int
	masked      *Graph // nil for a whole grid, which needs no indices
}

// NewGrid returns the differences on an array of the given shape. The mask is
// nil, or has an entry per cell that is true inside it.
func NewGrid(shape []int, mask []bool) (*Grid, error) {
	if len(shape) == 0 {
		return nil, errors.New("linalg: the grid has no axes")
	}
	g := &Grid{shape: slices.Clone(shape), cells: 1}
	for axis, size := range shape {
		if size < 1 || size > math.MaxInt/len(shape)/g.cells {
			return nil, fmt.Errorf("linalg: axis %d of the grid cannot have size %d", axis, size)
		}
		g.cells *= size
	}
	for _, size := range shape {
		g.rows += g.cells / size * (size - 1)
	}
	if mask != nil {
		if len(mask) != g.cells {
			return nil, fmt.Errorf("linalg: the mask has %d entries but the grid has %d cells", len(mask), g.cells)
		}
		g.masked = g.restrict(mask)
	}
	return g, nil
}

// A slab is a range of cells whose neighbours lie stride further on, with the
// first of the rows that hold their differences.
type slab struct{ lo, hi, stride, row int }

// slabs yields the differences of the whole grid in the order of its rows.
func (g *Grid) slabs() iter.Seq[slab] {
	return func(yield func(slab) bool) {
		span, row := g.cells, 0
		for _, size := range g.shape {
			stride := span / size
			for lo := 0; lo < g.cells; lo += span {
				if !yield(slab{lo, lo + span - stride, stride, row}) {
					return
				}
				row += span - stride
			}
			span = stride
		}
	}
}

// restrict returns the graph of the cells inside the mask.
func (g *Grid) restrict(mask []bool) *Graph {
	graph := new(Graph)
	index := make([]int, g.cells)
	for i, inside := range mask {
		if inside {
			index[i] = graph.n
			graph.n++
		}
	}
	for s := range g.slabs() {
		for i := s.lo; i < s.hi; i++ {
			if mask[i] && mask[i+s.stride] {
				graph.edges = append(graph.edges, Edge{index[i], index[i+s.stride], 1})
			}
		}
	}
	return graph
}

// Dims returns the number of rows and columns.
func (g *Grid) Dims() (r, c int) {
	if g.masked != nil {
		return g.masked.Dims()
	}
	return g.rows, g.cells
}

// Apply sets dst = Mx.
func (g *Grid) Apply(dst, x []float64) {
	if g.masked != nil {
		g.masked.Apply(dst, x)
		return
	}
	mustFit(g, dst, x)
	for s := range g.slabs() {
		simd.AddScaled(dst[s.row:][:s.hi-s.lo], x[s.lo+s.stride:s.hi+s.stride], -1, x[s.lo:s.hi])
	}
}

// ApplyT sets dst = Mᵀx.
func (g *Grid) ApplyT(dst, x []float64) {
	if g.masked != nil {
		g.masked.ApplyT(dst, x)
		return
	}
	mustFit(g, x, dst)
	clear(dst)
	for s := range g.slabs() {
		rows := x[s.row:][:s.hi-s.lo]
		if len(rows) == 0 {
			continue
		}
		// All but the cells at the two ends of the slab are in two of its rows.
		inner := len(rows) - s.stride
		cblas.Axpy(-1, rows[:s.stride], dst[s.lo:][:s.stride])
		simd.Relax(dst[s.lo+s.stride:s.hi], rows[:inner], rows[s.stride:], 1)
		cblas.Axpy(1, rows[inner:], dst[s.hi:][:s.stride])
	}
}

// Shape returns the size of each axis. The grid has a mask that leaves cells
// out when it has fewer columns than their product.
func (g *Grid) Shape() []int { return g.shape }

func (g *Grid) appendRows(s *CSR, shift int) {
	if g.masked != nil {
		g.masked.appendRows(s, shift)
		return
	}
	s.grow(2 * g.rows)
	for b := range g.slabs() {
		for i := b.lo; i < b.hi; i++ {
			s.putDifference(shift+i, shift+i+b.stride, 1)
		}
	}
}
