package newton

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/check"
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
func (in *interiorPoint) followPath() (setback bool, err error) {
	p := &in.path
	if !p.started || (p.setbacks >= restartAfter || p.refusals >= mostRefusals) && in.starts < len(startLevels) {
		if err := in.begin(); err != nil {
			return false, err
		}
		*p = path{started: true, infeasibility: 1, least: 1, slope: math.Inf(1), tried: math.Inf(1)}
	}
	for range stepsPerIteration {
		if err := in.step(); errors.Is(err, errFactor) {
			p.setbacks += restartAfter
			return true, nil
		} else if err != nil {
			return false, err
		}
		if in.switched > 0 {
			p.tried = math.Inf(1)
		}
		if in.distance() <= p.least/10 || in.faceShows() {
			break
		}
	}
	// Far from its minimiser an exponential's gradient falls, while its share of the terms does not.
	r, _ := in.system.split(in.system.rhs)
	slope := simd.MaxAbs(floats.MulTo(in.curved, r, in.scales.typical[:len(r)]))
	flattens := !in.hessian.constant && p.infeasibility > near && slope < p.slope/2
	if setback = !(in.distance() < slow*p.least || in.faceShows() || flattens) || in.distance() < leastFloor; setback {
		p.setbacks++
	}
	p.least, p.slope = min(p.least, in.distance()), min(p.slope, slope)
	return setback, nil
}

// distance measures how far the interior point is from a solution.
func (in *interiorPoint) distance() float64 {
	if in.path.infeasibility < feasible {
		return in.mu / in.first
	}
	return max(in.mu/in.first, in.path.infeasibility)
}

// faceShows reports whether the face is worth trying.
func (in *interiorPoint) faceShows() bool {
	distance := in.distance()
	settled := float64(in.switched) <= unsettled*float64(len(in.s)) && distance < near
	return distance < in.path.tried/retry && (settled || distance < late && in.gapIsSmall())
}

// gapIsSmall reports whether the duality gap is small beside the objective's terms. After
// a start that was far too large, it is not, however much it has fallen.
func (in *interiorPoint) gapIsSmall() bool {
	var terms float64
	in.k.apply(in.t, in.u)
	for i, w := range in.k.weight {
		if i < len(in.u) {
			w += math.Abs(in.gradient[i]) + math.Abs(in.model.Linear[i])
		}
		terms += w * math.Abs(in.t[i])
	}
	return in.mu*float64(len(in.s)) <= coarseTolerance*terms
}

// begin starts the interior-point method. It puts every pair on the central
// path, at a multiple of its typical size from its bound.
func (in *interiorPoint) begin() error {
	k, s := in.k, &in.scales
	clear(in.y)
	if err := in.enterDomain(false); err != nil {
		return err
	}
	in.hessian.precise = false
	in.dropRoundedEnds()
	in.estimateSizes(in.starts%2 == 1)
	level := startLevels[in.starts].other
	if in.hessian.constant {
		level = startLevels[in.starts].quadratic
	} else if in.ownLoss() {
		in.moveInside(0)
	}
	in.starts++
	mu := level * level * s.objective
	k.apply(in.t, in.u)
	for at, b := range in.sides {
		// A caller's f may end at the bounds, so its slacks are the true ones.
		if in.s[at] = b.sign * (b.bound - in.t[b.row]); !in.ownLoss() || b.row >= k.n || in.s[at] <= 0 {
			in.s[at] = max(in.s[at], level*s.typical[b.row])
		}
		in.z[at] = mu / in.s[at]
		in.y[b.row] = in.z[at]
	}
	for at, c := range in.kinks {
		p, w := in.kinkPair(at), k.weight[c.row]
		if c.term != nil {
			w = c.term.weight * in.y[c.term.budget]
		}
		in.z[p], in.z[p+1] = w, w
		in.s[p], in.s[p+1] = mu/w+max(in.t[c.row], 0), mu/w+max(-in.t[c.row], 0)
	}
	in.mu, in.shortened = mu, false
	in.mu = in.meanAfter(0)
	in.first = in.mu
	return in.run.Err()
}

// dropRoundedEnds sets to zero the ends that the check takes for rounding errors of it.
// If there are few, the first start tries to meet them.
func (in *interiorPoint) dropRoundedEnds() {
	if d, count := in.run.Checker.WithoutRoundedEnds(); count >= check.ManyRounded || count > 0 && in.starts > 0 {
		in.k.load(&d)
		in.findPairs()
	}
}

// readFace sets w to the working set that the method is heading for.
func (in *interiorPoint) readFace(w *workingSet) {
	k := in.k
	k.apply(in.t, in.u)
	for i, t := range in.t {
		if w.free(i, t); k.equality(i) {
			w.hold(i, k.lower[i])
		} else if sign := k.fixedSign(i); sign != 0 {
			w.free(i, sign)
		}
	}
	for at, c := range in.kinks {
		if p := in.kinkPair(at); in.active[p] && in.active[p+1] {
			w.hold(c.row, 0)
		}
	}
	for at, b := range in.sides {
		if in.active[at] && (!w.held[b.row] || math.Abs(in.t[b.row]-b.bound) < math.Abs(in.t[b.row]-w.value[b.row])) {
			w.hold(b.row, b.bound)
		}
	}
}
