// Package tv computes the exact proximal map of total variation on a graph:
// the minimiser of
//
//	Σ ½Rho[i](x[i]-y[i])² + Σ L1[i]|x[i]| + Σ L2[e]|x[to[e]]-x[from[e]]|
//
// subject to Lower ≤ x ≤ Upper, with the multiplier of every edge.
//
// The multipliers are flows: z[e] runs from to[e] to from[e], within ±L2[e],
// and fills its edge wherever the two ends differ. A connected group of nodes
// has one best common level. Either a flow inside the group balances every
// node at that level, or a minimum cut separates the nodes that lie above it
// from the rest, and each side is a smaller problem of the same kind.
//
// Dividing the whole graph in this way is exact but slow. An estimate of the
// flows (estimate.go, coarse.go) predicts most of the cuts, which leaves independent
// groups whose flows are nearly balanced already (divide.go). Predictions that turn
// out wrong are withdrawn, and the groups on their two sides are solved again as one.
package tv

import (
	"math"

	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// Penalty is as for a chain, except that L2 has one value per edge, and must be
// given.
type Penalty = prox.ChainPenalty

// A Stopper says when to give up, as a context does. Several goroutines may ask it.
type Stopper interface{ Err() error }

// stopsAt reports whether a long loop should give up at step k.
func stopsAt(stop Stopper, k int) bool { return k%pollEvery == pollEvery-1 && stop.Err() != nil }

// arc is an edge as seen from one of its ends.
type arc struct {
	head int32 // the other end
	code int32 // twice the edge's index, plus one when seen from its tail
}

// link is the state of an edge. Cutting it negates the capacity, which leaves
// no room in either direction and so hides what lies beyond from every search.
type link struct{ flow, capacity float64 }

func (l *link) open() bool { return l.capacity > 0 }

// direction turns an edge's flow into the flow along one of its arcs.
func direction(code int32) float64 { return directions[code&1] }

var directions = [2]float64{1, -1}

// group is a connected set of nodes, order[from:to], in breadth-first order.
type group struct{ from, to int32 }

// Prox is a graph and the workspace of its proximal map.
type Prox struct {
	n        int
	from, to []int32
	built    bool    // the rest has been made for this graph
	first    []int32 // the arcs of node i are arcs[first[i]:first[i+1]]
	arcs     []arc

	links        []link
	nodes        []node
	order, spare []int32
	groups       []group
	seeds        []int32
	workers      []*worker
	divide       func(worker, i int)
	estimator    estimator
	coarse       *coarse // once it has been needed

	// The call in progress.
	stop    Stopper
	x, y    []float64
	penalty Penalty
}

// New prepares the map for n nodes and the edges from[e]–to[e], which it keeps.
// An edge must join two different nodes; it may be repeated.
func New(n int, from, to []int32) *Prox {
	p := new(Prox)
	p.divide = func(w, i int) { p.workers[w].divide(p.groups[i]) }
	p.estimator.relax = p.estimator.relaxBand
	p.Reset(n, from, to)
	return p
}

// Reset is [New] in the storage of p.
func (p *Prox) Reset(n int, from, to []int32) {
	p.n, p.from, p.to, p.built, p.estimator.arranged = n, from, to, false, false
}

// build lists the arcs and makes the workspace, unless that is done. On a large
// graph it takes long enough to belong in a call that can be stopped.
func (p *Prox) build(stop Stopper) error {
	if err := stop.Err(); err != nil || p.built {
		return err
	}
	if p.listArcs(stop); stop.Err() == nil {
		p.links = scratch.Resize(p.links, len(p.from))
	}
	if stop.Err() == nil {
		p.nodes, p.order, p.built = scratch.Resize(p.nodes, p.n), scratch.Resize(p.order, p.n), true
	}
	return stop.Err()
}

// listArcs sorts the arcs by their node. The list is incomplete if it was stopped.
func (p *Prox) listArcs(stop Stopper) {
	n, from, to := p.n, p.from, p.to
	p.first, p.arcs, p.spare = scratch.Resize(p.first, n+1), scratch.Resize(p.arcs, 2*len(from)), scratch.Resize(p.spare, n)
	clear(p.first)
	for e := range from {
		p.first[from[e]+1]++
		p.first[to[e]+1]++
	}
	for i := range n {
		p.first[i+1] += p.first[i]
	}
	next := p.spare
	copy(next, p.first)
	for e, i := range from {
		if stopsAt(stop, e) {
			return
		}
		j := to[e]
		p.arcs[next[i]], p.arcs[next[j]] = arc{j, int32(2*e + 1)}, arc{i, int32(2 * e)}
		next[i]++
		next[j]++
	}
}

func (p *Prox) around(i int32) []arc { return p.arcs[p.first[i]:p.first[i+1]] }

// Solve overwrites x with the minimiser and z with its flows. On entry they
// hold estimates, which affect only the time taken: an edge is predicted to be
// cut if z fills it and x steps across it the same way.
//
// Rho may have zeros, but a group with no curvature keeps its x, optimal or not.
//
// It fails only when stopped, and then x and z are estimates again.
func (p *Prox) Solve(stop Stopper, pool *parallel.Pool, x, z, y []float64, penalty Penalty) error {
	if err := p.build(stop); err != nil {
		return err
	}
	p.stop, p.x, p.y, p.penalty = stop, x, y, penalty
	for len(p.workers) < pool.Threads() {
		p.workers = append(p.workers, &worker{Prox: p})
	}
	defer func() { p.stop = nil }()
	if p.predict(z, 0); stop.Err() != nil {
		return stop.Err()
	}
	for round := 0; len(p.groups) > 0 && stop.Err() == nil; round++ {
		pool.For(len(p.groups), p.divide)
		switch {
		case stop.Err() != nil:
		case round < maxRounds:
			p.withdraw(round == 0)
		case round == maxRounds:
			p.readFlows(z)
			if p.predict(z, math.Inf(1)); stop.Err() != nil {
				return stop.Err()
			}
		default:
			p.groups = p.groups[:0]
		}
	}
	if stop.Err() == nil {
		p.joinTies()
	}
	p.readFlows(z)
	return stop.Err()
}

// predict loads the flows, cuts the full edges whose step exceeds the margin,
// and lists all groups. If it is stopped, the links are not all loaded.
func (p *Prox) predict(z []float64, margin float64) {
	for e, w := range p.penalty.L2 {
		if stopsAt(p.stop, e) {
			return
		}
		l := link{simd.Clamp(z[e], -w, w), w}
		if step := p.x[p.to[e]] - p.x[p.from[e]]; (l.flow == w && step > margin) || (l.flow == -w && step < -margin) {
			l.capacity = -w
		}
		p.links[e] = l
	}
	for i := range p.spare {
		p.spare[i] = int32(i)
	}
	p.regroup(p.spare)
}

func (p *Prox) readFlows(z []float64) {
	for e := range p.links {
		z[e] = p.links[e].flow
	}
}

// withdraw reopens each cut edge whose step opposes its flow, and lists the
// groups that this joins. Only an edge of a group that was just solved can.
func (p *Prox) withdraw(all bool) {
	p.seeds = p.seeds[:0]
	consider := func(e int32) {
		if l := &p.links[e]; l.capacity < 0 {
			if step, noise := p.step(e); step < -noise {
				l.capacity, p.seeds = -l.capacity, append(p.seeds, p.from[e])
			}
		}
	}
	if all {
		for e := range p.links {
			consider(int32(e))
		}
	} else {
		for _, i := range p.order[:p.groups[len(p.groups)-1].to] {
			for _, a := range p.around(i) {
				consider(a.code >> 1)
			}
		}
	}
	p.regroup(p.seeds)
}

// joinTies gives one level to neighbouring groups that differ only by rounding,
// as they do when the data put a flow exactly at its capacity.
func (p *Prox) joinTies() {
	p.seeds = p.seeds[:0]
	for e := range p.links {
		if l := &p.links[e]; l.capacity < 0 {
			if step, noise := p.step(int32(e)); step <= noise {
				if l.capacity = -l.capacity; step != 0 {
					p.seeds = append(p.seeds, p.from[e])
				}
			}
		}
	}
	p.regroup(p.seeds)
	for _, g := range p.groups {
		members := p.order[g.from:g.to]
		// The rounding error of a light group can span two heavy ones that do differ.
		low, high := math.Inf(-1), math.Inf(1)
		for _, i := range members {
			low, high = max(low, p.x[i]-2*p.nodes[i].noise), min(high, p.x[i]+2*p.nodes[i].noise)
		}
		if l := p.level(members); l.feasible && low <= l.value && l.value <= high {
			p.assign(members, l.value)
		} else {
			p.workers[0].divide(g)
		}
	}
}

// step returns the step across an edge, measured along its flow, and the rounding
// error in it.
func (p *Prox) step(e int32) (step, noise float64) {
	i, j := p.from[e], p.to[e]
	return (p.x[j] - p.x[i]) * math.Copysign(1, p.links[e].flow), p.nodes[i].noise + p.nodes[j].noise
}

// regroup lists the groups that hold the seeds.
func (p *Prox) regroup(seeds []int32) {
	p.groups = p.workers[0].connect(p.groups[:0], 0, seeds)
}

// connect appends the groups that hold the seeds, and lays their nodes out in
// order from the given position. Each node's parent is the arc that found it. The
// search takes an edge that is nearly full only when it has no other, so that the
// tree has room for what drain sends along it. If it is stopped, it returns no groups.
func (w *worker) connect(groups []group, end int32, seeds []int32) []group {
	nodes, links, order, start := w.nodes, w.links, w.order, end
	for _, seed := range seeds {
		if nodes[seed].listed {
			continue
		}
		from, tight := end, w.tight[:0]
		nodes[seed].listed, order[end] = true, seed
		end++
		for k := from; k < end; k++ {
			if stopsAt(w.stop, int(k)) {
				w.unlist(order[start:end])
				return groups[:0]
			}
			i := order[k]
			for _, a := range w.around(i) {
				switch l, n := &links[a.code>>1], &nodes[a.head]; {
				case !l.open() || n.listed:
				case math.Abs(l.flow) > nearlyFull*l.capacity:
					tight = append(tight, a)
				default:
					n.listed, n.parent, order[end] = true, arc{i, a.code ^ 1}, a.head
					end++
				}
			}
			for ; k+1 == end && len(tight) > 0; tight = tight[:len(tight)-1] {
				if a := tight[len(tight)-1]; !nodes[a.head].listed {
					nodes[a.head].listed, nodes[a.head].parent, order[end] = true, arc{w.tail(a), a.code ^ 1}, a.head
					end++
				}
			}
		}
		groups, w.tight = append(groups, group{from, end}), tight
	}
	w.unlist(order[start:end])
	return groups
}

func (p *Prox) unlist(members []int32) {
	for _, i := range members {
		p.nodes[i].listed = false
	}
}

// tail returns the node from which an arc is seen.
func (p *Prox) tail(a arc) int32 { return p.from[a.code>>1] + p.to[a.code>>1] - a.head }
