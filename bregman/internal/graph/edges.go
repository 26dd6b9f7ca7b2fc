package graph

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// edges is a D whose rows are weighted differences, seen as a graph.
type edges struct {
	count int
	// Edge e joins from[e] to to[e], the later of the two. On a chain it joins
	// e to e+1, and these are nil.
	from, to []int32
	// Row row[e] of D is scale[e]·(u[to] - u[from]); a scale of zero marks a gap
	// in a chain. Both are nil when the edges are the rows, with scales of one.
	row   []int32
	scale []float64
}

// edgesOf returns the graph of d, if it is one.
func edgesOf(d linalg.Operator) (*edges, bool) {
	rows, n := d.Dims()
	if max(rows, n) > math.MaxInt32/2 || !model.Explicit(d) {
		return nil, false
	}
	switch d := d.(type) {
	case *linalg.Difference:
		if d.Stride() == 1 {
			return &edges{count: rows}, true
		}
	case *linalg.Grid:
		if g, ok := gridEdges(d); ok {
			return g, true
		}
	}
	return matrixEdges(linalg.ToCSR(d))
}

// gridEdges lists the edges of a grid with no mask, in the order of its rows.
func gridEdges(d *linalg.Grid) (*edges, bool) {
	rows, n := d.Dims()
	cells := 1
	for _, size := range d.Shape() {
		cells *= size
	}
	if cells != n {
		return nil, false
	}
	g := &edges{count: rows}
	if rows == n-1 { // only one axis is longer than a cell
		return g, true
	}
	g.from, g.to = make([]int32, 0, rows), make([]int32, 0, rows)
	span := n
	for _, size := range d.Shape() {
		stride := span / size
		for start := 0; start < n; start += span {
			for i := start; i < start+span-stride; i++ {
				g.from, g.to = append(g.from, int32(i)), append(g.to, int32(i+stride))
			}
		}
		span = stride
	}
	return g, true
}

// matrixEdges reads the edges from the rows of s. It skips rows that are empty.
func matrixEdges(s *linalg.CSR) (*edges, bool) {
	rows, n := s.Dims()
	g := &edges{
		from: make([]int32, 0, rows), to: make([]int32, 0, rows),
		row: make([]int32, 0, rows), scale: make([]float64, 0, rows),
	}
	plain := true
	for k := range rows {
		cols, vals := s.Row(k)
		if len(cols) == 0 {
			plain = false
			continue
		}
		if len(cols) != 2 || vals[0] != -vals[1] {
			return nil, false
		}
		g.from, g.to = append(g.from, int32(cols[0])), append(g.to, int32(cols[1]))
		g.row, g.scale = append(g.row, int32(k)), append(g.scale, vals[1])
		plain = plain && vals[1] == 1
	}
	g.count = len(g.from)
	if g.count == 0 {
		return &edges{row: g.row, scale: g.scale}, true
	}
	if chain, ok := g.asChain(n); ok {
		return chain, true
	}
	if plain {
		g.row, g.scale = nil, nil
	}
	return g, true
}

// asChain returns the same edges laid along the vector, if each joins an entry
// to the next and none is repeated.
func (g *edges) asChain(n int) (*edges, bool) {
	if g.count >= n {
		return nil, false
	}
	chain := &edges{count: n - 1, row: make([]int32, n-1), scale: make([]float64, n-1)}
	for e, i := range g.from {
		if g.to[e] != i+1 || chain.scale[i] != 0 {
			return nil, false
		}
		chain.row[i], chain.scale[i] = g.row[e], g.scale[e]
	}
	return chain, true
}

// isChain reports whether edge e joins e to e+1. It holds when there are no edges.
func (g *edges) isChain() bool { return g.from == nil }

func (g *edges) ends(e int) (from, to int) {
	if g.isChain() {
		return e, e + 1
	}
	return int(g.from[e]), int(g.to[e])
}

// capacities returns the weight on each edge's plain difference, given those on
// the rows of D. The result is l2 itself or is stored in dst.
func (g *edges) capacities(dst, l2 []float64) []float64 {
	if g.row == nil {
		return l2
	}
	dst = scratch.Resize(dst, g.count)
	for e, k := range g.row {
		dst[e] = math.Abs(g.scale[e]) * l2[k]
	}
	return dst
}

// flows returns the multipliers of the plain differences, given those of the
// rows of D. The result is z itself or is stored in dst.
func (g *edges) flows(dst, z []float64) []float64 {
	if g.row == nil {
		return z
	}
	dst = scratch.Resize(dst, g.count)
	for e, k := range g.row {
		dst[e] = g.scale[e] * z[k]
	}
	return dst
}

// multipliers undoes flows.
func (g *edges) multipliers(z, flows []float64) {
	if g.row == nil {
		copy(z, flows)
	}
	for e, k := range g.row {
		if g.scale[e] != 0 {
			z[k] = flows[e] / g.scale[e]
		}
	}
}
