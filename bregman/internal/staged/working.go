package staged

import (
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
)

// A workingSet is what the descent holds fixed: the zeros, ties and bounds of a
// face, and the active rows.
type workingSet struct {
	runs runs
	// rows has every long row in its own place, and then the short rows that a
	// step on the face could reach.
	rows []constraint
}

// A constraint is the state of a row in the augmented Lagrangian. Think of it as
// value = slack, with the slack in [lo, hi]: the row is active while its slack
// is fixed at an end, and has no part in the Newton system while that is free.
type constraint struct {
	row  int32
	side int8 // +1 if it is active at hi, -1 at lo, and 0 if it is not

	lo, hi      float64
	value, rate float64 // the rate is that of a full Newton step
	size        float64 // of the terms of value
	y, weight   float64 // its multiplier, which is zero unless it is active, and its penalty
	// estimate is y + weight·residual, the next y. A large weight amplifies the
	// rounding of the residual, but not if a step updates this by its own rate.
	estimate float64
}

// residual returns the distance from the end that c is active at, or zero.
func (c *constraint) residual() float64 {
	switch c.side {
	case 1:
		return c.value - c.hi
	case -1:
		return c.value - c.lo
	}
	return 0
}

// room returns how far the value is from each end. Rounding alone never
// takes it past one, or a row that is met exactly would come and go.
func (c *constraint) room() (below, above float64) {
	return c.value - c.lo + exact*c.size, c.hi - c.value + exact*c.size
}

// update sets the estimate from a new value, which may make c active.
func (c *constraint) update() {
	if below, above := c.room(); c.side == 0 && above < 0 {
		c.side = 1
	} else if c.side == 0 && below < 0 {
		c.side = -1
	}
	if c.estimate = 0; c.side != 0 {
		c.estimate = c.y + c.weight*c.residual()
	}
}

// pulls reports whether c holds the point at an end that it would move away from.
func (c *constraint) pulls() bool { return c.lo != c.hi && float64(c.side)*c.estimate < 0 }

// set copies w's contents from another working set.
func (w *workingSet) set(from *workingSet) {
	w.runs, w.rows = append(w.runs[:0], from.runs...), append(w.rows[:0], from.rows...)
}

// advance takes a step t that crosses no edge.
func (w *workingSet) advance(t float64) {
	w.runs.advance(t)
	for k := range w.rows {
		c := &w.rows[k]
		if c.value += t * c.rate; c.side != 0 {
			c.estimate += t * c.weight * c.rate
		}
	}
}

// An edge is a place where a step calls for a larger working set.
type edge struct {
	t       float64 // the step that reaches it
	kind    edgeKind
	index   int // of the run or the row
	crossed int // the number of edges that a full step crosses, this one included
	touched int // those of them that the point lies on
}

type edgeKind uint8

const (
	runEnd edgeKind = iota // a run reaches a kink or a bound
	runTie                 // a run meets the next one
	rowEnd                 // a row becomes active
)

// almostOne keeps an edge that rounds to a full step apart from no edge at all.
const almostOne = 1 - 0x1p-53

// cross notes a gap that closes at the given rate, if a full step closes it.
func (e *edge) cross(gap, rate float64, kind edgeKind, index int) {
	if gap+rate < 0 && rate < 0 {
		e.crossed++
		e.touched += int(flag(gap <= 0))
		if t := simd.Clamp(gap/-rate, 0, almostOne); t < e.t {
			e.t, e.kind, e.index = t, kind, index
		}
	}
}

// firstEdge returns the first edge that a full step crosses, or one with t = 1.
func (w *workingSet) firstEdge() edge {
	e := edge{t: 1}
	for k := range w.runs {
		r := &w.runs[k]
		if !r.fixed {
			e.cross(r.value-r.lo, r.rate, runEnd, k)
			e.cross(r.hi-r.value, -r.rate, runEnd, k)
		}
		if r.rise != 0 {
			gap, rate := r.gap(&w.runs[k+1])
			e.cross(gap, rate, runTie, k)
		}
	}
	for k := range w.rows {
		if c := &w.rows[k]; c.side == 0 {
			below, above := c.room()
			e.cross(below, c.rate, rowEnd, k)
			e.cross(above, -c.rate, rowEnd, k)
		}
	}
	return e
}

// close steps to the edge and adds it to the working set. It reports false if
// two runs that met there could not be merged, and are to pass each other.
func (w *workingSet) close(e edge) bool {
	w.advance(e.t)
	switch e.kind {
	case rowEnd:
		c := &w.rows[e.index]
		if c.side = 1; c.rate < 0 {
			c.side = -1
		}
	case runEnd:
		r := &w.runs[e.index]
		if r.value = r.hi; r.rate < 0 {
			r.value = r.lo
		}
		r.rate, r.fixed = 0, true
	case runTie:
		r := &w.runs[e.index]
		if !r.merge(&w.runs[e.index+1]) {
			r.rise = -r.rise
			return false
		}
		w.runs = slices.Delete(w.runs, e.index+1, e.index+2)
	}
	return true
}
