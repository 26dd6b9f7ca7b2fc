package staged

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// maxIterations is the default limit on sweeps and rounds of descent together.
	maxIterations = 20000
	// firstBatch and batch are the sweeps before the first look at the face, and
	// between later looks.
	firstBatch, batch = 12, 8
	// coldPatience and warmPatience limit the sweeps to the cost of this many
	// face factorisations, about what a descent would take in their place.
	coldPatience, warmPatience = 20, 2
	// rhoFactor is the first ρ, in units of a stage's stiffness.
	rhoFactor = 1.5
	// lost is the excess over the tolerance beyond which a point where the
	// descent stalled is a worse start for the general engine than none.
	lost = 1e6
)

type engine struct {
	*problem
	scale   scale
	descent *descent
	sweeper *sweeper // nil until a solve needs it
	monitor monitor
	rho     []float64 // per stage
}

// New returns the engine for m, or nil if m does not come in stages.
func New(m *model.Model) model.OldEngine {
	p := recognise(m)
	if p == nil {
		return nil
	}
	return &engine{problem: p, descent: newDescent(p)}
}

func (e *engine) Solve(run *model.Run, pt *model.Point) error {
	var pool *parallel.Pool
	if e.sweepCost() > parallelCost {
		pool = run.Pool
	}
	e.prepare(pool.Threads())
	e.scale.measure(e.problem, pool)
	d := e.descent
	d.begin(run, pool, pt, &e.scale)

	var err error
	if !run.Warm || warmPatience*d.faceCost() > firstBatch*e.sweepCost() || d.tooLarge() {
		var solved bool
		if solved, err = e.sweep(run, pool, pt); solved {
			return nil
		}
	}
	if err == nil {
		err = d.descend()
	}
	if err != nil {
		d.complete()
	}
	if errors.Is(err, model.ErrStalled) && !(e.Check(pt).Excess < lost) {
		pt.Set(e.NewPoint())
	}
	return err
}

// sweep takes batches of sweeps for as long as that is the cheaper way on. It
// leaves the descent on the last face, and reports whether that point is optimal.
func (e *engine) sweep(run *model.Run, pool *parallel.Pool, pt *model.Point) (bool, error) {
	if err := e.startSweeps(run, pool, pt); err != nil {
		return false, err
	}
	w, d := e.sweeper, e.descent
	patience := float64(coldPatience)
	if run.Warm {
		patience = warmPatience
	}
	for spent, count := 0.0, firstBatch; ; count = batch {
		err := w.sweeps(run, pool, count)
		d.moveTo(w.z, w.y)
		if err != nil {
			return false, err
		}
		if floats.Distance(w.u, w.z, math.Inf(1)) <= 1e-3*e.Tol*simd.MaxAbs(w.z) && d.check() {
			return true, nil
		}
		d.show()

		// The fewer entries still change face, the sooner a descent will end.
		changes := e.monitor.changes(w)
		spent += float64(count) * e.sweepCost()
		budget := min(patience, 1+math.Pow(float64(changes), 0.7))*d.faceCost() - spent
		if d.tooLarge() {
			budget = math.Inf(1)
		}
		if budget < batch*e.sweepCost()/2 {
			return false, nil
		}
		if factor := e.monitor.rhoFactor(w); factor != 1 && budget > e.inverseCost() {
			floats.Scale(factor, e.rho)
			if err := w.setRho(run, pool, e.rho); err != nil {
				return false, err
			}
		}
	}
}

// startSweeps sets the sweeper's state. A warm start keeps the last ρ, and with
// it the inverses.
func (e *engine) startSweeps(run *model.Run, pool *parallel.Pool, pt *model.Point) error {
	if e.sweeper == nil || !run.Warm {
		e.rho = floats.ScaleTo(sized(e.rho, len(e.stages)), rhoFactor, e.scale.stiffness)
	}
	if e.sweeper == nil {
		e.sweeper = newSweeper(e.problem)
	}
	if err := e.sweeper.setRho(run, pool, e.rho); err != nil {
		return err
	}
	var grad []float64
	if run.Warm {
		e.descent.gradient(true)
		grad = e.descent.grad
	}
	e.sweeper.start(pt.U, grad)
	e.monitor.reset()
	return nil
}
