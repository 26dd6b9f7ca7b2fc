package model

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// certificateTol is the size, beside its own terms, below which a product that
	// a certificate needs to be zero counts as zero.
	certificateTol = maxNoise
	// certificateMargin is the size, beside its terms, that its strict inequality needs.
	certificateMargin = 1e-8
	// trimRounds limits the rounds that rid a certificate of entries which are only
	// dying away. Each reaches one row further.
	trimRounds = 10
)

// Farkas returns the certificate of infeasibility that the multipliers in p give,
// or nil. They prove it if the constraints' part of the Lagrangian is positive at
// every u within the bounds. The certificate is y, v, λ and, if a budget weighs
// differences, z, scaled to a largest entry of one.
func (m *Model) Farkas(p *Point) []float64 {
	c := m.workspace()
	y := &c.farkas
	y.Y, y.V, y.Lambda = append(y.Y[:0], p.Y...), append(y.V[:0], p.V...), append(y.Lambda[:0], p.Lambda...)
	if y.Z = y.Z[:0]; m.Budgets.AbsD.NNZ() > 0 {
		y.Z = append(y.Z, p.Z...)
	}
	c.adopt(y)
	for range trimRounds {
		least, unbounded := c.leastLagrangian()
		if !(least.sum > certificateMargin*least.terms) {
			return nil
		}
		if unbounded == nil && least.sum <= 2*c.roundedShare() {
			return nil
		}
		if unbounded == nil {
			return normalised(slices.Concat(y.Y, y.V, y.Lambda, y.Z))
		}
		// If those entries are noise, so are the multipliers of their rows.
		for k := range c.rows {
			if r := &c.rows[k]; len(r.multiplier) > 0 {
				r.magnitude().Apply(r.vector(), unbounded)
				zeroWhere(r.multiplier, r.spare)
			}
		}
	}
	return nil
}

// leastLagrangian returns the least value within the bounds of the constraints'
// part of the Lagrangian. Entries along which it falls for ever are left out, and
// marked by ones in the second result, which is nil if there are none.
func (c *checker) leastLagrangian() (least sum, unbounded []float64) {
	m, lambda, z := c.m, c.rows[Budget].multiplier, c.rows[Difference].multiplier
	if len(z) > 0 {
		weights := c.rows[Difference].vector()
		m.Budgets.AbsD.ApplyT(weights, lambda)
		for k, w := range weights {
			z[k] = simd.Clamp(z[k], -w, w)
		}
	}
	slope, terms, part := c.vector(1), c.vector(2), c.vector(0)
	clear(slope)
	clear(terms)
	for k := range c.rows {
		r := &c.rows[k]
		if len(r.multiplier) == 0 {
			continue
		}
		r.op.ApplyT(part, r.multiplier)
		cblas.Axpy(1, part, slope)
		r.magnitude().ApplyT(part, abs(r.vector(), r.multiplier))
		cblas.Axpy(1, part, terms)
		for i := range r.upper {
			least.add(-r.multiplier[i] * r.nearestEnd(i, 0, r.multiplier[i]))
		}
	}
	weights, marks := part, c.vector(3)
	m.Budgets.Abs.ApplyT(weights, lambda)
	for j, s := range slope {
		// The minimiser of s·x + weight·|x| is zero or a bound.
		lower, upper := m.Bounds(j)
		x := simd.Clamp(0, lower, upper)
		if !(math.Abs(s)-weights[j] <= certificateTol*(terms[j]+weights[j])) {
			x = simd.Clamp(math.Copysign(math.Inf(1), -s), lower, upper)
		}
		if marks[j] = 0; math.IsInf(x, 0) {
			marks[j], unbounded = 1, marks
			continue
		}
		least.sum += s*x + weights[j]*math.Abs(x)
		least.terms += (terms[j] + weights[j]) * math.Abs(x)
	}
	return least, unbounded
}

// zeroWhere zeroes the entries of x that are marked by a nonzero.
func zeroWhere(x, marks []float64) {
	for i, mark := range marks {
		if mark != 0 {
			x[i] = 0
		}
	}
}

// normalised scales v to a largest entry of one. It returns nil unless v is finite.
func normalised(v []float64) []float64 {
	largest := simd.MaxAbs(v)
	if !simd.IsFinite(largest) {
		return nil
	}
	for i := range v {
		v[i] /= largest
	}
	return v
}
