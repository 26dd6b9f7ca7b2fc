package staged

import (
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
)

// minimise moves to the minimiser over the working set, or over a larger one.
// Each pass adds to the set, and none raises the Lagrangian.
//
// A Newton step that crosses many edges is projected, which closes them all at
// once but calls for a new factor. One that crosses few is followed from edge to
// edge with the factor at hand.
func (d *descent) minimise() error {
	d.history.cutShort = false
	value := d.evaluate(&d.set)
	for {
		if err := d.factorize(); err != nil {
			return err
		}
		d.direction()
		e := d.set.firstEdge()
		if float64(e.crossed)*d.closingCost() > followShare*(d.system.factorCost(d.p)+searchSweeps*d.p.sweepCost()) {
			if lower, ok := d.search(e, value); ok {
				value = lower
				continue
			}
		}
		if d.follow(e) {
			return nil
		}
		value = d.evaluate(&d.set)
	}
}

// factorize factorises the system of the working set.
func (d *descent) factorize() error {
	s := &d.system
	s.lay(d.p, &d.set, d.scale)
	if s.tooLarge(d.p) {
		return fmt.Errorf("%w: a face with %d unknowns is too large to factorise", model.ErrStalled, len(s.unknowns))
	}
	d.run.Accelerations++
	d.closed = d.closed[:0]
	for range shiftTries {
		s.shift = d.shift * max(d.sigma, shiftSigma)
		d.run.Factorizations++
		if s.factorize(d.set.rows, d.x.pool, d.run.Err) {
			return nil
		}
		if err := d.run.Err(); err != nil {
			return err
		}
		d.shift *= shiftGrowth
	}
	return fmt.Errorf("%w: the Hessian on a face is too ill-conditioned to factorise", model.ErrStalled)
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
	d.system.solve(d.step)
	d.closed.project(d.step)
	d.system.setRates(&d.set, d.step)
}

// search is the projected backtracking search, among the steps beyond e, the first
// edge. If one lowers the value it moves there, and sets the gradient.
func (d *descent) search(e edge, value float64) (float64, bool) {
	// If many openings go the wrong way, close them where they are.
	if float64(e.touched)*d.closingCost() > touchShare*d.system.factorCost(d.p) {
		d.trial.set(&d.set)
		d.trial.runs = d.trial.runs.project(0x1p-600)
		if len(d.trial.runs) < len(d.set.runs) || d.trial.runs.free() < d.set.runs.free() {
			d.set, d.trial = d.trial, d.set
			return value, true
		}
	}
	for t := 1.0; t > max(e.t, leastStep); t *= backtrack {
		d.trial.set(&d.set)
		d.trial.runs = d.trial.runs.project(t)
		if v := d.evaluate(&d.trial); v < value {
			d.set, d.trial = d.trial, d.set
			return v, true
		}
		d.history.cutShort = true
	}
	d.run.Safeguards++
	return 0, false
}

// follow takes the Newton step from edge to edge, starting with e. It reports
// whether the factor lasted to the end of the step.
func (d *descent) follow(e edge) bool {
	for ; e.t < 1; e = d.set.firstEdge() {
		d.run.InnerIterations++
		accurate := len(d.closed) < maxClosings && d.run.Err() == nil && d.closed.add(e, &d.set, &d.system)
		if !d.set.close(e) || !accurate {
			return false
		}
		cblas.Scale(1-e.t, d.step)
		d.closed[len(d.closed)-1:].project(d.step)
		d.system.setRates(&d.set, d.step)
	}
	d.set.advance(1)
	d.set.runs.write(d.x.u, d.p.width)
	return true
}
