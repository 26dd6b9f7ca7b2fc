package newton

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// Start implements driver.Engine. The face of a warm start is tried first, and so is
// the only face of a smooth problem with equalities.
func (e *engine) Start(run *driver.Run, p *model.Point) error {
	e.run, e.point = run, p
	if e.system == nil {
		if err := e.setUp(); err != nil {
			e.system = nil
			return err
		}
	}
	k := e.k
	k.load(&e.model.Data)
	e.system.run, e.system.leastLift = run, leastLift
	copy(e.start, p.U)
	e.model.Clip(e.start)
	copy(e.u, e.start)
	clear(e.y)
	copy(k.d.of(e.y), p.Z)
	copy(k.a.of(e.y), p.Y)
	copy(k.g.of(e.y), p.V)
	copy(k.b.of(e.y), p.Lambda)
	if !simd.Finite(e.y) {
		clear(e.y)
	}
	e.findPairs()
	e.path, e.history = path{}, history{guess: run.Warm || len(e.interior.s) == 0}
	if !e.history.guess {
		return nil
	}
	if err := e.enterDomain(run.Warm); err != nil {
		return err
	}
	if !run.Warm || e.scales.objective == 0 || math.Abs(math.Log(e.drive())) > -math.Log(leastDrive) {
		e.estimateSizes()
	}
	if run.Warm {
		e.scales.floor = warmFloor
	}
	e.faceOfPoint()
	return run.Err()
}

// setUp chooses how Newton systems are solved.
func (e *engine) setUp() (err error) {
	m := e.model
	if e.k, e.hessian = newStack(m, e.stopped), newHessian(m, e.stopped); e.stopped() {
		return e.run.Err()
	}
	if e.system, err = newSystem(e.k, e.hessian, e.stopped); err != nil {
		return cmp.Or(e.run.Err(), err)
	}
	rows := e.k.b.end
	allocate(m.N, &e.start, &e.u, &e.gradient, &e.curved, &e.saved.u, &e.saved.gradient, &e.trial.u, &e.trial.gradient)
	allocate(rows, &e.y, &e.t, &e.saved.y, &e.set.value, &e.set.weight, &e.interior.theta, &e.interior.offset)
	e.set.held, e.scales, e.links, e.candidate = make([]bool, rows), newScales(m.N, rows), linksOf(e.k.d.entries), m.NewPoint()
	e.hessian.stale = true
	return e.run.Err()
}

// dropRoundedEnds sets to zero the ends that the check takes for rounding errors of it.
// If there are few, the first start tries to meet them.
func (e *engine) dropRoundedEnds() {
	if d, count := e.run.Checker.WithoutRoundedEnds(); count >= check.ManyRounded || count > 0 && e.history.starts > 0 {
		e.k.load(&d)
		e.findPairs()
	}
}

// findPairs lists the sides and the kinks.
func (e *engine) findPairs() {
	in, k := &e.interior, e.k
	in.sides, in.kinks = in.sides[:0], in.kinks[:0]
	for i, w := range k.weight {
		if simd.IsFinite(k.lower[i]) && !k.equality(i) {
			in.sides = append(in.sides, side{row: i, sign: -1, bound: k.lower[i]})
		}
		if simd.IsFinite(k.upper[i]) && !k.equality(i) {
			in.sides = append(in.sides, side{row: i, sign: 1, bound: k.upper[i]})
		}
		if w > 0 && k.fixedSign(i) == 0 {
			in.kinks = append(in.kinks, kink{row: i})
		}
	}
	for at := range k.budgets.terms {
		t := &k.budgets.terms[at]
		if t.slope = 0; k.fixedSign(t.row) == 0 && simd.IsFinite(k.upper[t.budget]) {
			in.kinks = append(in.kinks, kink{row: t.row, term: t})
		}
	}
	pairs := in.kinkPair(len(in.kinks))
	for _, v := range [...]*[]float64{&in.s, &in.z, &in.ds, &in.dz, &in.change} {
		*v = scratch.Zeroed(*v, pairs)
	}
	in.active = scratch.Zeroed(in.active, pairs)
}
