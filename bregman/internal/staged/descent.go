package staged

import (
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A descent minimises the augmented Lagrangian
//
//	f(u) + penalties + Σ yᵣ·residualᵣ + ½ Σ weightᵣ·residualᵣ²
//
// over one working set after another. Once the face has nowhere to open, a
// Bregman iteration updates y.
type descent struct {
	p     *problem
	x     *iterate
	scale *scale
	run   *model.Run

	set    workingSet
	kinks  weights // positive where a penalty or a budget has a kink
	held   []bool  // per chain: it has no free run, and is not all zero
	sigma  float64 // the rows' penalty, in units of the scale's
	shift  float64 // the system's, per unit of sigma
	system system
	closed closings
	opener opener
	step   []float64 // the Newton step, per unknown

	rounds, proposals int
	stuck             int    // the rounds whose working set could not meet its rows
	falls             int    // of sigma
	state             [3]int // the numbers of openings, runs and free runs that the last round ended with
	noisy             bool   // an opening has proved to be rounding
	cutShort          bool   // this round had to shorten a projected step
	proposed          bool   // the last round ended with a candidate

	// Storage.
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

// start begins a solve. A call of look must come before the first round.
func (d *descent) start(run *model.Run) {
	d.run, d.sigma, d.shift = run, firstSigma, shiftShare
	d.rounds, d.proposals, d.stuck, d.falls, d.state, d.proposed = 0, 0, 0, 0, [3]int{}, false
	d.noisy = false
	d.opener.reset()
	d.kinks.reset(d.p)
	ones := scratch.Resize(d.step, d.p.long)
	for k := range ones {
		ones[k] = 1
	}
	for j := range d.p.stages {
		d.kinks.raise(d.p, j, ones)
	}
	d.step = ones
}

// look reads the working set of an iterate that has moved, and lays out its system.
func (d *descent) look() {
	for chain := range d.opener.moved {
		d.opener.moved[chain] = true
	}
	d.readWorkingSet()
	d.system.lay(d.p, &d.set, d.scale)
}

// round minimises over the working set, and drops from it what holds the point
// back: it opens the face, and releases rows. If nothing does, it updates y.
func (d *descent) round() (model.Step, error) {
	if d.rounds++; d.rounds > maxRounds+d.p.width {
		return model.Step{}, fmt.Errorf("%w: the working set did not settle in %d rounds", model.ErrStalled, d.rounds-1)
	}
	if d.proposed { // The check wants more than roughGain gave.
		d.proposed = false
		d.x.differentiate(true)
		d.opener.find(0)
		d.opener.open(d.system.fronts)
	}
	if d.rounds > 1 {
		d.readWorkingSet()
	}
	if err := d.minimise(); err != nil {
		return model.Step{}, err
	}
	released := d.releaseBudgets()
	d.takeEstimates()
	d.x.differentiate(true)
	if d.open() {
		d.keepMultipliers()
		d.releaseRows()
		return model.Step{}, nil
	}
	if d.releaseRows() || released {
		d.raiseSigma(sigmaGrowth)
		return model.Step{}, nil
	}
	return d.finish(), nil
}

// open opens the face where the gradient calls for it, and reports whether it did.
func (d *descent) open() bool {
	size := max(simd.MaxAbs(d.x.grad), simd.MaxAbs(d.p.model.Linear), leastShare*d.scale.curvature*simd.MaxAbs(d.x.u))
	opened := d.opener.find(roughGain * size)
	if opened == 0 {
		return false
	}
	// Neighbouring openings can undo each other, and leave all as it was. One alone cannot fail.
	state := [...]int{opened, len(d.set.runs), d.set.runs.free()}
	if state == d.state && d.opener.single { // So its gain is rounding.
		d.opener.single, d.noisy = false, true
		return false
	}
	d.opener.single, d.state = state == d.state, state
	far := len(d.p.rows) > d.p.equalities && d.far()
	share := float64(opened) / float64(len(d.system.unknowns)+1)
	d.opener.resize(far)
	d.opener.open(d.system.fronts)

	// A light penalty lets a projected step go far, and a heavy one makes y converge
	// at once. So σ grows only as the openings become few for the size of the face.
	switch {
	case far:
		d.raiseSigma(farGrowth)
	case share > floodOpenings && d.cutShort && d.falls < maxFalls:
		d.falls++
		d.raiseSigma(1 / sigmaFall)
	case share <= fewOpenings:
		d.raiseSigma(fastGrowth)
	case share <= manyOpenings:
		d.raiseSigma(sigmaGrowth)
	}
	return true
}

func (d *descent) raiseSigma(factor float64) {
	d.sigma = simd.Clamp(d.sigma*factor, leastSigma, max(d.sigma, maxSigma))
}

// finish ends a round that has found no way to leave the working set.
func (d *descent) finish() model.Step {
	outcome := d.refine()
	released := d.releaseRows()
	switch {
	case released || outcome == blocked:
		d.raiseSigma(fastGrowth)
	case outcome == met:
		d.raiseSigma(fastGrowth)
		return d.propose()
	case d.sigma < maxSigma: // The face may be right, and only y slow.
		d.raiseSigma(fastGrowth * sigmaGrowth)
	case d.sigma == lastSigma && d.violation(d.set.rows, leastShare) < d.p.model.Tol:
		return d.propose()
	default: // The rows are nearly dependent on this face, or it cannot meet them.
		d.sigma = min(d.sigma*fastGrowth, lastSigma)
		return model.Step{Farkas: d.followResidual(), Setback: true}
	}
	return model.Step{}
}

// propose offers the iterate as a candidate, unless its new multipliers open the face.
func (d *descent) propose() model.Step {
	if d.proposals == 0 {
		d.set.runs.snap(d.scale.sizes)
		d.set.runs.write(d.x.u, d.p.width)
	}
	if d.x.differentiate(true); !d.noisy && d.open() {
		return model.Step{}
	}
	d.proposed, d.proposals = true, d.proposals+1
	return model.Step{Candidate: d.x.complete()}
}
