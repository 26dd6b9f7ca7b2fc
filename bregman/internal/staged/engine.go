package staged

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
)

// An engine takes sweeps, and then rounds of descent.
type engine struct {
	p       *problem
	x       *iterate
	scale   scale
	descent *descent
	sweeper *sweeper // nil until a solve needs it
	monitor monitor
	// due counts the sweeps until their next review. At zero the descent has taken over.
	due int
	// unswept says that a warm start went straight to the descent.
	unswept bool
	// coldSweeps counts those of the last cold start.
	coldSweeps int
	// short iterates in this engine's place, unless it is nil.
	short *shortlist
	draws int // of shortlists, in this solve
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
	return err == nil && stageWidth(e.p.model, blocks) == e.p.width && e.p.dealHessian(blocks, bands, scale) == nil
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
	e.short, e.draws, e.unswept = nil, 0, false
	if !run.Warm {
		e.coldSweeps = 0
	}
	p.readLimits()
	e.x.start(pt, pool)
	e.scale.measure(p, pool)
	e.descent.start(run)
	smooth := p.smooth()
	if smooth {
		e.descent.sigma, e.descent.history.undamped = maxSigma, true
	}
	if e.due = 0; run.Warm || smooth {
		e.descent.look()
		if s := &e.descent.system; (smooth || s.factorCost(p) <= warmSweeps*p.sweepCost()) && !s.tooLarge(p) {
			e.unswept = !smooth
			return nil
		}
	}
	return e.startSweeps(run)
}

// Iterate takes a sweep or a round. It gives up a warm start that proves worse than none.
func (e *engine) Iterate(run *driver.Run) (driver.Step, error) {
	if !run.Warm && e.sweeping() {
		e.coldSweeps++
	}
	if e.short != nil {
		return e.iterateShortlist(run)
	}
	if e.unswept && e.descent.astray(max(firstBatch, e.coldSweeps)) {
		run.Warm = false
		e.x.pt.Set(e.p.model.NewPoint())
		return driver.Step{}, e.Start(run, e.x.pt)
	}
	if e.due == 0 {
		return e.descent.round()
	}
	e.sweeper.sweep()
	e.monitor.sweeps++
	if e.due--; e.due == leastBatch {
		e.monitor.compare(e.x)
	}
	if e.due > 0 {
		return driver.Step{}, nil
	}
	return e.review(run)
}

func (e *engine) sweeping() bool {
	if e.short != nil {
		return e.short.sweeping()
	}
	return e.due > 0
}

func (e *engine) Point() *model.Point {
	if e.short != nil {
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
		e.sweeper.lean(e.scale.y)
	}
	e.monitor.reset()
	e.due = firstBatch
	return nil
}

// review follows a batch of sweeps. It calls for another as long as that is the
// cheaper way on, and otherwise leaves their face to the descent.
func (e *engine) review(run *driver.Run) (step driver.Step, err error) {
	p, w, d, m := e.p, e.sweeper, e.descent, &e.monitor
	m.observe(w)
	if m.diverged && (w.explicit() || slices.Contains(w.isSplit, true)) { // Explicit steps have overshot.
		m.reset()
		e.due = firstBatch
		return driver.Step{Setback: true}, w.restart(run)
	}
	converged := m.residual <= sweptShare*p.model.Tol
	if !converged && e.draws == 0 && p.sweepCost() > shortlistCost {
		if drawn, err := e.drawShortlist(run, w.rho); drawn {
			e.due = batch
			return step, err
		}
	}
	e.scale.refit(p, e.x.u)
	d.sigma = max(firstSigma, settledSigma/float64(1+m.changes))
	d.look()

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
	budget := e.descentCost() - float64(m.sweeps)*sweep
	if tooLarge || unmet {
		budget, step.Setback = math.Inf(1), m.idle()
	} else if budget < leastBatch*sweep/2 || m.idle() || converged {
		return step, nil
	}
	e.due = int(max(leastBatch, min(budget/sweep/2, batch))) // Half, as the budget shrinks when the face settles.
	e.x.forgetSupport()
	if budget > p.inverseCost() {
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
