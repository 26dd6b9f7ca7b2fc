package newton

import (
	"math"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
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

// interiorPoint is the primal-dual interior-point method. Its pairs are
// those of the sides, in the order of their rows, and then those of the kinks.
type interiorPoint struct {
	*iterate
	path   path
	starts int // of this solve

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

func newInteriorPoint(x *iterate) *interiorPoint {
	in := &interiorPoint{iterate: x}
	allocate(len(x.y), &in.theta, &in.offset)
	return in
}

// reset readies the method for a new solve.
func (in *interiorPoint) reset() {
	in.findPairs()
	in.path, in.starts = path{}, 0
}

// kinkPair returns the index of p in kink k. That of q follows it.
func (in *interiorPoint) kinkPair(k int) int { return len(in.sides) + 2*k }

// step takes one step of Mehrotra's predictor-corrector method.
func (in *interiorPoint) step() error {
	infeasibility := in.linearize()
	if err := in.factorize(); err != nil {
		return err
	}
	goal := max(forcing*min(max(infeasibility, in.mu/in.first), 1), krylovNoise)

	// The predictor aims at a solution.
	for i, s := range in.s {
		in.change[i] = -s * in.z[i]
	}
	in.direction(goal, 0)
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
	left := in.direction(goal, interiorKrylovSteps)

	longest := min(toBoundary*in.longest(), 1)
	alpha, err := in.move(longest)
	if alpha > 0 {
		cblas.Axpy(alpha, in.ds, in.s)
		cblas.Axpy(alpha, in.dz, in.z)
		in.mu = in.meanAfter(0)
	}
	in.shortened, in.path.infeasibility = alpha < longest, (1-alpha)*infeasibility+left
	return err
}

// linearize sets the multipliers from the pairs, then the residuals, the sizes and
// the system's matrix. It returns the norm of the residuals.
func (in *interiorPoint) linearize() float64 {
	k, sys := in.k, in.system
	for i := range in.y {
		if in.theta[i], sys.c[i] = 0, 0; !k.equality(i) {
			in.y[i] = k.weight[i] * k.fixedSign(i)
		}
	}
	for at, t := range k.budgets.terms {
		k.budgets.terms[at].slope = k.fixedSign(t.row)
	}
	for at, b := range in.sides {
		in.y[b.row] += b.sign * in.z[at]
		in.theta[b.row] += in.z[at] / in.s[at]
	}
	for at := range in.kinks {
		c, p := &in.kinks[at], in.kinkPair(at)
		tp, tq, weight := in.s[p]/in.z[p], in.s[p+1]/in.z[p+1], k.weight[c.row]
		in.y[c.row] += (in.z[p+1] - in.z[p]) / 2
		in.theta[c.row] += 1 / (tp + tq)
		if t := c.term; t != nil {
			t.slope, weight = (tp-tq)/(tp+tq), t.weight*in.y[t.budget]
			in.y[c.row] -= t.slope * weight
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
	sys.current, sys.trace, sys.damping = false, in.trace(false), 0
	in.scales.floor = simd.Clamp(math.Sqrt(in.mu/in.first), leastFloor, 1)
	in.measure()
	sys.weigh(&in.scales)
	return in.residuals()
}

func (in *interiorPoint) residuals() float64 {
	k, size := in.k, in.scales.row
	worst := in.stationarity()
	k.apply(in.t, in.u)
	for at := range in.kinks {
		c, p, q := &in.kinks[at], in.s[in.kinkPair(at)], in.s[in.kinkPair(at)+1]
		c.residual = in.t[c.row] - p + q
		worst = max(worst, math.Abs(c.residual)/(size[c.row]+p+q))
		if t := c.term; t != nil {
			in.t[t.budget] += t.weight * (p + q - t.slope*in.t[c.row])
		}
	}
	for at := range in.sides {
		b := &in.sides[at]
		b.residual = b.sign*(b.bound-in.t[b.row]) - in.s[at]
		worst = max(worst, math.Abs(b.residual)/(size[b.row]+in.s[at]))
	}
	for i, t := range in.t {
		if k.equality(i) {
			worst = max(worst, math.Abs(t-k.lower[i])/size[i])
		}
	}
	return worst
}

// direction sets the Newton step that removes the residuals, and adds change to s·z.
// Its arguments and result are those of system.solve.
func (in *interiorPoint) direction(goal float64, extra int) (left float64) {
	in.eliminatePairs()
	left = in.system.solve(goal, extra)
	in.recoverPairs()
	return left
}

// eliminatePairs sets the rows' part of the system's right-hand side.
func (in *interiorPoint) eliminatePairs() {
	k := in.k
	_, rhs := in.system.split(in.system.rhs)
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
			rhs[i] = k.lower[i] - in.t[i]
		} else if theta > 0 {
			rhs[i] -= in.offset[i] / theta
		}
	}
}

// recoverPairs takes each row's dt from its dy and not from du. The error of the
// solve then goes to the row's residual, where no large theta can multiply it.
func (in *interiorPoint) recoverPairs() {
	_, dy := in.system.split(in.system.x)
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
func (in *interiorPoint) longest() float64 {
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
func (in *interiorPoint) meanAfter(alpha float64) float64 {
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
func (in *interiorPoint) classify() {
	in.switched = 0
	for i, s := range in.s {
		if active := -in.ds[i] > activeShare*s; active != in.active[i] {
			in.active[i] = active
			in.switched++
		}
	}
}

// findPairs lists the sides and the kinks.
func (in *interiorPoint) findPairs() {
	k := in.k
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
