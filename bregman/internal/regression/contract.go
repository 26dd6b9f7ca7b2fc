package regression

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/graph/tv"
	"github.com/sbsa/sbsa/internal/scratch"
)

// contraction restricts a level to the points that are constant on each cell of a
// partition, and zero outside them, as in cut pursuit (Landrieu and Obozinski, 2017).
// That is a small level of the same kind, with an entry per cell.
type contraction struct {
	chain, general graph.Edges
	cuts           *tv.Prox

	capacities []float64
	// Lists of the fine edges between cells, by the earlier cell.
	first, later []int32
	joined       []int32 // the last coarse edge that ends at each cell
}

func newContraction() *contraction {
	return &contraction{general: graph.Edges{From: []int32{}}, cuts: tv.New(0, nil, nil)}
}

// contract sets coarse to the restriction of fine to the cells.
func (c *contraction) contract(coarse, fine *level, cells *design.Partition) {
	n, t := cells.Len(), &coarse.terms
	for _, v := range [...]*[]float64{&coarse.u, &coarse.d, &coarse.gradient, &coarse.boundedMetric, &t.Rho, &t.L1} {
		*v = scratch.Resize(*v, n)
	}
	cells.Sum(t.Rho, fine.terms.Rho)
	cells.Sum(coarse.boundedMetric, fine.boundedMetric)
	cells.Sum(t.L1, fine.terms.L1)
	for _, i := range cells.Items {
		coarse.u[cells.Set[i]] = fine.u[i]
	}
	if fine.terms.Lower == nil {
		t.Lower, t.Upper = nil, nil
	} else {
		t.Lower, t.Upper = scratch.Resize(t.Lower, n), scratch.Resize(t.Upper, n)
		for k := range n {
			t.Lower[k], t.Upper[k] = math.Inf(-1), math.Inf(1)
		}
		for _, i := range cells.Items {
			k := cells.Set[i]
			t.Lower[k], t.Upper[k] = max(t.Lower[k], fine.terms.Lower[i]), min(t.Upper[k], fine.terms.Upper[i])
		}
	}
	c.capacities = c.capacities[:0]
	if coarse.edges = &c.chain; fine.edges.IsChain() {
		c.contractChain(t.L1, fine, cells.Set)
	} else if len(fine.terms.L2) > 0 {
		coarse.edges, coarse.cuts = &c.general, graph.Cuts{Prox: c.cuts}
		c.contractGraph(t.L1, fine, cells.Set)
	}
	t.L2, coarse.edges.Count = c.capacities, len(c.capacities)
	coarse.flows, coarse.near = scratch.Zeroed(coarse.flows, len(t.L2)), true // It is too small to repay an estimate.
}

// contractChain lays the cells, which are in order, end to end. An edge to a fixed
// zero becomes an ℓ1 weight.
func (c *contraction) contractChain(l1 []float64, fine *level, cell []int32) {
	if len(fine.terms.L2) == 0 || len(l1) == 0 {
		return
	}
	c.capacities = scratch.Zeroed(c.capacities, len(l1)-1)
	for e, w := range fine.terms.L2 {
		if a, b := cell[e], cell[e+1]; a == b {
			continue
		} else if min(a, b) == design.None {
			l1[max(a, b)] += w
		} else {
			c.capacities[a] = w
		}
	}
}

// contractGraph is contractChain for any graph. It merges the edges between each
// pair of cells.
func (c *contraction) contractGraph(l1 []float64, fine *level, cell []int32) {
	n, g := len(l1), &c.general
	c.first, c.later, c.joined = scratch.Resize(c.first, n), scratch.Resize(c.later, fine.edges.Count), scratch.Resize(c.joined, n)
	for k := range n {
		c.first[k], c.joined[k] = -1, -1
	}
	for e, w := range fine.terms.L2 {
		i, j := fine.edges.Ends(e)
		if a, b := min(cell[i], cell[j]), max(cell[i], cell[j]); a == b || w == 0 {
			continue
		} else if a == design.None {
			l1[b] += w
		} else {
			c.later[e], c.first[a] = c.first[a], int32(e)
		}
	}
	g.From, g.To = g.From[:0], g.To[:0]
	for a, e := range c.first {
		start := int32(len(g.From))
		for ; e >= 0; e = c.later[e] {
			i, j := fine.edges.Ends(int(e))
			b := max(cell[i], cell[j])
			if c.joined[b] < start {
				c.joined[b] = int32(len(g.From))
				g.From, g.To, c.capacities = append(g.From, int32(a)), append(g.To, b), append(c.capacities, 0)
			}
			c.capacities[c.joined[b]] += fine.terms.L2[e]
		}
	}
	c.cuts.Reset(n, g.From, g.To)
}
