package staged

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/simd"
)

// A scale holds the sizes from which every penalty parameter is set, so that
// none depends on the units of the objective, of u, or of a row.
type scale struct {
	curvature float64   // the mean of the Hessian's diagonal
	tau       float64   // the mean weight of the penalties
	band      float64   // a bound on the norm of its band
	sizes     []float64 // the expected length of each stage
	// penalty is, per stage, the rate at which the objective's slope changes with
	// an entry: the curvature, plus τ over the stage's size. It differs between
	// stages, as a portfolio's wealth may grow a hundredfold.
	penalty []float64
	rho     []float64 // the sweeps' first penalty

	gram *schur // AKAᵀ, where K is one but for the unknowns beyond the blocks
	y, u []float64
}

func (s *scale) measure(p *problem, pool *parallel.Pool) {
	m := p.model
	if s.gram == nil {
		carve(len(p.stages), &s.penalty, &s.rho, &s.sizes)
		s.y, s.u = make([]float64, p.equalities), make([]float64, p.width)
		pool.For(len(p.stages), func(_, j int) { s.sizes[j] = p.stages[j].hessian.trace() })
		s.curvature = max((floats.Sum(s.sizes)+floats.Sum(p.diagonal))/float64(m.N), 0)
		s.band = simd.MaxAbs(p.diagonal) + 2*simd.MaxAbs(p.coupling)
		s.gram = newSchur(p)
		s.gram.factorize(p, func(j, k int) []float64 {
			// An unknown that sums up the block's counts as it would if spread over them.
			// At its full length, the shortest solution would be one that keeps it near zero.
			order, _ := p.stages[j].hessian.shape()
			copy(s.u, p.stages[j].terms[k].coef)
			cblas.Scale(float64(max(order, 1)), s.u[order:])
			return s.u
		})
	}
	s.measureStages(p)
	tau := (floats.Sum(m.L1) + floats.Sum(m.L2)) / float64(m.N)
	least := rhoFree + rhoLimited*limitedShare(m)
	slope := cmp.Or(max(simd.MaxAbs(m.Linear), tau), 1)
	if s.curvature == 0 {
		tau = slope
	}
	s.tau = tau
	typical := floats.Sum(s.sizes) / float64(len(s.sizes))
	if typical == 0 { // No constraint moves u, so the linear term must.
		typical = slope / cmp.Or(s.curvature, slope)
	}
	for j := range s.sizes {
		s.sizes[j] = max(cmp.Or(s.sizes[j], typical), leastShare*typical)
		s.penalty[j] = s.curvature + slopeChange*tau/s.sizes[j]
		t := tau / s.sizes[j]
		s.rho[j] = rhoSlope*t + math.Sqrt(t*s.curvature) + least*s.curvature
	}
}

// measureStages takes the length of each stage of the shortest solution of Au = b,
// or the distance from zero to a long row of G if that is more.
func (s *scale) measureStages(p *problem) {
	for k := range s.y {
		s.y[k] = p.rows[k].lo
	}
	s.gram.solve(s.y)
	for j := range p.stages {
		clear(s.u)
		addTerms(s.u, p.equalityTerms(j), s.y)
		s.sizes[j] = p.length(s.u, j)
	}
	for _, r := range p.rows[p.equalities:p.long] {
		distance := math.Abs(simd.Clamp(0, r.lo, r.hi)) / math.Sqrt(r.meanSquare*float64(r.entries))
		s.sizes[r.last] = max(s.sizes[r.last], distance)
	}
}

// refit sets the penalties by the sizes of a point that is near the solution. A plan's wealth
// can stray far from that of the shortest solution of its rows.
func (s *scale) refit(p *problem, u []float64) {
	for j := range p.stages {
		if size := normShare * p.length(p.at(u, j), j); size > 0 {
			s.penalty[j] = s.curvature + slopeChange*s.tau/max(size, leastShare*s.sizes[j])
		}
	}
}

// length returns that of stage j of a vector. An unknown beyond the block does not
// count, as it sums up others, like a portfolio's wealth.
func (p *problem) length(v []float64, j int) float64 {
	order, _ := p.stages[j].hessian.shape()
	v = v[:cmp.Or(order, p.width)]
	return math.Sqrt(cblas.Dot(v, v))
}

// limitedShare returns the share of the entries that a bound or an inequality may stop.
func limitedShare(m *model.Model) float64 {
	if m.Inequalities() > 0 {
		return 1
	}
	var count float64
	for i, lower := range m.Lower {
		if upper := m.Upper[i]; lower < upper && (simd.IsFinite(lower) || simd.IsFinite(upper)) {
			count++
		}
	}
	return count / float64(m.N)
}
