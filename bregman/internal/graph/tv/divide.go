package tv

import (
	"math"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// worker is one thread's scratch space. Groups share only cut edges, which
// nobody writes, so workers need no locks and the result does not depend on
// which of them takes a group.
type worker struct {
	*Prox
	pending []group
	orphans []int32
	tight   []arc // that connect has put off

	// The maximum flow in progress.
	flip        int32 // 1 when all arcs are reversed
	front, back int32 // queue of active nodes
	clock       int32
	steps       uint32

	_ [64]byte // keeps workers off each other's cache lines
}

// level is the best common value of a group's nodes.
type level struct {
	value     float64
	residue   float64 // what rounding left out of value
	noise     float64 // a bound on the rounding error in value
	kinked    bool    // a bound or the ℓ1 term is not smooth at value
	sturdiest int32   // the member with the largest terms, which best bears that error
	feasible  bool    // value is within every member's bounds
}

// level returns the level of a group, and sets each member's excess to the
// negative gradient there of its quadratic term and its flows.
func (p *Prox) level(members []int32) level {
	pen, origin := &p.penalty, p.y[members[0]]
	var mass, pull, l1, size, largest float64
	sturdiest := members[0]
	for _, i := range members {
		var out, traffic float64
		for _, a := range p.around(i) {
			flow := p.links[a.code>>1].flow
			out += direction(a.code) * flow
			traffic += math.Abs(flow)
		}
		rho := scratch.At(pen.Rho, i, 1)
		p.nodes[i].excess = -out
		mass += rho
		pull += rho*(p.y[i]-origin) - out
		l1 += scratch.At(pen.L1, i, 0)
		own := rho*math.Abs(p.y[i]) + traffic
		if size += own; own > largest {
			sturdiest, largest = i, own
		}
	}
	if mass == 0 { // nothing pulls the group to any level
		mass, origin = math.Inf(1), p.x[members[0]]
	}
	mean := origin + pull/mass
	l := level{value: mean - simd.Clamp(mean, -l1/mass, l1/mass), noise: roundoff * size / mass, sturdiest: sturdiest, feasible: true}
	if l1 > 0 && math.Abs(l.value) <= l.noise {
		l.value = 0
	}
	if len(pen.Lower)+len(pen.Upper) > 0 {
		p.bound(&l, members)
	}
	l.kinked = l.kinked || (l1 > 0 && l.value == 0)
	pull = -math.Copysign(l1, l.value)
	for _, i := range members {
		n := &p.nodes[i]
		n.excess += scratch.At(pen.Rho, i, 1) * (p.y[i] - l.value)
		n.noise = l.noise
		pull += n.excess
	}
	if !l.kinked {
		l.residue = pull / mass
	}
	return l
}

// bound moves a level within its members' bounds. Where those have no common
// point it moves the level between them, which forces the group apart.
func (p *Prox) bound(l *level, members []int32) {
	lower, upper := math.Inf(-1), math.Inf(1)
	for _, i := range members {
		lower, upper = max(lower, scratch.At(p.penalty.Lower, i, lower)), min(upper, scratch.At(p.penalty.Upper, i, upper))
	}
	switch {
	case lower > upper:
		l.value, l.kinked, l.feasible = simd.Clamp(l.value, upper, lower), true, false
	case l.value <= lower+l.noise:
		l.value, l.kinked = lower, true
	case l.value >= upper-l.noise:
		l.value, l.kinked = upper, true
	}
}

func (p *Prox) assign(members []int32, value float64) {
	for _, i := range members {
		p.x[i] = value
	}
}

// divide solves a group with the flows on its cut edges held fixed.
func (w *worker) divide(g group) {
	w.pending = append(w.pending[:0], g)
	for len(w.pending) > 0 {
		g, w.pending = w.pending[len(w.pending)-1], w.pending[:len(w.pending)-1]
		members := w.order[g.from:g.to]
		if w.interrupted(len(members)) {
			return
		}
		l := w.level(members)
		if len(members) == 1 || !w.split(members, l) {
			w.assign(members, l.value+l.residue)
			continue
		}
		if w.interrupted(len(members)) {
			return
		}
		seeds := w.spare[g.from:g.to]
		copy(seeds, members)
		w.pending = w.connect(w.pending, g.from, seeds)
	}
}

// split balances the flows of a group at its level, or else cuts it, and
// reports whether it cut.
func (w *worker) split(members []int32, l level) bool {
	pen := &w.penalty
	if !l.kinked {
		sign := math.Copysign(1, l.value)
		for _, i := range members {
			w.nodes[i].excess -= scratch.At(pen.Rho, i, 1)*l.residue + sign*scratch.At(pen.L1, i, 0)
		}
		balanced := w.drain(members, l.noise) && w.shed(members[0], l)
		return !balanced && w.cut(members, 0, true)
	}
	// At a kink each node can absorb a range of flows. Moving what is above the
	// range finds the nodes that must rise, and then what is below it, those that
	// must fall. The second flow keeps the nodes within the tops of their ranges.
	for flip := range int32(2) {
		sign := direction(flip)
		behind, ahead := pen.Lower, pen.Upper
		if flip == 1 {
			behind, ahead = ahead, behind
			w.level(members)
		}
		for _, i := range members {
			n, here := &w.nodes[i], sign*l.value
			switch {
			case here >= sign*scratch.At(ahead, i, sign*math.MaxFloat64):
				n.excess = math.Inf(-1)
			case here < sign*scratch.At(behind, i, -sign*math.MaxFloat64):
				n.excess = math.Inf(1)
			case here >= 0:
				n.excess = sign*n.excess - scratch.At(pen.L1, i, 0)
			default:
				n.excess = sign*n.excess + scratch.At(pen.L1, i, 0)
			}
		}
		if w.cut(members, flip, false) {
			return true
		}
		if w.interrupted(len(members)) {
			break
		}
	}
	return false
}

// drain sends every excess towards the root of the group's spanning tree, as
// far as there is room, and reports whether that balances the group. One pass
// does what would take an augmenting path per node.
func (w *worker) drain(members []int32, noise float64) bool {
	balanced := true
	for k := len(members) - 1; k > 0; k-- {
		n := &w.nodes[members[k]]
		l, sign := &w.links[n.parent.code>>1], direction(n.parent.code)
		wanted := l.flow + sign*n.excess
		l.flow = simd.Clamp(wanted, -l.capacity, l.capacity)
		left := sign * (wanted - l.flow)
		w.nodes[n.parent.head].excess += n.excess - left
		if n.excess = left; math.Abs(left) > noise*scratch.At(w.penalty.Rho, members[k], 1) {
			balanced = false
		}
	}
	return balanced
}

// shed moves what drain has left at the root to the sturdiest member. If there is no
// room for more than the root's own rounding error, it moves nothing, and returns false.
func (w *worker) shed(root int32, l level) bool {
	excess, own := w.nodes[root].excess, l.noise*scratch.At(w.penalty.Rho, root, 1)
	for i := l.sturdiest; i != root; i = w.nodes[i].parent.head {
		up := w.nodes[i].parent
		if e := w.links[up.code>>1]; math.Abs(e.flow-direction(up.code)*excess)-e.capacity > own+roundoff*e.capacity {
			return false
		}
	}
	for i := l.sturdiest; i != root; i = w.nodes[i].parent.head {
		up := w.nodes[i].parent
		e := &w.links[up.code>>1]
		e.flow = simd.Clamp(e.flow-direction(up.code)*excess, -e.capacity, e.capacity)
	}
	return true
}

// cut routes as much excess as it can, cuts off the nodes that the rest of it
// can still reach, and reports whether those are a proper part of the group.
func (w *worker) cut(members []int32, flip int32, bothWays bool) bool {
	if !w.maxFlow(members, flip, bothWays) {
		return false
	}
	divided := false
	for _, i := range members {
		if w.nodes[i].tree != source {
			continue
		}
		for _, a := range w.around(i) {
			if l := &w.links[a.code>>1]; l.open() && w.nodes[a.head].tree != source {
				l.capacity, divided = -l.capacity, true
			}
		}
	}
	return divided
}

// interrupted counts work, and now and then asks whether to stop.
func (w *worker) interrupted(work int) bool {
	if w.steps += uint32(work); w.steps < 1<<12 {
		return false
	}
	if w.stop.Err() != nil {
		return true
	}
	w.steps = 0
	return false
}
