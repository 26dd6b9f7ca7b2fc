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
	e.system.leastLift = leastLift
	e.system.run, e.set.tolerance = run, dualTolerance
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
	e.progress = progress{guessed: run.Warm || len(e.interior.s) == 0}
	if !e.progress.guessed {
		return nil
	}
	if err := e.enterDomain(run.Warm); err != nil {
		return err
	}
	if !run.Warm || e.scales.objective == 0 {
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

func (e *engine) ownLoss() bool {
	_, own := e.model.Loss.(*loss.Func)
	return own
}

// enterDomain sets u to the first of a few points at which f is finite, and the gradient
// there. An entropy or a barrier is not finite at the cold start, which lies at zero
// or on a bound.
func (e *engine) enterDomain(warm bool) error {
	if clear(e.u); warm {
		copy(e.u, e.start)
	}
	e.model.Clip(e.u)
	if !e.evaluate(e.gradient, e.u) {
		clear(e.gradient)
		clear(e.system.factor.hDiagonal)
		e.estimateTypical()
		if copy(e.u, e.start); !e.evaluate(e.gradient, e.u) && !e.moveInside(1) && !e.moveInside(-1) {
			return errDomain
		}
	}
	if e.ownLoss() && !warm {
		e.leaveEdge()
	}
	return nil
}

// moveInside moves each entry to sign times its typical size or, if sign is zero, no
// further than it must to be that far from its bounds. It settles for less where there
// is no room or f is not finite, and reports whether it could move at all.
func (e *engine) moveInside(sign float64) bool {
	for share := 0.5; share > epsilon; share /= 16 {
		for j, u := range e.u {
			lower, upper, size := e.k.lower[j], e.k.upper[j], e.scales.typical[j]
			margin := share * min(size, upper-lower)
			e.trial.u[j] = simd.Clamp(cmp.Or(sign*share*size, u), lower+margin, upper-margin)
		}
		if e.evaluate(e.trial.gradient, e.trial.u) {
			e.acceptTrial()
			return true
		}
	}
	return false
}

// leaveEdge lets u grow for as long as the objective falls. A bound of 1e-9 may be there
// only to keep a logarithm finite, whose curvature then says nothing of the solution.
func (e *engine) leaveEdge() {
	for range mostTrials {
		e.model.Clip(floats.ScaleTo(e.trial.u, 4, e.u))
		if floats.Equal(e.trial.u, e.u) || !e.evaluate(e.trial.gradient, e.trial.u) {
			return
		}
		var slope, bend float64
		for j, u := range e.trial.u {
			slope += (u - e.u[j]) * (e.trial.gradient[j] + e.model.Linear[j] + math.Copysign(e.k.weight[j], u))
			bend += (u - e.u[j]) * (e.trial.gradient[j] - e.gradient[j])
		}
		if slope >= 0 || bend < -1e-3*slope {
			return
		}
		e.acceptTrial()
	}
}

func (e *engine) acceptTrial() {
	copy(e.u, e.trial.u)
	copy(e.gradient, e.trial.gradient)
	e.hessian.stale = true
}

// estimateSizes sets the typical sizes, and takes the Hessian that they need. One that
// is probed needs sizes in turn, so a first estimate goes without it.
func (e *engine) estimateSizes() {
	h := e.hessian
	if e.scales.floor = 1; h.stale || !h.constant {
		if h.sizes != nil {
			clear(e.system.factor.hDiagonal)
			e.estimateTypical()
		}
		e.takeHessian()
	}
	e.estimateTypical()
}

// dropRoundedEnds sets to zero the ends that the check takes for rounding errors of it.
func (e *engine) dropRoundedEnds() {
	k, small := e.k, false
	for i := k.a.first; i < k.g.end; i++ {
		end := math.Abs(simd.Clamp(0, k.lower[i], k.upper[i]))
		small = small || end > 0 && end < feasible*e.scales.typical[i]
	}
	if !small {
		return
	}
	for at, size := range e.model.Resolution() {
		for _, end := range [...]*float64{&k.lower[k.a.first+at], &k.upper[k.a.first+at]} {
			if math.Abs(*end) <= size {
				*end = 0
			}
		}
	}
	e.findPairs()
	e.estimateTypical()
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
	for _, v := range [...]*[]float64{&in.s, &in.z, &in.ds, &in.dz, &in.change, &in.uncorrected} {
		*v = scratch.Zeroed(*v, pairs)
	}
	in.active = scratch.Zeroed(in.active, pairs)
}

// enterInterior starts the interior-point method, much as Mehrotra does. It puts every
// pair on the central path, at a distance from its bound that a first solve suggests.
func (e *engine) enterInterior() error {
	in, k, s := &e.interior, e.k, &e.scales
	clear(e.y)
	if err := e.enterDomain(false); err != nil {
		return err
	}
	e.hessian.precise = false
	e.estimateSizes()
	e.dropRoundedEnds()
	level, err := e.firstSolve()
	if err != nil {
		return err
	}
	if e.ownLoss() {
		e.moveInside(0)
	}
	if !e.hessian.constant {
		level = min(level, curvedLevel)
	}
	if e.hessian.constant {
		level *= math.Pow(restartGrowth, float64(e.progress.restarts))
	} else {
		level *= []float64{1, env("R1", 0.1), env("R2", 30), 1}[e.progress.restarts]
	}
	in.first = level * level * s.objective
	k.apply(e.t, e.u)
	clear(e.saved.y)
	for _, c := range in.kinks {
		if c.term != nil {
			e.saved.y[c.term.budget]++
		}
	}
	for at, b := range in.sides {
		// A caller's f may end at the bounds, so its slacks are the true ones.
		if in.s[at] = b.sign * (b.bound - e.t[b.row]); !e.ownLoss() || b.row >= k.n || in.s[at] <= 0 {
			in.s[at] = max(in.s[at], level*s.typical[b.row])
		}
		if b.row >= k.b.first { // It shares its slack with the pairs of its terms.
			in.s[at] /= math.Pow(1+2*e.saved.y[b.row], budgetPower)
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
			sys.c[i] = 0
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
