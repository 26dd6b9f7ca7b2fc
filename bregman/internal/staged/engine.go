package staged

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
)

// A phase is what an engine's next iteration does. A solve passes through them as
//
//	cold:  sweeping → [shortlisted → (sweeping, if the list will not do) →] descending
//	warm:  descendingWarm, or as from cold if that proves worse or its face is dear
type phase int

const (
	sweeping       phase = iota // split Bregman sweeps, with a review after each batch
	shortlisted                 // an engine for some of the chains iterates in this one's place
	descending                  // rounds of the active-set method
	descendingWarm              // the same from a warm start, which may yet be given up
)

// An engine takes sweeps, and then rounds of descent.
type engine struct {
	p       *problem
	x       *iterate
	scale   scale
	descent *descent
	sweeper *sweeper // nil until a solve needs it
	monitor monitor
	short   *shortlist // nil unless the phase is shortlisted

	phase       phase
	untilReview int // the sweeps that are left in this batch
	shortlists  int // drawn in this solve
	coldSweeps  int // of the last cold start
}

// New returns the engine for m, or an error that says why m does not come in stages.
func New(m *model.Model) (driver.Engine, error) {
	p, err := recognise(m)
	if err != nil {
		return nil, err
	}
	e := &engine{p: p, x: newIterate(p)}
	e.descent = newDescent(p, e.x, &e.scale)
	return e, nil
}

// ReloadLoss keeps the rows and the descent's storage. The scales and the sweeper's inverses depend on the loss.
func (e *engine) ReloadLoss() bool {
	e.scale, e.sweeper = scale{}, nil
	blocks, bands, scale, err := hessianOf(e.p.model)
	return err == nil && stageWidth(e.p.model, blocks) == e.p.width && e.p.assignHessian(blocks, bands, scale) == nil
}

func (e *engine) Traits() driver.Traits {
	return driver.Traits{Name: "staged", MaxIterations: maxIterations, Patience: patience, ProgressEvery: batch}
}

// Start skips the sweeps if the problem has only one face, or if the start is warm and
// its face cheap to factorise.
func (e *engine) Start(run *driver.Run, pt *model.Point) error {
	p := e.p
	var pool *parallel.Pool
	if p.sweepCost() > parallelCost {
		pool = run.Pool
	}
	p.workspaces = scratch.Resize(p.workspaces, pool.Threads())
	e.short, e.shortlists = nil, 0
	if !run.Warm {
		e.coldSweeps = 0
	}
	p.readLimits()
	e.x.start(pt, pool)
	e.scale.measure(p, pool)
	e.descent.start(run)
	if smooth := p.smooth(); run.Warm || smooth {
		e.descent.loadIterate()
		if s := &e.descent.system; (smooth || s.factorCost(p) <= warmSweeps*p.sweepCost()) && !s.tooLarge(p) {
			if e.phase = descendingWarm; smooth {
				e.phase = descending
			}
			return nil
		}
	}
	return e.startSweeps(run)
}

// Iterate takes a sweep or a round.
func (e *engine) Iterate(run *driver.Run) (driver.Step, error) {
	if !run.Warm && (e.phase == sweeping || e.phase == shortlisted && e.short.phase == sweeping) {
		e.coldSweeps++
	}
	switch e.phase {
	case sweeping:
		return e.sweep(run)
	case shortlisted:
		return e.iterateShortlist(run)
	case descendingWarm:
		if e.descent.worseThanCold(max(firstBatch, e.coldSweeps)) {
			run.Warm = false
			e.x.pt.Set(e.p.model.NewPoint())
			return driver.Step{}, e.Start(run, e.x.pt)
		}
	case descending:
	}
	return e.descent.round()
}

// sweep takes one, and reviews the batch that it ends.
func (e *engine) sweep(run *driver.Run) (driver.Step, error) {
	e.sweeper.sweep()
	e.monitor.sweeps++
	if e.untilReview--; e.untilReview == leastBatch {
		e.monitor.compare(e.x)
	}
	if e.untilReview > 0 {
		return driver.Step{}, nil
	}
	return e.review(run)
}

func (e *engine) Point() *model.Point {
	if e.phase == shortlisted {
		e.short.export(e.x)
	}
	e.x.differentiate(true)
	return e.x.complete()
}

// startSweeps sets the sweeper's state. A warm start keeps the last ρ, and with
// it the inverses.
func (e *engine) startSweeps(run *driver.Run) error {
	e.x.forgetSupport()
	if e.sweeper == nil {
		e.sweeper = newSweeper(e.p, e.x, &e.scale)
	}
	e.sweeper.readKinks(&e.descent.kinks)
	if !run.Warm || !e.sweeper.ready {
		if err := e.sweeper.setRho(run, e.scale.rho); err != nil {
			return err
		}
	}
	e.sweeper.start(run.Warm, 1)
	if !run.Warm && !e.sweeper.explicit() { // Inequalities would overshoot in answer.
		e.sweeper.seedSubgradients(e.scale.y)
	}
	e.monitor.reset()
	e.phase, e.short, e.untilReview = sweeping, nil, firstBatch
	return nil
}

// review follows a batch of sweeps. It calls for another as long as that is the
// cheaper way on, and otherwise leaves their face to the descent.
func (e *engine) review(run *driver.Run) (step driver.Step, err error) {
	p, w, d, m := e.p, e.sweeper, e.descent, &e.monitor
	m.observe(w)
	if m.diverged && (w.explicit() || slices.Contains(w.isRankOne, true)) { // Explicit steps have overshot.
		m.reset()
		e.untilReview = firstBatch
		return driver.Step{Setback: true}, w.restart(run)
	}
	converged := m.residual <= sweptShare*p.model.Tol
	if !converged && e.shortlists == 0 && p.sweepCost() > shortlistCost {
		if drawn, err := e.drawShortlist(run, w.rho); drawn {
			e.untilReview = batch
			return step, err
		}
	}
	e.scale.refit(p, e.x.u)
	d.sigma = newSigma(float64(m.changes))
	d.loadIterate()

	d.evaluateRows(&d.set)
	tooLarge := d.system.tooLarge(p)
	far := d.far()
	if converged && !far { // The point can stand still while a multiplier is far out.
		step.Candidate = e.Point()
	}
	unmet := far && !converged && m.sweeps < unmetSweeps
	if unmet && !tooLarge {
		m.leastAt = m.sweeps // The multipliers are still on their way, so the sweeps are not idle.
	}
	sweep := p.sweepCost() + d.proxCost()
	workLeft := e.descentCost() - float64(m.sweeps)*sweep
	if tooLarge || unmet {
		workLeft, step.Setback = math.Inf(1), m.idle()
	} else if workLeft < leastBatch*sweep/2 || m.idle() || converged {
		e.phase = descending
		return step, nil
	}
	e.untilReview = int(max(leastBatch, min(workLeft/sweep/2, batch))) // Half, as less is left when the face settles.
	e.x.forgetSupport()
	if workLeft > p.inverseCost() {
		if rho := m.betterRho(w, e.scale.rho); rho != nil {
			err = w.setRho(run, rho)
		}
	}
	return step, err
}

// descentCost guesses what the descent would take from here. The fewer entries
// still change face, the fewer rounds it needs.
func (e *engine) descentCost() float64 {
	rounds := min(mostRounds, leastRounds+math.Pow(float64(e.monitor.changes), changePower))
	if len(e.p.rows) > e.p.equalities {
		rounds = min(mostLimitRounds, leastRounds+float64(e.monitor.changes))
	}
	return rounds * (e.descent.system.factorCost(e.p) + roundSweeps*e.p.sweepCost())
}
