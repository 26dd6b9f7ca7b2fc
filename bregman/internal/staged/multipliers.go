package staged

import (
	"math"
	"slices"
)

// takeEstimates makes the rows' estimates the iterate's multipliers: the Bregman update.
func (d *descent) takeEstimates() {
	for k := range d.set.rows {
		d.x.y[d.set.rows[k].row] = d.set.rows[k].estimate
	}
}

// keepMultipliers takes that update back. On a face that is still opening widely the
// estimates can be far out, and rounds that took them for ever could cycle.
func (d *descent) keepMultipliers() {
	for k := range d.set.rows {
		d.x.y[d.set.rows[k].row] = d.set.rows[k].y
	}
}

// releaseBudgets zeroes the estimates of budgets that have the wrong sign, as
// those would turn weights negative. It reports whether any was more than rounding.
func (d *descent) releaseBudgets() (released bool) {
	for k := d.p.equalities; k < d.p.long; k++ {
		if c := &d.set.rows[k]; d.p.rows[k].kind == budget && c.pulls() {
			released = released || d.matters(c)
			c.estimate, c.y = 0, 0
		}
	}
	return released
}

// releaseRows zeroes the multipliers whose estimates have the wrong sign, so that
// their rows leave the working set. It reports whether any was more than rounding.
func (d *descent) releaseRows() (released bool) {
	for k := d.p.equalities; k < len(d.set.rows); k++ {
		if c := &d.set.rows[k]; c.pulls() {
			released = released || d.matters(c)
			d.x.y[c.row] = 0
		}
	}
	return released
}

// matters reports whether c's estimate has a visible share in the gradient.
func (d *descent) matters(c *constraint) bool {
	r := &d.p.rows[c.row]
	return math.Abs(c.estimate)*math.Sqrt(r.meanSquare) > negligible*d.scale.penalty[r.last]*d.scale.sizes[r.last]
}

// An outcome is how a refinement ends.
type outcome int

const (
	met     outcome = iota // the active rows hold to rounding
	blocked                // by an edge
	slow
)

// refine takes Bregman iterations on the working set, with the factor at hand.
func (d *descent) refine() outcome {
	w := &d.set
	d.measureRows()
	for last := math.Inf(1); ; {
		violation := d.violation(w.rows, leastShare)
		if violation <= exact && last < math.Inf(1) {
			return met
		}
		if !(violation < last/leastRefinement) {
			if violation <= nearlyExact {
				return met
			}
			return slow
		}
		last = violation
		d.trial.rows = append(d.trial.rows[:0], w.rows...)
		for k := range w.rows {
			w.rows[k].y = w.rows[k].estimate
		}
		d.evaluateRows(w)
		d.takeEstimates()
		d.x.differentiate(false)
		d.direction()
		sameSide := func(a, b constraint) bool { return a.side == b.side }
		if d.edges = w.crossed(d.edges); len(d.edges) > 0 || !slices.EqualFunc(d.trial.rows, w.rows, sameSide) {
			copy(w.rows, d.trial.rows)
			d.takeEstimates()
			return blocked
		}
		d.advance()
		d.takeEstimates()
	}
}
