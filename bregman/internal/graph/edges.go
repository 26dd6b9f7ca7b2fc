package graph

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// Edges is a D whose rows are weighted differences, seen as a graph.
type Edges struct {
	Count int
	// Edge e joins From[e] to To[e], the later of the two. On a chain it joins
	// e to e+1, and these are nil.
	From, To []int32
	// Row row[e] of D is scale[e]·(u[To] - u[From]); a scale of zero marks a gap
	// in a chain. Both are nil when the edges are the rows, with scales of one.
	row   []int32
	scale []float64
}

// EdgesOf returns the graph of d, if it is one.
func EdgesOf(d linalg.Operator) (*Edges, bool) {
	rows, n := d.Dims()
	if max(rows, n) > math.MaxInt32/2 || !model.Explicit(d) {
		return nil, false
	}
	switch d := d.(type) {
	case *linalg.Difference:
		if d.Stride() == 1 {
			return &Edges{Count: rows}, true
		}
	case *linalg.Grid:
		if g, ok := gridEdges(d); ok {
			return g, true
		}
	}
	return matrixEdges(linalg.ToCSR(d))
}

// gridEdges lists the edges of a grid with no mask, in the order of its rows.
func gridEdges(d *linalg.Grid) (*Edges, bool) {
	rows, n := d.Dims()
	cells := 1
	for _, size := range d.Shape() {
		cells *= size
	}
	if cells != n {
		return nil, false
	}
	g := &Edges{Count: rows}
	if rows == n-1 { // only one axis is longer than a cell
		return g, true
	}
	g.From, g.To = make([]int32, 0, rows), make([]int32, 0, rows)
	span := n
	for _, size := range d.Shape() {
		stride := span / size
		for start := 0; start < n; start += span {
			for i := start; i < start+span-stride; i++ {
				g.From, g.To = append(g.From, int32(i)), append(g.To, int32(i+stride))
			}
		}
		span = stride
	}
	return g, true
}

// matrixEdges reads the edges from the rows of s. It skips rows that are empty.
func matrixEdges(s *linalg.CSR) (*Edges, bool) {
	rows, n := s.Dims()
	g := &Edges{
		From: make([]int32, 0, rows), To: make([]int32, 0, rows),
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
		g.From, g.To = append(g.From, int32(cols[0])), append(g.To, int32(cols[1]))
		g.row, g.scale = append(g.row, int32(k)), append(g.scale, vals[1])
		plain = plain && vals[1] == 1
	}
	g.Count = len(g.From)
	if g.Count == 0 {
		return &Edges{row: g.row, scale: g.scale}, true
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
func (g *Edges) asChain(n int) (*Edges, bool) {
	if g.Count >= n {
		return nil, false
	}
	chain := &Edges{Count: n - 1, row: make([]int32, n-1), scale: make([]float64, n-1)}
	for e, i := range g.From {
		if g.To[e] != i+1 || chain.scale[i] != 0 {
			return nil, false
		}
		chain.row[i], chain.scale[i] = g.row[e], g.scale[e]
	}
	return chain, true
}

// IsChain reports whether edge e joins e to e+1. It holds when there are no edges.
func (g *Edges) IsChain() bool { return g.From == nil }

// Ends returns the two entries that edge e joins.
func (g *Edges) Ends(e int) (from, to int) {
	if g.IsChain() {
		return e, e + 1
	}
	return int(g.From[e]), int(g.To[e])
}

// Capacities returns the weight on each edge's plain difference, given those on
// the rows of D. The result is l2 itself or is stored in dst.
func (g *Edges) Capacities(dst, l2 []float64) []float64 {
	if g.row == nil {
		return l2
	}
	dst = scratch.Resize(dst, g.Count)
	for e, k := range g.row {
		dst[e] = math.Abs(g.scale[e]) * l2[k]
	}
	return dst
}

// Flows returns the multipliers of the plain differences, given those of the
// rows of D. The result is z itself or is stored in dst.
func (g *Edges) Flows(dst, z []float64) []float64 {
	if g.row == nil {
		return z
	}
	dst = scratch.Resize(dst, g.Count)
	for e, k := range g.row {
		dst[e] = g.scale[e] * z[k]
	}
	return dst
}

// Multipliers undoes Flows.
func (g *Edges) Multipliers(z, flows []float64) {
	if g.row == nil {
		copy(z, flows)
	}
	for e, k := range g.row {
		if g.scale[e] != 0 {
			z[k] = flows[e] / g.scale[e]
		}
	}
}
