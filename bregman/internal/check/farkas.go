package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// certificateTol is the size, beside its own terms, below which a product that
	// a certificate needs to be zero counts as zero.
	certificateTol = maxNoise
	// certificateMargin is the size, beside its terms, that its strict inequality needs. A
	// product that counts as zero has terms too, at the size that its other factor may be
	// expected to have. So the proof still holds if that factor is 1e5 times larger.
	certificateMargin = 1e-8
	// narrowMargin replaces it where the other factors are known.
	narrowMargin = 3 * certificateTol
	// trimRounds limits the rounds that rid a certificate of entries which are only
	// dying away. Each reaches one row further.
	trimRounds = 10
)

// Farkas returns the certificate of infeasibility that the multipliers in p give,
// or nil. They prove it if the constraints' part of the Lagrangian is positive at
// every u within the bounds. The certificate is y, v, λ and, if a budget weighs
// differences, z, scaled to a largest entry of one.
//
// A slope that counts as zero may not be. What it could take away is judged at the
// forced sizes, and at p.U where there are none.
func (c *Checker) Farkas(p *model.Point) []float64 {
	return c.begin().separate(p, certificateMargin, func(forced []float64) []float64 {
		sizes := slices.Clone(forced)
		for j, u := range p.U {
			sizes[j] = cmp.Or(sizes[j], u)
		}
		return sizes
	})
}

// NarrowFarkas is Farkas for a p.U that violates the constraints as little as any point.
// If they could be met, it would meet them. So the slopes that count as zero are judged
// there, and the margin need only exceed the certificate's own error.
func (c *Checker) NarrowFarkas(p *model.Point) []float64 {
	return c.begin().separate(p, narrowMargin, func([]float64) []float64 { return p.U[:c.m.N] })
}

func (c *Checker) separate(p *model.Point, margin float64, sizes func(forced []float64) []float64) []float64 {
	y := &c.farkas
	y.Y, y.V, y.Lambda = append(y.Y[:0], p.Y...), append(y.V[:0], p.V...), append(y.Lambda[:0], p.Lambda...)
	if y.Z = y.Z[:0]; c.m.Budgets.AbsD.NNZ() > 0 {
		y.Z = append(y.Z, p.Z...)
	}
	c.adopt(y)
	for range trimRounds {
		least, dropped, unbounded := c.leastLagrangian()
		if !(least.sum > margin*least.terms) {
			return nil
		}
		if unbounded != nil { // If those entries are noise, so are the multipliers of their rows.
			c.dropRows(unbounded)
			continue
		}
		least.terms += weightedNorm(dropped, sizes(c.forcedSizes().u))
		if !(least.sum-c.fromRoundedEnds() > margin*least.terms) {
			return nil
		}
		return normalised(slices.Concat(y.Y, y.V, y.Lambda, y.Z))
	}
	return nil
}

// dropRows zeroes the multipliers of the rows that hold one of the marked entries.
func (c *Checker) dropRows(marks []float64) {
	for k := range c.rows {
		if r := &c.rows[k]; len(r.multiplier) > 0 {
			r.magnitude().Apply(r.vector(), marks)
			zeroWhere(r.multiplier, r.spare)
		}
	}
}

// leastLagrangian returns the least value within the bounds of the constraints'
// part of the Lagrangian. For each entry whose slope counts as zero, dropped has the
// terms of that slope. Entries along which it falls for ever are left out, and
// marked by ones in unbounded, which is nil if there are none.
func (c *Checker) leastLagrangian() (least sum, dropped, unbounded []float64) {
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
		size, fall := terms[j]+weights[j], math.Abs(s)-weights[j]
		if !(fall <= certificateTol*size) {
			x = simd.Clamp(math.Copysign(math.Inf(1), -s), lower, upper)
		}
		terms[j] = size * indicator(math.Abs(fall) <= certificateTol*size)
		if marks[j] = 0; math.IsInf(x, 0) {
			marks[j], unbounded = 1, marks
			continue
		}
		least.sum += s*x + weights[j]*math.Abs(x)
		least.terms += size * math.Abs(x)
	}
	return least, terms, unbounded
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
