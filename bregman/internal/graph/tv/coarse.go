package tv

import (
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// coarse is the problem that is left when pairs of neighbours are tied. Sweeps carry
// a flow about one edge each, so they cross a flat region of it sooner, at half the
// cost. Its flows are a start for the finer graph, as in multigrid.
type coarse struct {
	*Prox
	y, rho, l2, z []float64

	pairs   []pair  // by coarse node
	nodeOf  []int32 // by fine node
	edgeOf  []int32 // by fine edge; none within a pair
	edgeTo  []int32 // by coarse node, the latest edge that ends there
	inflows []float64
}

// pair is two nodes, or the same one twice, and the sum of the capacities between them.
type pair struct {
	first, second int32
	capacity      float64
}

// startCoarsely sets z from an estimate on a coarser graph. It reports false, and
// leaves z alone, if it was stopped or that graph would not be much smaller.
func (p *Prox) startCoarsely(stop Stopper, pool *parallel.Pool, z, y []float64, penalty Penalty) bool {
	if p.n < leastCoarsened {
		return false
	}
	if p.coarse == nil {
		p.coarse = &coarse{Prox: New(0, nil, nil)}
	}
	c := p.coarse
	if c.match(p, y, penalty); stop.Err() != nil || float64(len(c.pairs)) > mostNodes*float64(p.n) {
		return false
	}
	if c.mergeEdges(p, penalty.L2); float64(len(c.l2)) > mostEdges*float64(len(z)) || !c.estimate(stop, pool) {
		return false
	}
	c.spread(p, z, y, penalty)
	return true
}

// estimate sets the coarse flows, and reports whether it could.
func (c *coarse) estimate(stop Stopper, pool *parallel.Pool) bool {
	if !c.prepare(stop) {
		return false
	}
	s, penalty := &c.estimator, Penalty{Rho: c.rho, L2: c.l2}
	c.z = scratch.Zeroed(c.z, len(c.l2))
	started := c.startCoarsely(stop, pool, c.z, c.y, penalty)
	if stop.Err() != nil {
		return false
	}
	if s.load(c.Prox, c.z, c.y, penalty); started {
		s.refine(stop, pool, refiningSweeps)
	} else {
		s.run(stop, pool, 0, refiningSweeps, 0)
	}
	s.store(c.Prox, c.z, c.l2)
	return stop.Err() == nil
}

// match pairs each node in turn with the free neighbour across its widest edge, or the
// nearest of several. That halves a grid along one axis after another.
func (c *coarse) match(p *Prox, y []float64, penalty Penalty) {
	c.nodeOf = scratch.Resize(c.nodeOf, p.n)
	for i := range c.nodeOf {
		c.nodeOf[i] = none
	}
	c.pairs, c.y, c.rho = scratch.Resize(c.pairs, p.n)[:0], scratch.Resize(c.y, p.n)[:0], scratch.Resize(c.rho, p.n)[:0]
	for i := range int32(p.n) {
		if c.nodeOf[i] != none {
			continue
		}
		j, widest := i, 0.0
		for _, a := range p.around(i) {
			if w := penalty.L2[a.code>>1]; c.nodeOf[a.head] == none && (w > widest || w == widest && a.head < j) {
				j, widest = a.head, w
			}
		}
		mean, mass := y[i], scratch.At(penalty.Rho, i, 1)
		if j != i {
			mass += scratch.At(penalty.Rho, j, 1)
			mean += (y[j] - mean) * scratch.At(penalty.Rho, j, 1) / mass
		}
		c.nodeOf[i], c.nodeOf[j] = int32(len(c.pairs)), int32(len(c.pairs))
		c.pairs, c.y, c.rho = append(c.pairs, pair{first: i, second: j}), append(c.y, mean), append(c.rho, mass)
	}
}

// mergeEdges makes one edge of all that join the same two pairs, from the earlier.
func (c *coarse) mergeEdges(p *Prox, l2 []float64) {
	m := len(l2)
	from, to := scratch.Resize(c.from, m)[:0], scratch.Resize(c.to, m)[:0]
	c.l2, c.edgeOf, c.edgeTo = scratch.Resize(c.l2, m)[:0], scratch.Resize(c.edgeOf, m), scratch.Zeroed(c.edgeTo, len(c.pairs))
	for k := range int32(len(c.pairs)) {
		both := &c.pairs[k]
		for i := both.first; ; i = both.second {
			for _, a := range p.around(i) {
				switch e, head := a.code>>1, c.nodeOf[a.head]; {
				case head == k && i == both.first:
					c.edgeOf[e] = none
					both.capacity += l2[e]
				case head > k:
					edge := c.edgeTo[head]
					if int(edge) >= len(from) || from[edge] != k || to[edge] != head {
						edge = int32(len(from))
						c.edgeTo[head], from, to, c.l2 = edge, append(from, k), append(to, head), append(c.l2, 0)
					}
					c.edgeOf[e] = edge
					c.l2[edge] += l2[e]
				}
			}
			if i == both.second {
				break
			}
		}
	}
	c.Reset(len(c.pairs), from, to)
}

// spread shares each coarse flow among its edges by capacity, and then levels the two
// nodes of each pair as far as there is room.
func (c *coarse) spread(p *Prox, z, y []float64, penalty Penalty) {
	c.inflows = scratch.Zeroed(c.inflows, p.n)
	for e, edge := range c.edgeOf {
		if z[e] = 0; edge != none && c.z[edge] != 0 {
			i, j := p.from[e], p.to[e]
			z[e] = direction((c.nodeOf[j]-c.nodeOf[i])>>31) * penalty.L2[e] * (c.z[edge] / c.l2[edge])
			c.inflows[i] += z[e]
			c.inflows[j] -= z[e]
		}
	}
	for e, edge := range c.edgeOf {
		if edge == none {
			i, j := p.from[e], p.to[e]
			k := c.nodeOf[i]
			level := c.y[k] + (c.inflows[i]+c.inflows[j])/c.rho[k]
			wanted := scratch.At(penalty.Rho, i, 1)*(level-y[i]) - c.inflows[i]
			z[e] = penalty.L2[e] * simd.Clamp(wanted/c.pairs[k].capacity, -1, 1)
		}
	}
}
