package trend

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/spline"
	"github.com/sbsa/sbsa/internal/scratch"
)

// interior is Mehrotra's predictor-corrector method on a window of a series. A row's jump
// is rise - fall, and on the central path
//
//	rise·(limit - z) = fall·(limit + z) = μ.
//
// Newton's equations make the new jump offset + give·dz, so a step is a smoothing
// problem with a quadratic penalty on each jump, which a Riccati recursion solves.
type interior struct {
	order    int
	w, limit []float64
	rows     []row
	head     mat.Cholesky // of the curvature in the first sample's state
}

// The state at a sample is its divided differences, with the highest last and
// with zeros before the value if the order is low.
type state = [spline.MaxOrder]float64

type row struct {
	sample        float64 // times its weight
	z, rise, fall float64
	above, below  float64 // 1/(limit - z) and 1/(limit + z)
	give, offset  float64
	dz            float64
	up, down      float64 // the rise and fall after a full step, but for their terms in dz

	gaps  [spline.MaxOrder - 1]float64 // entry l of the state gains gaps[l] times entry l+1
	gain  state                        // share times the last column of the later samples' curvature
	share float64                      // 1/(1 + give·curvature): near 0 at a knot, and near 1 elsewhere
}

// solve follows the central path of the samples of s in [from, to), from the barrier μ
// until the knots are clear. It returns the number of steps.
func (p *interior) solve(s *spline.Series, from, to int, mu float64) (steps int) {
	p.start(s, from, to, mu)
	for goal := finalBarrier * mu; steps < mostInteriorSteps && p.factorise() && mu > goal; steps++ {
		p.direction()
		_, predicted := p.stepLength(1)
		ratio := predicted / mu
		p.aim(ratio * ratio * predicted)
		p.direction()
		var step float64
		step, mu = p.stepLength(toBoundary)
		p.move(step)
	}
	return steps
}

func (p *interior) start(s *spline.Series, from, to int, mu float64) {
	p.order, p.w, p.limit = s.Order, s.W[from:to], s.Limit[from:to-s.Order]
	p.rows = scratch.Zeroed(p.rows, to-from)
	for i := range p.rows {
		p.rows[i].sample = p.w[i] * (s.Y[from+i] - s.Y[from]) // A constant changes no multiplier, but costs digits.
		for l := range s.Order - 1 {
			p.rows[i].gaps[spline.MaxOrder-s.Order+l] = s.X[from+i+l+1] - s.X[from+i]
		}
	}
	for j, limit := range p.limit {
		p.rows[j].rise, p.rows[j].fall = mu/limit, mu/limit
	}
	p.move(0)
}

// move takes a step, and aims the next direction at μ = 0.
func (p *interior) move(step float64) {
	for j, limit := range p.limit {
		r := &p.rows[j]
		rise, fall := r.change()
		r.z, r.rise, r.fall = r.z+step*r.dz, r.rise+step*rise, r.fall+step*fall
		r.above, r.below = 1/(limit-r.z), 1/(limit+r.z)
		r.give, r.offset, r.up, r.down = r.rise*r.above+r.fall*r.below, 0, 0, 0
	}
}

// change returns the direction's changes in the rise and the fall.
func (r *row) change() (rise, fall float64) {
	return r.up + r.rise*(r.above*r.dz-1), r.down - r.fall*(r.below*r.dz+1)
}

// aim sets the next direction at μ, with the second-order term of the last one.
func (p *interior) aim(mu float64) {
	for j := range p.limit {
		r := &p.rows[j]
		rise, fall := r.change()
		r.up, r.down = (mu+rise*r.dz)*r.above, (mu-fall*r.dz)*r.below
		r.offset = r.up - r.down
	}
}

// stepLength returns the given share of the longest step that stays inside, but at
// most 1, and the mean μ after it.
func (p *interior) stepLength(share float64) (step, mu float64) {
	inverse := share
	var now, linear, quadratic float64
	for j, limit := range p.limit {
		r := &p.rows[j]
		rise, fall := r.change()
		if r.dz*r.above > inverse || -r.dz*r.below > inverse || -rise > inverse*r.rise || -fall > inverse*r.fall {
			inverse = max(r.dz*r.above, -r.dz*r.below, -rise/r.rise, -fall/r.fall)
		}
		now += r.rise*(limit-r.z) + r.fall*(limit+r.z)
		linear += rise*(limit-r.z) + fall*(limit+r.z) + (r.fall-r.rise)*r.dz
		quadratic += (fall - rise) * r.dz
	}
	step = share / inverse
	return step, (now + step*(linear+step*quadratic)) / float64(2*len(p.limit))
}

// factorise carries the curvature of the later samples from the last one to the
// first. It reports false if rounding has spoilt it.
func (p *interior) factorise() bool {
	var c00, c01, c02, c03, c11, c12, c13, c22, c23, c33 float64
	value, w := spline.MaxOrder-p.order, p.w[:len(p.rows)]
	for i := len(p.rows) - 1; i >= 0 && p.order == 2; i-- { // the loop below, without its zeros
		r := &p.rows[i]
		r.share = 1 / (1 + r.give*c33)
		c22, c23, c33 = c22-c23*c23*r.give*r.share, c23*r.share, c33*r.share
		r.gain[2], r.gain[3] = c23, c33
		d23 := c23 + r.gaps[2]*c22
		c22, c23, c33 = c22+w[i], d23, c33+r.gaps[2]*(c23+d23)
	}
	for i := len(p.rows) - 1; i >= 0 && p.order > 2; i-- {
		r := &p.rows[i]
		r.share = 1 / (1 + r.give*c33)
		t := r.give * r.share
		c00, c01, c02 = c00-c03*c03*t, c01-c03*c13*t, c02-c03*c23*t
		c11, c12, c22 = c11-c13*c13*t, c12-c13*c23*t, c22-c23*c23*t
		c03, c13, c23, c33 = c03*r.share, c13*r.share, c23*r.share, c33*r.share
		r.gain[0], r.gain[1], r.gain[2], r.gain[3] = c03, c13, c23, c33

		g0, g1, g2 := r.gaps[0], r.gaps[1], r.gaps[2]
		d01, d02, d03 := c01+g0*c00, c02+g1*c01, c03+g2*c02
		d12, d13, d23 := c12+g1*c11, c13+g2*c12, c23+g2*c22
		c33 += g2 * (c23 + d23)
		c22, c23 = c22+g1*(c12+d12), d23+g1*d13
		c11, c12, c13 = c11+g0*(c01+d01), d12+g0*d02, d13+g0*d03
		c01, c02, c03 = d01, d02, d03
		if value == 0 {
			c00 += w[i]
		} else {
			c11 += w[i]
		}
	}
	all := mat.NewSymDense(spline.MaxOrder, []float64{c00, c01, c02, c03, 0, c11, c12, c13, 0, 0, c22, c23, 0, 0, 0, c33})
	return p.head.Factorize(all.SliceSym(value, spline.MaxOrder))
}

// direction solves Newton's equations for dz. Its terms are grouped so that each sample
// waits as little as it can for the one before.
func (p *interior) direction() {
	var q0, q1, q2, q3 float64
	value, rows := spline.MaxOrder-p.order, p.rows
	for i := len(rows) - 1; i >= 0; i-- {
		r := &rows[i]
		centre, last := r.offset-r.give*r.z, q3
		r.dz = (last-r.z)*r.share - r.gain[3]*r.offset
		q2 = q2 - r.gain[2]*centre - r.gain[2]*r.give*last
		q3 = r.share*last - r.gain[3]*centre + r.gaps[2]*q2
		if value == 2 {
			q2 += r.sample
			continue
		}
		jump := centre + r.give*last
		q0, q1 = q0-r.gain[0]*jump, q1-r.gain[1]*jump
		q1, q2 = q1+r.gaps[0]*q0, q2+r.gaps[1]*q1
		if value == 1 {
			q1 += r.sample
		} else {
			q0 += r.sample
		}
	}
	s := state{q0, q1, q2, q3}
	first := mat.NewVecDense(p.order, s[value:])
	_ = p.head.SolveVecTo(first, first) // It only warns of the condition number, which the units inflate.
	s0, s1, s2, s3 := s[0], s[1], s[2], s[3]
	for j := range rows[:len(p.limit)] {
		r := &rows[j]
		free := r.dz
		if value < 2 {
			s0, s1 = s0+r.gaps[0]*s1, s1+r.gaps[1]*s2
			free -= r.gain[0]*s0 + r.gain[1]*s1
		}
		s2 += r.gaps[2] * s3
		r.dz, s3 = free-r.gain[2]*s2-r.gain[3]*s3, r.share*s3+(r.offset+r.give*free)-r.give*r.gain[2]*s2
	}
}

// jump returns that of row j, and whether the row looks like a knot.
func (p *interior) jump(j int) (jump float64, isKnot bool) {
	r := &p.rows[j]
	jump = r.rise - r.fall
	return jump, r.share < 0.5 && math.Abs(jump) <= math.MaxFloat64
}
