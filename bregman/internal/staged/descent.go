package staged

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A descent minimises the augmented Lagrangian
//
//	f(u) + penalties + Σ yᵣ·residualᵣ + ½ Σ weightᵣ·residualᵣ²
//
// over one working set after another, with a Bregman update of y after each.
type descent struct {
	p     *problem
	x     *iterate
	scale *scale
	run   *model.Run

	set    workingSet
	kinks  weights // positive where a penalty or a budget has a kink
	held   []bool  // per chain: it has no free run, and is not all zero
	sigma  float64 // the rows' penalty, in units of the scale's
	shift  float64 // of the system, per unit of sigma
	system system
	closed closings
	opener opener
	step   []float64 // the Newton step, per unknown

	rounds, proposals, stuck int
	proposed                 bool // the last round ended with a candidate

	trial      workingSet
	counts     []int
	heldChains []int32
	supports   arena[int32]
	farkas     farkas
}

func newDescent(p *problem, x *iterate, s *scale) *descent {
	d := &descent{p: p, x: x, scale: s, held: make([]bool, p.width)}
	d.system.p, d.system.scale = p, s
	d.opener.init(p, x)
	return d
}

// start begins a solve. The iterate may still move until the first round, as long as look follows.
func (d *descent) start(run *model.Run) {
	d.run, d.sigma = run, coldSigma
	if run.Warm {
		d.sigma = warmSigma
	}
	d.rounds, d.proposals, d.stuck, d.proposed = 0, 0, 0, false
	d.opener.reset()
	d.shift = shiftShare
	d.kinks.reset(d.p)
	d.step = scratch.Resize(d.step, d.p.long)
	for k := range d.step {
		d.step[k] = 1
	}
	for j := range d.p.stages {
		d.kinks.raise(d.p, j, d.step)
	}
}

// look reads the working set of an iterate that has moved, and lays out its system.
func (d *descent) look() {
	for chain := range d.opener.moved {
		d.opener.moved[chain] = true
	}
	d.readWorkingSet()
	d.system.lay(d.p, &d.set, d.scale)
}

// round minimises over the working set, updates y, and drops from the set what
// holds the point back. If nothing does, it refines the point and proposes it.
// Waiting with y until nothing is dropped would be safe in theory, but over a
// long horizon the rows' small residuals then compound.
func (d *descent) round() (model.Step, error) {
	if d.rounds++; d.rounds > maxRounds {
		return model.Step{}, fmt.Errorf("%w: the working set did not settle in %d rounds", model.ErrStalled, maxRounds)
	}
	if d.proposed { // The check wants more than roughGain gave.
		d.proposed = false
		d.x.differentiate(true)
		d.opener.open(0, d.system.fronts)
	}
	d.readWorkingSet()
	before := d.evaluate(&d.set)
	if err := d.minimise(before); err != nil {
		return model.Step{}, err
	}
	released := d.releaseBudgets()
	// Neighbouring openings can undo each other. One alone cannot fail.
	d.opener.single = d.value(&d.set, true) > before-exact*math.Abs(before) && !released
	if d.violation(d.p.long) > farViolation { // The face is too small to meet its rows.
		d.opener.reach = min(d.opener.reach*roomGrowth, float64(d.p.width))
	} else {
		d.opener.reach = max(d.opener.reach/roomGrowth, 1)
	}
	opened := d.opener.open(roughGain*d.gradientSize(), d.system.fronts)
	if released = d.releaseRows() || released; opened > 0 || released {
		d.raiseSigma(opened)
		return model.Step{}, nil
	}
	return d.finish(), nil
}

// raiseSigma raises the rows' penalty. A light one lets a projected step go far,
// and a heavy one makes y converge at once. So it grows slowly while there are
// many openings for the size of the face, and then fast.
func (d *descent) raiseSigma(opened int) {
	growth := fastGrowth
	switch share := float64(opened) / float64(len(d.system.unknowns)+1); {
	case share > floodOpenings && d.opener.reach == 1:
		growth = floodGrowth
	case share > manyOpenings:
		growth = slowGrowth
	case share > fewOpenings:
		growth = sigmaGrowth
	}
	d.sigma = simd.Clamp(d.sigma*growth, leastSigma, max(d.sigma, maxSigma))
}

// gradientSize returns the size of the terms of the gradient.
func (d *descent) gradientSize() float64 {
	return max(simd.MaxAbs(d.x.grad), simd.MaxAbs(d.p.model.Linear), leastShare*d.scale.curvature*simd.MaxAbs(d.x.u))
}

// releaseBudgets zeroes the multipliers of budgets that have the wrong sign,
// as those would turn weights negative. It reports whether there were any.
func (d *descent) releaseBudgets() (released bool) {
	for k := d.p.equalities; k < d.p.long; k++ {
		if c := &d.set.rows[k]; d.p.rows[k].kind == budget && c.pulls() {
			released = d.matters(c) || released
			c.estimate = 0
		}
	}
	return released
}

// releaseRows zeroes the multipliers that have the wrong sign, so that their rows
// leave the working set. It reports whether any was more than rounding.
func (d *descent) releaseRows() (released bool) {
	for k := d.p.equalities; k < len(d.set.rows); k++ {
		if c := &d.set.rows[k]; c.pulls() {
			released = released || d.matters(c)
			d.x.y[c.row] = 0
		}
	}
	return released
}

// matters reports whether c's multiplier has a visible share in the gradient.
func (d *descent) matters(c *constraint) bool {
	r := &d.p.rows[c.row]
	return math.Abs(c.estimate)*math.Sqrt(r.meanSquare) > negligible*d.scale.penalty[r.last]*d.scale.sizes[r.last]
}

// finish ends a round that has found no way to leave the working set.
func (d *descent) finish() model.Step {
	outcome := d.refine()
	if d.releaseRows() || outcome == blocked {
		d.raiseSigma(0)
		return model.Step{}
	}
	if outcome == met {
		d.raiseSigma(0)
		return model.Step{Candidate: d.propose()}
	}
	// The face may be right and only y slow, or the face may be unable to meet the rows.
	if d.sigma < maxSigma {
		d.sigma = min(d.sigma*sigmaGrowth*sigmaGrowth, maxSigma)
		return model.Step{}
	}
	if d.violation(len(d.set.rows)) < d.p.model.Tol && d.sigma == lastSigma {
		return model.Step{Candidate: d.propose()}
	}
	d.sigma = min(d.sigma*sigmaGrowth*sigmaGrowth, lastSigma)
	return model.Step{Farkas: d.followResidual(), Setback: true}
}

// propose returns the iterate as a candidate.
func (d *descent) propose() *model.Point {
	if d.proposals == 0 {
		d.set.runs.snap(d.scale.sizes)
		d.set.runs.write(d.x.u, d.p.width)
	}
	d.proposed, d.proposals = true, d.proposals+1
	d.x.differentiate(true)
	return d.x.complete()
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
		violation := d.violation(len(d.set.rows))
		if violation <= exact && last < math.Inf(1) {
			return met
		}
		if !(violation < last/leastRefinement) {
			return slow
		}
		last = violation
		d.trial.rows = append(d.trial.rows[:0], w.rows...)
		for k := range w.rows {
			w.rows[k].y = w.rows[k].estimate
		}
		d.evaluateRows(w)
		d.value(w, false)
		d.direction()
		if w.firstEdge().t < 1 || joined(d.trial.rows, w.rows) {
			copy(w.rows, d.trial.rows)
			d.publish()
			return blocked
		}
		w.advance(1)
		w.runs.write(d.x.u, d.p.width)
		d.publish()
	}
}

// joined reports whether a row has become active.
func joined(before, after []constraint) bool {
	for k := range before {
		if before[k].side != after[k].side {
			return true
		}
	}
	return false
}

// publish makes the rows' estimates the iterate's multipliers.
func (d *descent) publish() {
	for k := range d.set.rows {
		d.x.y[d.set.rows[k].row] = d.set.rows[k].estimate
	}
}
