package check

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// epsilon is the relative error of one operation, twice over.
	epsilon = 0x1p-52
	// forcedRoom is the factor by which the rounding in an f that vanishes may exceed that
	// at the forced sizes. It lets u be ten thousand times as large as they are.
	forcedRoom = 1e8
	// roughRoom is the factor by which a rough estimate of rounding may fall short.
	roughRoom = 100
)

// objectiveSize returns what the rounding in the objective is held against. The terms
// other than f count by their sum, as they may cancel along a line of minimisers.
func (c *Checker) objectiveSize(u []float64, r Report) float64 {
	return math.Abs(c.smooth.value) + math.Abs(r.Objective-c.smooth.value) + c.smooth.valueAtOrigin(u)
}

// judgeObjective refuses a point so far out that its objective is lost in rounding. There
// every residual is small beside terms that cancel, whether or not there is a minimiser.
func (c *Checker) judgeObjective(r *Report, u []float64, size float64) {
	s, allowed := &c.smooth, c.uncertainty()*size+c.m.Tol*c.objective
	if fixed := c.fixedTerms(); fixed > 0 { // They must not drown in terms that cancel.
		r.judge(Objective, 0, epsilon*c.objective, c.uncertainty()*(fixed+math.Abs(r.Objective)))
	}
	lost := s.valueError(u, abs(c.vector(1), u))
	if lost > allowed && s.isHomogeneous() {
		// f may vanish, as the variance of a hedge does. Then it has no size but that of its terms.
		sizes := c.vector(1)
		for j, forced := range c.forcedSizes().u {
			sizes[j] = min(math.Abs(u[j]), forced)
		}
		allowed += forcedRoom * s.valueError(u, sizes)
	}
	r.judge(Objective, 0, lost, allowed)
}

// fixedTerms returns the size of what the objective owes to data that do not grow with u:
// a loss of samples at the origin, and the ends of the rows at their multipliers.
func (c *Checker) fixedTerms() float64 {
	terms := c.smooth.atOrigin
	for k := range c.rows[:Difference] {
		for i, y := range c.rows[k].multiplier {
			terms += math.Abs(y * c.rows[k].nearestEnd(i, 0, y))
		}
	}
	return terms
}

// judgeObjectiveRoughly takes no product, and leaves to judgeObjective all but the plain cases.
func (c *Checker) judgeObjectiveRoughly(r *Report, u []float64) {
	lost := roughRoom*epsilon*c.objective + c.smooth.roughError(u)
	r.judge(Objective, 0, lost, c.uncertainty()*(math.Abs(c.smooth.value)+math.Abs(r.Objective)))
}

// valueError returns the rounding in f at u, if u's entries had the given sizes.
func (s *smooth) valueError(u, sizes []float64) (lost float64) {
	if s.samples == nil {
		return epsilon * s.curvedTerms(u, sizes)
	}
	f := s.samples
	errors := s.vector(0, len(f.Y))
	s.magnitude().Apply(errors, sizes)
	_, slopes, curvatures := f.At(u)
	for i, curvature := range curvatures {
		e := epsilon * errors[i]
		lost += e * (math.Abs(slopes[i]) + curvature*e)
	}
	return lost
}

// curvedTerms returns sizesᵀ|∇²f|·sizes for an f that is no loss of samples.
func (s *smooth) curvedTerms(u, sizes []float64) float64 {
	image := s.vector(0, len(u))
	if s.quadratic != nil {
		s.magnitude().ApplyT(image, sizes)
		return cmp.Or(s.quadratic.Scale, 1) * cblas.Dot(image, sizes)
	}
	s.probe.Norms(image, s.m.F.Hessian(u).Apply, sizes, len(u))
	return simd.FiniteOrZero(cblas.Dot(image, sizes))
}

// roughError overstates valueError as a rule. Nothing is known of a caller's own f.
func (s *smooth) roughError(u []float64) float64 {
	if _, separable := s.m.Separable(); separable || s.quadratic == nil && s.samples == nil {
		return 0
	}
	if s.samples != nil { // The residuals are taken to be like those at the origin.
		lost := roughRoom * epsilon * weightedNorm(s.constants(), u)
		return lost + lost*lost/s.atOrigin
	}
	if s.roots == nil { // As Q is positive semidefinite, |Qᵢⱼ| ≤ √Qᵢᵢ·√Qⱼⱼ.
		s.roots = s.curvatures()
		for j, h := range s.roots {
			s.roots[j] = math.Sqrt(max(h, 0))
		}
	}
	length := weightedNorm(s.roots, u)
	if length == 0 { // The diagonal may not be known.
		return math.Inf(1)
	}
	return epsilon * length * length
}

// weightedNorm returns Σ wⱼ|uⱼ|.
func weightedNorm(w, u []float64) (norm float64) {
	for j, v := range u {
		norm += w[j] * math.Abs(v)
	}
	return norm
}
