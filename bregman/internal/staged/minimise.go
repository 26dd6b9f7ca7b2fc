package staged

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
)

// minimise moves to the minimiser over the working set, or over a larger one.
// Each pass adds to the set, and after the first round none raises the Lagrangian.
//
// A Newton step that crosses many edges is projected, which closes them all at
// once but calls for a new factor. One that crosses few is confined to them, with
// the factor at hand.
func (d *descent) minimise() error {
	var value float64
	if d.history.differentiated {
		value = d.penalise(&d.set) + d.x.followMultipliers()
	} else {
		value = d.evaluate(&d.set)
	}
	for t := 1.0; ; {
		if err := d.run.Err(); err != nil {
			return err
		}
		if err := d.factorize(); err != nil {
			return err
		}
		d.direction()
		d.edges = d.set.crossed(d.edges)
		if d.manyEdges() {
			if next, ok := d.search(value); ok {
				value = next
				continue
			}
		}
		var done bool
		if t, done = d.confine(t); done {
			return nil
		}
		d.history.undamped = false
		value = d.evaluate(&d.set)
	}
}

// manyEdges reports whether the step crosses so many that a new factor may be the cheaper way.
func (d *descent) manyEdges() bool {
	return len(d.edges) > searchEdges || float64(len(d.edges))*d.closingCost() > confineShare*d.passCost()
}

// factorize factorises the system of the working set.
func (d *descent) factorize() error {
	s := &d.system
	s.lay(d.p, &d.set, d.scale)
	if s.tooLarge(d.p) {
		return fmt.Errorf("%w: a face with %d unknowns is too large to factorise", driver.ErrStalled, len(s.unknowns))
	}
	d.run.Accelerations++
	d.history.work += d.passCost()
	d.closed.reset()
	for range shiftTries {
		s.shift = d.shift * max(d.sigma.value, shiftSigma)
		if !d.history.undamped {
			s.shift += damping
		}
		d.run.Factorizations++
		if s.factorize(d.set.rows, d.x.pool, d.run.Err) {
			return nil
		}
		if err := d.run.Err(); err != nil {
			return err
		}
		d.shift *= shiftGrowth
	}
	return fmt.Errorf("%w: the Hessian on a face is too ill-conditioned to factorise", driver.ErrStalled)
}

// direction sets the Newton step from the gradient.
func (d *descent) direction() {
	d.step = scratch.Zeroed(d.step, len(d.system.unknowns))
	for k := range d.set.runs {
		if r := &d.set.runs[k]; !r.fixed {
			d.step[r.id] = -d.set.runs.slope(k, d.p.width, d.x.grad, &d.x.weights)
		}
	}
	d.solve()
}

// solve turns a right-hand side in step into the step, and sets the rates.
func (d *descent) solve() {
	d.system.solve(column(d.step))
	d.closed.project(d.step)
	d.system.setRates(&d.set, d.step)
}

// search is the projected backtracking search, among the steps beyond the first
// edge. If it takes one it sets the gradient there, and returns the Lagrangian.
func (d *descent) search(value float64) (float64, bool) {
	slices.SortFunc(d.edges, byReach)
	for t := 1.0; t > max(d.edges[0].reach(), leastStep); t *= backtrack {
		d.trial.set(&d.set)
		d.trial.runs = d.trial.runs.project(t)
		if v := d.evaluate(&d.trial); v < value {
			d.set, d.trial = d.trial, d.set
			return v, true
		}
	}
	// The first round has no value to improve on, and the sweeps may leave a face far too large.
	if d.history.rounds == 1 && d.shrink(d.edges[len(d.edges)/2].reach()) {
		return d.evaluate(&d.set), true
	}
	d.run.Safeguards++
	return 0, false
}

// shrink takes the projected step t, or the least above zero, if that closes an edge of the face.
func (d *descent) shrink(t float64) bool {
	d.trial.set(&d.set)
	d.trial.runs = d.trial.runs.project(max(t, 0x1p-600))
	smaller := len(d.trial.runs) < len(d.set.runs) || d.trial.runs.free() < d.set.runs.free()
	if smaller {
		d.set, d.trial = d.trial, d.set
	}
	return smaller
}

// confine takes the best step that crosses no edge, and closes the edges that hold it
// back. It reports whether that has reached the minimiser.
//
// It learns the edges in batches, as its trial steps cross them. If there are too many, it
// settles for the best step with the gradient scaled by t < 1. Like the radius of a trust
// region, t goes on to the next call, and grows for as long as there is room for more edges.
func (d *descent) confine(t float64) (float64, bool) {
	w, c := &d.set, &d.closed
	if len(d.edges) == 0 {
		return 1, d.advance()
	}
	d.free = append(d.free[:0], d.step...)
	most, shrunk := min(maxClosings, maxFactor/len(d.step)), false
	for t >= leastScale && d.run.Err() == nil {
		slices.SortFunc(d.edges, byReach)
		if count := min(len(d.edges), closingBatch, most-len(c.edges)); count > 0 {
			c.add(d.edges[:count], w, &d.system)
			d.run.InnerIterations += count
			d.history.work += float64(count) * d.closingCost()
		} else {
			t, shrunk = t*backtrack, true
		}
		within := d.tryScale(t)
		for within && t < 1 && !shrunk {
			t /= backtrack
			within = d.tryScale(t)
		}
		if !within {
			continue
		}
		if d.edges = c.holding(d.edges); t == 1 || len(d.edges) > 0 {
			return t, d.advance() && t == 1
		}
		break
	}
	d.stepToFirstEdge()
	return max(t, leastScale), false
}

// tryScale sets the step to the best one within the known edges, with the gradient scaled by t.
// It reports whether that is accurate and crosses no other edge, and lists those that it crosses.
func (d *descent) tryScale(t float64) bool {
	floats.ScaleTo(d.step, t, d.free)
	if d.edges = d.edges[:0]; !d.closed.confine(d.step, &d.system) {
		return false
	}
	d.system.setRates(&d.set, d.step)
	d.edges = slices.DeleteFunc(d.set.crossed(d.edges), d.closed.has)
	return len(d.edges) == 0
}

// stepToFirstEdge takes the free step that far, as it is sure to gain, and closes all the edges there.
func (d *descent) stepToFirstEdge() {
	d.system.setRates(&d.set, d.free)
	d.edges = d.set.crossed(d.edges)
	first := slices.MinFunc(d.edges, byReach)
	d.edges = slices.DeleteFunc(d.edges, func(e edge) bool { return byReach(e, first) > 0 })
	cblas.Scale(first.reach(), d.free)
	d.system.setRates(&d.set, d.free)
	d.advance()
}

// advance takes the step, and closes the edges at its end. It reports whether it could.
func (d *descent) advance() bool {
	d.set.advance()
	closed := d.set.close(d.edges)
	d.set.runs.write(d.x.u, d.p.width)
	return closed
}
