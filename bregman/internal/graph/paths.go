package graph

import (
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/scratch"
)

// pathMap is the map on a graph that is a set of paths, in any order: it copies each
// out as a chain.
type pathMap struct {
	from []int32
	// Path k visits nodes[starts[k]:starts[k+1]], and leaves each node but the last by
	// the edge at the same position.
	starts, nodes, edges []int32

	chain   chainMap
	terms   Penalty
	x, y, z []float64
}

// newPathMap returns false if the graph branches or has a cycle.
func newPathMap(n int, g *Edges) (*pathMap, bool) {
	if g.Count >= n {
		return nil, false
	}
	// A node has at most two edges, so given one, the xor of both gives the other.
	degree, both := make([]int8, n), make([]int32, n)
	for e := range int32(g.Count) {
		for _, i := range [2]int32{g.From[e], g.To[e]} {
			if degree[i]++; degree[i] > 2 {
				return nil, false
			}
			both[i] ^= e
		}
	}
	m := &pathMap{from: g.From, starts: []int32{0}, nodes: make([]int32, 0, n), edges: make([]int32, 0, n)}
	for start := range int32(n) {
		if degree[start] > 1 {
			continue
		}
		i := start
		for e, more := both[i], degree[i] == 1; more; e, more = e^both[i], degree[i] == 2 {
			m.nodes, m.edges = append(m.nodes, i), append(m.edges, e)
			i = g.From[e] + g.To[e] - i
		}
		m.nodes, m.edges = append(m.nodes, i), append(m.edges, 0)
		m.starts, degree[i] = append(m.starts, int32(len(m.nodes))), 2 // no path starts from this end
	}
	return m, len(m.nodes) == n
}

func (m *pathMap) Map(run *driver.Run, x, z, y []float64, p Penalty, _ bool) error {
	for k, end := range m.starts[1:] {
		nodes, edges, t := m.nodes[m.starts[k]:end], m.edges[m.starts[k]:end-1], &m.terms
		m.y, t.Rho, t.L1 = pick(m.y, y, nodes), pick(t.Rho, p.Rho, nodes), pick(t.L1, p.L1, nodes)
		t.L2, t.Lower, t.Upper = pick(t.L2, p.L2, edges), pick(t.Lower, p.Lower, nodes), pick(t.Upper, p.Upper, nodes)
		m.x, m.z = scratch.Resize(m.x, len(nodes)), scratch.Resize(m.z, len(edges))
		if err := m.chain.Map(run, m.x, m.z, m.y, *t, false); err != nil {
			return err
		}
		for at, i := range nodes {
			x[i] = m.x[at]
		}
		for at, e := range edges {
			if z[e] = m.z[at]; m.from[e] != nodes[at] {
				z[e] = -z[e]
			}
		}
	}
	return nil
}

// pick returns the entries of s at the indices, in the storage of dst. If s is empty,
// so is the result.
func pick(dst, s []float64, indices []int32) []float64 {
	if len(s) == 0 {
		return dst[:0]
	}
	dst = scratch.Resize(dst, len(indices))
	for k, i := range indices {
		dst[k] = s[i]
	}
	return dst
}
