package newton

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/loss"
)

var errDomain = fmt.Errorf("%w: F or its gradient is NaN or Inf at the starting point", model.ErrInput)

// Start implements model.Engine. The face of a warm start is tried first, and so is
// the only face of a smooth problem with equalities.
func (e *engine) Start(run *model.Run, p *model.Point) error {
	e.run, e.point = run, p
	if e.system == nil {
		if err := e.setUp(); err != nil {
			e.system = nil
			return err
		}
	}
	k := e.k
	k.load(e.model)
	e.system.run, e.set.tolerance = run, dualTolerance
	copy(e.u, p.U)
	e.model.Clip(e.u)
	clear(e.y)
	copy(k.d.of(e.y), p.Z)
	copy(k.a.of(e.y), p.Y)
	copy(k.g.of(e.y), p.V)
	copy(k.b.of(e.y), p.Lambda)
	if !simd.Finite(e.y) {
		clear(e.y)
	}
	e.findPairs()
	e.progress = progress{guessed: run.Warm || len(e.interior.s) == 0, least: 1, infeasibility: 1, tried: math.Inf(1)}
	if !e.progress.guessed {
		return nil
	}
	if err := e.enterDomain(); err != nil {
		return err
	}
	if e.scales.floor = warmFloor; !run.Warm || e.scales.objective == 0 {
		e.estimateTypical()
	}
	if !run.Warm {
		e.scales.floor = 1
	}
	e.faceOfPoint()
	return run.Err()
}

// setUp chooses how Newton systems are solved, and takes the first Hessian.
func (e *engine) setUp() (err error) {
	m := e.model
	if e.k, e.hessian = newStack(m, e.stopped), newHessian(m, e.stopped); e.stopped() {
		return e.run.Err()
	}
	if e.system, err = newSystem(e.k, e.hessian, e.stopped); err != nil {
		return cmp.Or(e.run.Err(), err)
	}
	rows := e.k.b.end
	allocate(m.N, &e.u, &e.gradient, &e.curved, &e.saved.u, &e.saved.gradient, &e.trial.u, &e.trial.gradient)
	allocate(rows, &e.y, &e.t, &e.saved.y, &e.set.value, &e.set.weight, &e.interior.theta, &e.interior.offset)
	e.set.held, e.scales, e.links, e.candidate = make([]bool, rows), newScales(m.N, rows), linksOf(e.k.d.entries), m.NewPoint()
	// A logistic loss flattens far out, so only the origin tells its scale.
	if !e.ownLoss() {
		e.takeHessian(e.u)
		e.hessian.stale = !e.hessian.constant
	}
	return e.run.Err()
}

func (e *engine) ownLoss() bool {
	_, own := e.model.Loss.(*loss.Func)
	return own
}

// enterDomain sets the gradient at u or, if f is not finite there, moves u to the first
// of a few other points at which it is. An entropy or a barrier is not finite at the
// cold start, which lies at zero or on a bound.
func (e *engine) enterDomain() error {
	for _, inset := range [...]float64{0, 1, 1e-3, -1, 0} {
		if e.evaluate(e.gradient, e.u) {
			if e.ownLoss() && (!e.run.Warm || e.scales.objective == 0) {
				e.leaveEdge()
				e.takeHessian(e.u)
			}
			return nil
		}
		for j := range e.u {
			e.u[j] = e.inside(j, inset)
		}
	}
	return errDomain
}

// inside returns the value nearest to inset that keeps entry j as far from its
// bounds, where there is room.
func (e *engine) inside(j int, inset float64) float64 {
	lower, upper := e.model.Bounds(j)
	margin := math.Abs(inset) * min(1, (upper-lower)/2)
	return simd.Clamp(inset, lower+margin, upper-margin)
}

// leaveEdge moves a cold start inwards if it lies at the very edge of the domain
// of a caller's f, as on a bound of 1e-9 that keeps a logarithm finite. The
// curvature there says nothing of the sizes at the solution.
func (e *engine) leaveEdge() {
	if e.run.Warm || simd.MaxAbs(e.u) == 0 {
		return
	}
	// slope returns the mean curvature over the given share of the way in.
	slope := func(share float64) float64 {
		for j, u := range e.u {
			if e.trial.u[j] = u; u != 0 {
				e.trial.u[j] += share * (e.inside(j, 1) - u)
			}
		}
		if e.evaluate(e.trial.gradient, e.trial.u) {
			return floats.Distance(e.trial.gradient, e.gradient, math.Inf(1)) / share
		}
		return math.NaN()
	}
	if near, whole := slope(1e-6), slope(1); near > 1e3*whole {
		copy(e.u, e.trial.u)
		copy(e.gradient, e.trial.gradient)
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

// enterInterior starts the interior-point method, much as Mehrotra does. It puts every
// pair on the central path, at a distance from its bound that a first solve suggests.
func (e *engine) enterInterior() error {
	in, k, s := &e.interior, e.k, &e.scales
	if clear(e.y); !e.ownLoss() {
		clear(e.u)
		e.model.Clip(e.u)
	}
	if err := e.enterDomain(); err != nil {
		return err
	}
	e.hessian.precise = false
	e.estimateTypical()
	level, err := e.firstSolve()
	if err != nil {
		return err
	}
	if e.ownLoss() {
		e.leaveBounds()
	}
	if !e.hessian.constant {
		level = min(level, curvedLevel)
	}
	in.first = level * level * s.objective
	k.apply(e.t, e.u)
	for at, b := range in.sides {
		// A caller's f may end at the bounds, so its slacks are the true ones.
		if in.s[at] = b.sign * (b.bound - e.t[b.row]); !e.ownLoss() || b.row >= k.n || in.s[at] <= 0 {
			in.s[at] = max(in.s[at], level*s.typical[b.row])
		}
		in.z[at] = in.first / in.s[at]
		e.y[b.row] = in.z[at]
	}
	for at, c := range in.kinks {
		p, w := in.kinkPair(at), k.weight[c.row]
		if c.term != nil {
			w = c.term.weight * e.y[c.term.budget]
		}
		in.z[p], in.z[p+1] = w, w
		in.s[p], in.s[p+1] = in.first/w+max(e.t[c.row], 0), in.first/w+max(-e.t[c.row], 0)
	}
	in.mu, in.shortened = in.first, false
	in.mu = in.meanAfter(0)
	in.first = in.mu
	return nil
}

// firstSolve minimises the quadratic model of the problem, with a typical penalty in
// place of each inequality and kink. It returns the length of the step, as a multiple
// of the typical sizes, and takes that step if f is quadratic.
func (e *engine) firstSolve() (level float64, err error) {
	k, s, sys := e.k, &e.scales, e.system
	s.floor, sys.current = 1, false
	e.measure()
	k.apply(e.t, e.u)
	du, dy := sys.split(sys.x)
	_, rhs := sys.split(sys.rhs)
	for i, t := range e.t {
		sys.c[i], rhs[i] = square(s.typical[i])/s.objective, simd.Clamp(t, k.lower[i], k.upper[i])-t
		if k.equality(i) {
			sys.c[i] = e.compliance(i)
		}
	}
	sys.weigh(s)
	e.stationarity()
	if err := e.factorize(); err != nil {
		return 0, err
	}
	sys.solve(forcing, 0)
	var primal, dual float64
	for j, d := range du {
		primal += square(d/s.typical[j]) / float64(len(du))
	}
	for i := k.n; i < len(dy); i++ {
		dual += square(dy[i]*s.typical[i]/s.objective) / float64(len(dy))
	}
	debugf("start primal %.1e dual %.1e objective %.1e\n", math.Sqrt(primal), math.Sqrt(dual), s.objective)
	if e.hessian.constant {
		_, err = e.move(1)
		clear(e.y)
	}
	return startLevel * math.Sqrt(max(1, simd.FiniteOrZero(primal), simd.FiniteOrZero(dual)*useDual)), err
}

// leaveBounds moves u off its bounds, by its typical size where there is room and
// f stays finite.
func (e *engine) leaveBounds() {
	for share := 0.5; share > epsilon; share /= 16 {
		for j, u := range e.u {
			margin := share * min(e.scales.typical[j], e.k.upper[j]-e.k.lower[j])
			e.trial.u[j] = simd.Clamp(u, e.k.lower[j]+margin, e.k.upper[j]-margin)
		}
		if e.evaluate(e.trial.gradient, e.trial.u) {
			copy(e.u, e.trial.u)
			copy(e.gradient, e.trial.gradient)
			e.hessian.stale = true
			return
		}
	}
}
