package staged

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/simd"
)

// A descent minimises the augmented Lagrangian
//
//	f(u) + penalties + Σ yᵣ·residualᵣ + ½ Σ weightᵣ·residualᵣ²
//
// over one working set after another. A Bregman iteration updates y after each,
// unless the face is still opening widely.
type descent struct {
	p     *problem
	x     *iterate
	scale *scale
	run   *driver.Run

	set    workingSet
	kinks  weights // positive where a penalty or a budget has a kink
	held   []bool  // per chain: it has no free run, and is not all zero
	sigma  sigma
	shift  float64 // the system's, per unit of sigma
	system system
	closed closings
	opener opener
	step   []float64 // the Newton step, per unknown
	edges  []edge    // that it crosses

	history history

	// Storage.
	trial      workingSet
	free       []float64 // the step before it was confined
	counts     []int
	heldChains []int32
	supports   arena[int32]
	farkas     farkas
}

// A history is what the rounds of one solve have seen.
type history struct {
	rounds, proposals int
	work              float64     // the cost of the factors, searches and closings
	stuck             int         // the rounds whose working set could not meet its rows
	openings          int         // the last ones found
	last              fingerprint // at the last opening
	undamped          bool        // the face has settled, and every step since has been confined in full
	noisy             bool        // an opening has proved to be rounding
	differentiated    bool        // the last round ended with the gradient known everywhere
	proposed          bool        // the last round ended with a candidate
}

// A fingerprint is three counts, which as a rule differ from one face to the next.
type fingerprint struct{ openings, runs, free int }

func newDescent(p *problem, x *iterate, s *scale) *descent {
	d := &descent{p: p, x: x, scale: s, held: make([]bool, p.width)}
	d.system.p, d.system.scale = p, s
	d.opener.init(p, x, &d.kinks)
	return d
}

// start begins a solve. A call of loadIterate must come before the first round.
func (d *descent) start(run *driver.Run) {
	d.run, d.shift, d.history = run, shiftShare, history{}
	switch {
	case d.p.smooth(): // There is only one face.
		d.sigma, d.history.undamped = sigma{value: maxSigma}, true
	case run.Warm && len(d.p.rows) == d.p.equalities: // Inequalities come and go even then.
		d.sigma = newSigma(0)
	default:
		d.sigma = newSigma(math.Inf(1))
	}
	d.opener.reset()
	d.kinks.findKinks(d.p)
}

// loadIterate reads the working set of an iterate that has moved, and lays out its system.
func (d *descent) loadIterate() {
	for chain := range d.opener.moved {
		d.opener.moved[chain] = true
	}
	d.readWorkingSet()
	d.system.lay(d.p, &d.set, d.scale)
}

// round minimises over the working set, and drops from it what holds the point
// back: it opens the face, and releases rows. If nothing does, it makes the rows hold.
func (d *descent) round() (driver.Step, error) {
	if d.history.rounds == maxRounds+d.p.width {
		return driver.Step{}, fmt.Errorf("%w: the working set did not settle in %d rounds", driver.ErrStalled, d.history.rounds)
	}
	d.begin()
	if err := d.minimise(); err != nil {
		return driver.Step{}, err
	}
	budgetReleased := d.releaseBudgets()
	d.takeEstimates()
	d.x.differentiate(true)
	hasOpened := d.open()
	if hasOpened && (d.openingShare() > manyOpenings || d.history.rounds > updateRounds) {
		d.keepMultipliers()
	}
	released := d.releaseRows() || budgetReleased
	d.history.differentiated = hasOpened || released
	if hasOpened {
		return driver.Step{}, nil
	}
	if released {
		d.sigma.update(opened)
		return driver.Step{}, nil
	}
	return d.finish(), nil
}

// begin reads the working set of a round. If the check has just refused a
// candidate, the face first opens for any gain at all.
func (d *descent) begin() {
	h := &d.history
	if h.proposed {
		if d.run.Refused.Worst == check.Stationarity {
			d.sigma.update(inaccurate)
		}
		d.x.differentiate(true)
		d.opener.find(0)
		d.opener.open(d.system.fronts)
	}
	if h.rounds > 0 {
		d.readWorkingSet()
	}
	h.rounds, h.proposed = h.rounds+1, false
}

// open opens the face where the gradient calls for it, and reports whether it did.
func (d *descent) open() bool {
	h, o := &d.history, &d.opener
	size := max(simd.MaxAbs(d.x.grad), simd.MaxAbs(d.p.model.Linear), leastShare*d.scale.curvature*simd.MaxAbs(d.x.u))
	now := fingerprint{o.find(roughGain * size), len(d.set.runs), d.set.runs.free()}
	if h.openings = now.openings; now.openings == 0 {
		return false
	}
	// Neighbouring openings can undo each other, and leave all as it was. One alone
	// cannot, unless its gain is rounding.
	if now == h.last && o.single {
		o.single, h.noisy = false, true
		return false
	}
	o.single, h.last = now == h.last, now
	far := d.far()
	o.resize(far)
	o.open(d.system.fronts)
	d.sigma.update(openingEvent(d.openingShare(), far))
	return true
}

// openingShare returns the openings last found, per unknown.
func (d *descent) openingShare() float64 {
	return float64(d.history.openings) / float64(len(d.system.unknowns)+1)
}

// worseThanCold reports whether a warm start should be given up for a cold one, which takes so
// many sweeps. A round enlarges the face by only a fraction, so that is when
//
//	work so far × openings per unknown > coldShare × the cost of those sweeps.
func (d *descent) worseThanCold(sweeps int) bool {
	share := min(d.openingShare(), 1)
	if d.history.rounds > 1 && d.far() {
		share = 1
	}
	return share*d.history.work > coldShare*float64(sweeps)*(d.p.sweepCost()+d.proxCost())
}

// finish ends a round that has found no way to leave the working set.
func (d *descent) finish() driver.Step {
	d.history.undamped = true
	outcome := d.refine()
	released := d.releaseRows()
	if released || outcome == blocked {
		d.sigma.update(settled)
		return driver.Step{}
	}
	if outcome == met || d.sigma.value == lastSigma && d.violation(d.set.rows, leastShare) < d.p.model.Tol {
		d.sigma.update(settled)
		return d.propose()
	}
	if d.sigma.value < maxSigma { // The face may be right, and only y slow.
		d.sigma.update(rowsSlow)
		return driver.Step{}
	}
	d.sigma.update(rowsDependent)
	return driver.Step{Farkas: d.followResidual(), Setback: true}
}

// propose offers the iterate as a candidate, unless its new multipliers open the face.
func (d *descent) propose() driver.Step {
	h := &d.history
	if h.proposals == 0 {
		d.set.runs.snap(d.scale.sizes)
		d.set.runs.write(d.x.u, d.p.width)
	}
	d.x.differentiate(true)
	if !h.noisy && d.open() {
		return driver.Step{}
	}
	h.proposed, h.proposals = true, h.proposals+1
	return driver.Step{Candidate: d.x.complete()}
}
