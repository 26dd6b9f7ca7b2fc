package staged

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

type engine struct {
	p       *problem
	x       *iterate
	scale   scale
	descent *descent
	sweeper *sweeper // nil until a solve needs it
	monitor monitor
	rho     []float64 // per stage

	// due counts the sweeps until the next look at their face. At zero the descent has taken over.
	due, sweeps int
	// least is the sweeps' least residual so far, and leastAt when they halved it last.
	least   float64
	leastAt int
	size    float64 // of the sweeps' state at the last look
}

// New returns the engine for m, or an error that says why m does not come in stages.
func New(m *model.Model) (model.Engine, error) {
	p, err := recognise(m)
	if err != nil {
		return nil, err
	}
	e := &engine{p: p, x: newIterate(p)}
	e.descent = newDescent(p, e.x, &e.scale)
	return e, nil
}

func (e *engine) Traits() model.Traits {
	return model.Traits{Name: "staged", MaxIterations: maxIterations, Patience: patience, ProgressEvery: batch}
}

func (e *engine) Start(run *model.Run, pt *model.Point) error {
	p := e.p
	var pool *parallel.Pool
	if p.sweepCost() > parallelCost {
		pool = run.Pool
	}
	p.workspaces = scratch.Resize(p.workspaces, pool.Threads())
	p.readLimits()
	e.x.start(pt, pool)
	e.scale.measure(p, pool)
	e.descent.start(run)
	if e.due = 0; run.Warm {
		e.descent.look()
		if s := &e.descent.system; warmFactors*s.factorCost(p) <= float64(firstBatch)*p.sweepCost() && !s.tooLarge(p) {
			return nil
		}
	}
	return e.startSweeps(run)
}

func (e *engine) Iterate(run *model.Run) (model.Step, error) {
	if e.due == 0 {
		return e.descent.round()
	}
	e.sweeper.sweep()
	e.sweeps++
	if e.due--; e.due > 0 {
		return model.Step{}, nil
	}
	return e.review(run)
}

func (e *engine) Point() *model.Point {
	e.x.differentiate(true)
	return e.x.complete()
}

// startSweeps sets the sweeper's state. A warm start keeps the last ρ, and with
// it the inverses.
func (e *engine) startSweeps(run *model.Run) error {
	if e.sweeper == nil || !run.Warm {
		e.rho = append(e.rho[:0], e.scale.rho...)
		e.scaleRho(firstRho)
	}
	if e.sweeper == nil {
		e.sweeper = newSweeper(e.p, e.x)
	}
	e.x.forgetSupport()
	if err := e.sweeper.setRho(run, e.rho); err != nil {
		return err
	}
	e.sweeper.start(run.Warm)
	e.sweeper.ascent, e.size = ascentShare, math.Inf(1)
	e.monitor.reset()
	e.due, e.sweeps, e.least = firstBatch, 0, math.Inf(1)
	return nil
}

// scaleRho multiplies ρ, but keeps it large enough for the band's explicit steps.
func (e *engine) scaleRho(factor float64) {
	for j, rho := range e.rho {
		e.rho[j] = max(factor*rho, bandRho*e.scale.band)
	}
}

// review follows a batch of sweeps. It calls for another as long as that is the
// cheaper way on, and otherwise leaves their face to the descent.
func (e *engine) review(run *model.Run) (step model.Step, err error) {
	p, s, residual := e.p, &e.descent.system, e.sweeper.residual()
	last := e.size
	if e.size = simd.MaxAbs(e.sweeper.v); !(e.size <= divergence*last) && e.sweeper.explicit() {
		// Many overlapping rows have overshot together. Begin again with shorter steps.
		clear(e.x.u)
		clear(e.x.y)
		p.model.Clip(e.x.u)
		e.sweeper.start(false)
		e.sweeper.ascent /= 4
		e.due, e.size = firstBatch, math.Inf(1)
		return model.Step{Setback: true}, nil
	}
	if residual < e.least/2 {
		e.least, e.leastAt = residual, e.sweeps
	}
	if residual <= sweptShare*p.model.Tol {
		e.x.forgetSupport()
		step.Candidate = e.Point()
	}
	e.scale.refit(p, e.x.u)
	e.descent.look()

	// The fewer entries still change face, the sooner a descent will end.
	changes := float64(e.monitor.changes(e.x))
	rounds, sigma := min(coldFactors, leastRounds+changeShare*math.Pow(changes, changePower)), coldSigma
	if len(p.rows) > p.equalities {
		rounds, sigma = rounds*limitRounds, limitSigma
	}
	e.descent.sigma = max(sigma, settledSigma/math.Pow(1+changes, sigmaPower))
	budget := rounds*(s.factorCost(p)+roundSweeps*p.sweepCost()) - float64(e.sweeps)*p.sweepCost()
	idle := e.sweeps-e.leastAt > idleSweeps
	if s.tooLarge(p) {
		budget, step.Setback = math.Inf(1), idle
	} else if budget < float64(batch)*p.sweepCost()/2 || idle {
		return step, nil
	}
	e.due = batch
	e.x.forgetSupport()
	if budget > p.inverseCost() && e.monitor.adaptRho(e.rho, e.sweeper) {
		e.scaleRho(1)
		err = e.sweeper.setRho(run, e.rho)
	}
	return step, err
}
