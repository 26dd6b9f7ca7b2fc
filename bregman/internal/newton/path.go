package newton

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
)

// path is the progress of the interior-point method since its last start.
type path struct {
	started            bool
	setbacks, refusals int
	infeasibility      float64 // the norm of the residuals
	least, slope       float64 // the least distance so far, and the least dual residual in typical sizes
	tried              float64 // the distance when the face was last tried, or +Inf if it has changed since
}

// followPath takes interior-point steps until the distance has fallen tenfold, and
// reports whether it has hardly fallen instead. After a few such setbacks,
// or many refused candidates, it starts afresh.
func (e *engine) followPath() (setback bool, err error) {
	p := &e.path
	if !p.started || (p.setbacks >= restartAfter || p.refusals >= mostRefusals) && e.history.starts < len(startLevels) {
		if err := e.enterInterior(); err != nil {
			return false, err
		}
		*p = path{started: true, infeasibility: 1, least: 1, slope: math.Inf(1), tried: math.Inf(1)}
	}
	for range stepsPerIteration {
		if err := e.interiorStep(); errors.Is(err, errFactor) {
			p.setbacks += restartAfter
			return true, nil
		} else if err != nil {
			return false, err
		}
		if e.interior.switched > 0 {
			p.tried = math.Inf(1)
		}
		if e.distance() <= p.least/10 || e.faceShows() {
			break
		}
	}
	// Far from its minimiser an exponential's gradient falls, while its share of the terms does not.
	r, _ := e.system.split(e.system.rhs)
	slope := simd.MaxAbs(floats.MulTo(e.curved, r, e.scales.typical[:len(r)]))
	flattens := !e.hessian.constant && p.infeasibility > near && slope < p.slope/2
	if setback = !(e.distance() < slow*p.least || e.faceShows() || flattens) || e.distance() < leastFloor; setback {
		p.setbacks++
	}
	p.least, p.slope = min(p.least, e.distance()), min(p.slope, slope)
	return setback, nil
}

// distance measures how far the interior point is from a solution.
func (e *engine) distance() float64 {
	if e.path.infeasibility < feasible {
		return e.interior.mu / e.interior.first
	}
	return max(e.interior.mu/e.interior.first, e.path.infeasibility)
}

// faceShows reports whether the face is worth trying.
func (e *engine) faceShows() bool {
	in, distance := &e.interior, e.distance()
	settled := float64(in.switched) <= unsettled*float64(len(in.s)) && distance < near
	return distance < e.path.tried/retry && (settled || distance < late && e.gapIsSmall())
}

// gapIsSmall reports whether the duality gap is small beside the objective's terms. After
// a start that was far too large, it is not, however much it has fallen.
func (e *engine) gapIsSmall() bool {
	var terms float64
	e.k.apply(e.t, e.u)
	for i, w := range e.k.weight {
		if i < len(e.u) {
			w += math.Abs(e.gradient[i]) + math.Abs(e.model.Linear[i])
		}
		terms += w * math.Abs(e.t[i])
	}
	return e.interior.mu*float64(len(e.interior.s)) <= coarseTolerance*terms
}

// enterInterior starts the interior-point method, much as Mehrotra does. It puts every
// pair on the central path, as far from its bound as a first solve suggests.
func (e *engine) enterInterior() error {
	in, k, s := &e.interior, e.k, &e.scales
	clear(e.y)
	if err := e.enterDomain(false); err != nil {
		return err
	}
	e.hessian.precise = false
	e.dropRoundedEnds()
	e.estimateSizes()
	level := startLevels[e.history.starts].other
	if e.hessian.constant {
		length, err := e.firstSolve()
		if level = length * startLevels[e.history.starts].quadratic; err != nil {
			return err
		}
	} else if e.ownLoss() {
		e.moveInside(0)
	}
	e.history.starts++
	mu := level * level * s.objective
	k.apply(e.t, e.u)
	for at, b := range in.sides {
		// A caller's f may end at the bounds, so its slacks are the true ones.
		if in.s[at] = b.sign * (b.bound - e.t[b.row]); !e.ownLoss() || b.row >= k.n || in.s[at] <= 0 {
			in.s[at] = max(in.s[at], level*s.typical[b.row])
		}
		in.z[at] = mu / in.s[at]
		e.y[b.row] = in.z[at]
	}
	for at, c := range in.kinks {
		p, w := in.kinkPair(at), k.weight[c.row]
		if c.term != nil {
			w = c.term.weight * e.y[c.term.budget]
		}
		in.z[p], in.z[p+1] = w, w
		in.s[p], in.s[p+1] = mu/w+max(e.t[c.row], 0), mu/w+max(-e.t[c.row], 0)
	}
	in.mu, in.shortened = mu, false
	in.mu = in.meanAfter(0)
	in.first = in.mu
	return e.run.Err()
}

// firstSolve minimises a quadratic f with a typical penalty in place of each inequality
// and kink. It returns the length of that step as a multiple of the typical sizes, or one.
func (e *engine) firstSolve() (length float64, err error) {
	k, s, sys := e.k, &e.scales, e.system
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
	_, err = e.move(1)
	clear(e.y)
	return math.Sqrt(max(1, simd.FiniteOrZero(primal), simd.FiniteOrZero(dual))), err
}
