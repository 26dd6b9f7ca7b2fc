package newton

import (
	"math"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// A side is one finite bound of a row t: sign·t + s = sign·bound. It has one
// complementary pair, the slack s and its multiplier z.
type side struct {
	row         int
	sign, bound float64
	residual    float64
}

// A kink is a term w|t| whose sign is open, written as t = p - q. It has two pairs:
// p with w - y, and q with w + y. In a budget, w is the term's weight times the
// budget's multiplier.
type kink struct {
	row              int
	term             *absolute // nil in the objective
	residual, excess float64   // t - p + q, and w less the mean of the two multipliers
	shift            float64   // the step of y is (dt + shift)/(p/zp + q/zq) + slope·dw
}

// interior is the state of the primal-dual interior-point method. Its pairs are
// those of the sides, in the order of their rows, and then those of the kinks.
type interior struct {
	sides  []side
	kinks  []kink
	s, z   []float64
	ds, dz []float64
	change []float64 // what the step should add to each s·z
	active []bool    // the slack is heading for zero
	// With the pairs eliminated, row i has dy = theta·dt + offset.
	theta, offset []float64

	first, mu float64 // the mean s·z at the start, and now
	switched  int     // the pairs that the last step saw differently from the one before
	shortened bool    // the line search cut the last step
}

// kinkPair returns the index of p in kink k. That of q follows it.
func (in *interior) kinkPair(k int) int { return len(in.sides) + 2*k }

// interiorStep takes one step of Mehrotra's predictor-corrector method.
func (e *engine) interiorStep() error {
	in := &e.interior
	infeasibility := e.linearize()
	if err := e.factorize(); err != nil {
		return err
	}
	goal := max(forcing*min(max(infeasibility, in.mu/in.first), 1), krylovNoise)

	// The predictor aims at a solution.
	for i, s := range in.s {
		in.change[i] = -s * in.z[i]
	}
	e.direction(goal, 0)
	in.classify()
	predicted := min(in.longest(), 1)

	// The corrector aims at the central path. While f departs from its model, μ waits.
	centering := min(math.Pow(in.meanAfter(predicted)/in.mu, 3), 1)
	if in.shortened {
		centering, predicted = 1, 0
	}
	for i := range in.change {
		in.change[i] += centering*in.mu - predicted*in.ds[i]*in.dz[i]
	}
	left := e.direction(goal, interiorKrylovSteps)

	longest := min(toBoundary*in.longest(), 1)
	alpha, err := e.move(longest)
	if alpha > 0 {
		cblas.Axpy(alpha, in.ds, in.s)
		cblas.Axpy(alpha, in.dz, in.z)
		in.mu = in.meanAfter(0)
	}
	in.shortened, e.path.infeasibility = alpha < longest, (1-alpha)*infeasibility+left
	return err
}

// linearize sets the multipliers from the pairs, then the residuals, the sizes and
// the system's matrix. It returns the norm of the residuals.
func (e *engine) linearize() float64 {
	in, k, sys := &e.interior, e.k, e.system
	for i := range e.y {
		if in.theta[i], sys.c[i] = 0, 0; !k.equality(i) {
			e.y[i] = k.weight[i] * k.fixedSign(i)
		}
	}
	for at, t := range k.budgets.terms {
		k.budgets.terms[at].slope = k.fixedSign(t.row)
	}
	for at, b := range in.sides {
		e.y[b.row] += b.sign * in.z[at]
		in.theta[b.row] += in.z[at] / in.s[at]
	}
	for at := range in.kinks {
		c, p := &in.kinks[at], in.kinkPair(at)
		tp, tq, weight := in.s[p]/in.z[p], in.s[p+1]/in.z[p+1], k.weight[c.row]
		e.y[c.row] += (in.z[p+1] - in.z[p]) / 2
		in.theta[c.row] += 1 / (tp + tq)
		if t := c.term; t != nil {
			t.slope, weight = (tp-tq)/(tp+tq), t.weight*e.y[t.budget]
			e.y[c.row] -= t.slope * weight
			sys.c[t.budget] += t.weight * t.weight * 4 * tp * tq / (tp + tq)
		}
		c.excess = weight - (in.z[p]+in.z[p+1])/2
	}
	for i, theta := range in.theta {
		if !k.equality(i) {
			sys.c[i] += 1 / theta
		}
	}
	k.budgets.linearize()
	sys.current, sys.trace, sys.damping = false, e.trace(false), 0
	e.scales.floor = simd.Clamp(math.Sqrt(in.mu/in.first), leastFloor, 1)
	e.measure()
	sys.weigh(&e.scales)
	return e.interiorResiduals()
}

func (e *engine) interiorResiduals() float64 {
	in, k, size := &e.interior, e.k, e.scales.row
	worst := e.stationarity()
	k.apply(e.t, e.u)
	for at := range in.kinks {
		c, p, q := &in.kinks[at], in.s[in.kinkPair(at)], in.s[in.kinkPair(at)+1]
		c.residual = e.t[c.row] - p + q
		worst = max(worst, math.Abs(c.residual)/(size[c.row]+p+q))
		if t := c.term; t != nil {
			e.t[t.budget] += t.weight * (p + q - t.slope*e.t[c.row])
		}
	}
	for at := range in.sides {
		b := &in.sides[at]
		b.residual = b.sign*(b.bound-e.t[b.row]) - in.s[at]
		worst = max(worst, math.Abs(b.residual)/(size[b.row]+in.s[at]))
	}
	for i, t := range e.t {
		if k.equality(i) {
			worst = max(worst, math.Abs(t-k.lower[i])/size[i])
		}
	}
	return worst
}

// direction sets the Newton step that removes the residuals, and adds change to s·z.
// Its arguments and result are those of system.solve.
func (e *engine) direction(goal float64, extra int) (left float64) {
	e.eliminatePairs()
	left = e.system.solve(goal, extra)
	e.recoverPairs()
	return left
}

// eliminatePairs sets the rows' part of the system's right-hand side.
func (e *engine) eliminatePairs() {
	in, k := &e.interior, e.k
	_, rhs := e.system.split(e.system.rhs)
	clear(in.offset)
	clear(rhs)
	for at, b := range in.sides {
		in.offset[b.row] += b.sign * (in.change[at] - in.z[at]*b.residual) / in.s[at]
	}
	for at := range in.kinks {
		c, p := &in.kinks[at], in.kinkPair(at)
		tp, tq := in.s[p]/in.z[p], in.s[p+1]/in.z[p+1]
		cp, cq := in.change[p]/in.z[p]-tp*c.excess, in.change[p+1]/in.z[p+1]-tq*c.excess
		c.shift = c.residual - cp + cq
		in.offset[c.row] += c.shift / (tp + tq)
		if t := c.term; t != nil {
			rhs[t.budget] -= t.weight * (t.slope*c.residual + 2*(tq*cp+tp*cq)/(tp+tq))
		}
	}
	for i, theta := range in.theta {
		if k.equality(i) {
			rhs[i] = k.lower[i] - e.t[i]
		} else if theta > 0 {
			rhs[i] -= in.offset[i] / theta
		}
	}
}

// recoverPairs takes each row's dt from its dy and not from du. The error of the
// solve then goes to the row's residual, where no large theta can multiply it.
func (e *engine) recoverPairs() {
	in := &e.interior
	_, dy := e.system.split(e.system.x)
	dt := func(i int) float64 { return (dy[i] - in.offset[i]) / in.theta[i] }
	for at, b := range in.sides {
		in.ds[at] = b.residual - b.sign*dt(b.row)
		in.dz[at] = (in.change[at] - in.z[at]*in.ds[at]) / in.s[at]
	}
	for at, c := range in.kinks {
		p, q := in.kinkPair(at), in.kinkPair(at)+1
		tp, tq, dw := in.s[p]/in.z[p], in.s[q]/in.z[q], 0.0
		if t := c.term; t != nil {
			dw = t.weight * dy[t.budget]
		}
		moved := dt(c.row) + c.shift
		in.dz[p], in.dz[q] = c.excess+(2*tq*dw-moved)/(tp+tq), c.excess+(2*tp*dw+moved)/(tp+tq)
		in.ds[p], in.ds[q] = in.change[p]/in.z[p]-tp*in.dz[p], in.change[q]/in.z[q]-tq*in.dz[q]
	}
}

// longest returns the length of the step that takes a slack or multiplier to zero.
func (in *interior) longest() float64 {
	fastest := 0.0
	for i, s := range in.s {
		if -in.ds[i] > fastest*s {
			fastest = -in.ds[i] / s
		}
		if -in.dz[i] > fastest*in.z[i] {
			fastest = -in.dz[i] / in.z[i]
		}
	}
	return 1 / fastest
}

// meanAfter returns the mean s·z after a step of length α. With no pairs it just falls.
func (in *interior) meanAfter(alpha float64) float64 {
	if len(in.s) == 0 {
		return in.mu * forcing
	}
	var sum float64
	for i, s := range in.s {
		sum += (s + alpha*in.ds[i]) * (in.z[i] + alpha*in.dz[i])
	}
	return sum / float64(len(in.s))
}

// classify reads the face from the predictor, by Tapia's indicators: -ds/s tends to
// one for an active pair, to zero for an inactive one, and to a half for one that
// holds with nothing to spare, which counts as active.
func (in *interior) classify() {
	in.switched = 0
	for i, s := range in.s {
		if active := -in.ds[i] > activeShare*s; active != in.active[i] {
			in.active[i] = active
			in.switched++
		}
	}
}
