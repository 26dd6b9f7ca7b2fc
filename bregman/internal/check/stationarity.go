package check

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

const leastNormal = 0x1p-1022

// A sum is a sum along with the size of its terms.
type sum struct{ sum, terms float64 }

func (s *sum) add(term float64) { s.sum, s.terms = s.sum+term, s.terms+math.Abs(term) }

// stationarity sets the dual residual and its terms, and returns three of the
// four parts of the objective.
func (c *Checker) stationarity(p *model.Point) (f float64, linear sum, penalty float64) {
	m, r, terms := c.m, c.dual, c.terms
	f, gradient := c.gradient(p.U)
	c.smooth.value = f
	c.rows[Difference].op.ApplyT(terms, p.Z)
	r, terms, gradient = r[:len(m.Linear)], terms[:len(m.Linear)], gradient[:len(m.Linear)]
	for j, cost := range m.Linear {
		g, dz := gradient[j], terms[j]
		r[j], terms[j] = g+(cost+dz), math.Abs(g)+math.Abs(cost)+math.Abs(dz)
	}
	if m.Constraints() > 0 {
		c.addConstraints()
	}
	l1, own, cost := c.l1[:len(r)], m.L1[:len(r)], m.Linear[:len(r)]
	for j, u := range p.U[:len(r)] {
		if size := math.Abs(r[j]); u == 0 && size <= own[j] { // Most entries of a sparse solution.
			r[j], terms[j] = 0, terms[j]+size
			continue
		}
		lower, upper := math.Inf(-1), math.Inf(1)
		if j < len(m.Lower) {
			lower, upper = m.Lower[j], m.Upper[j]
		}
		if u != 0 && math.Abs(u) < leastNormal && lower <= 0 && 0 <= upper { // Its terms underflow.
			u, p.U[j] = 0, 0
		}
		lo, hi := face.Subdifferential(u, l1[j], lower, upper)
		subgradient := simd.Clamp(-r[j], lo, hi)
		r[j] += subgradient
		terms[j] += simd.Clamp(math.Abs(subgradient), 0, own[j])
		if u != 0 {
			penalty += own[j] * math.Abs(u)
			linear.add(cost[j] * u)
		}
	}
	// With a separable f, a residual is an error in one entry and in no other.
	if s, ok := m.Separable(); ok && s.Y != nil {
		for j, y := range s.Y {
			terms[j] += s.Curvature(j) * math.Abs(y)
		}
	}
	return f, linear, penalty
}

// addConstraints adds Aᵀy and its like to the dual residual, and their sizes to multiplied.
func (c *Checker) addConstraints() {
	c.multiplied = scratch.Zeroed(c.multiplied, c.m.N)
	part, sizes := c.vector(0), c.multiplied
	for k := range c.rows[:Difference] {
		if rows := &c.rows[k]; simd.MaxAbs(rows.multiplier) != 0 {
			rows.op.ApplyT(part, rows.multiplier)
			for j, v := range part {
				c.dual[j] += v
				sizes[j] += math.Abs(v)
			}
		}
	}
}

// dualGap returns the dual residual's part of the duality gap. When f is separable
// and only bounds constrain u, that is a proven bound: the Lagrangian has the
// subgradient rⱼ at uⱼ, and curvature hⱼ. Otherwise it is the estimate |rᵀu|, which
// also looks along the one direction in which a large u can hide from the residuals.
func (c *Checker) dualGap(u []float64) (gap float64) {
	f, separable := c.m.Separable()
	if separable && c.m.Constraints() == 0 {
		for j, r := range c.dual {
			if r != 0 {
				gap += r * r / (2 * f.Curvature(j))
			}
		}
	}
	if c.provenGap = separable && c.m.Constraints() == 0 && !math.IsInf(gap, 0); c.provenGap {
		return gap
	}
	return math.Abs(cblas.Dot(c.dual, u))
}

// judgeStationarity holds the dual residual against its terms. An intercept, or a
// portfolio's wealth, has none but those that cancel. So it grants at once the parts of
// their rounding that cost no product: that of a stored X's constant terms, and that of
// the multipliers' sums. Both are within what withRounding would find.
func (c *Checker) judgeStationarity(r *Report, u []float64) {
	var constants []float64
	var share float64
	if dense, sparse := c.m.StoredDesign(); dense != nil || sparse != nil {
		constants = c.smooth.constants()
		share = c.noise() * c.smooth.samples.Share(c.smooth.value)
	}
	var excused float64 // by the multipliers alone, in the objective
	if c.multiplied != nil {
		excused = epsilon * weightedNorm(c.multiplied, u)
	}
	for j, residual := range c.dual {
		if residual == 0 {
			continue
		}
		allowed := c.m.Tol * c.terms[j]
		if constants != nil {
			allowed += share * constants[j]
		}
		if over := math.Abs(residual) - allowed; over > 0 && c.multiplied != nil {
			excused += c.inObjective(j, over, u[j])
			allowed += c.multiplierNoise() * c.multiplied[j]
		}
		if math.Abs(residual) > r.Excess*allowed {
			r.judge(Stationarity, j, residual, allowed)
		}
	}
	r.judge(Gap, 0, excused, c.uncertainty()*c.objective)
}
