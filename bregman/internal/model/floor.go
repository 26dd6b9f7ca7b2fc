package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

const (
	// scalingRounds is the most rows by which an unknown without curvature may be
	// removed from one that has some, and still get a scale.
	scalingRounds = 8
	// maxProbed is the largest matrix-free Q whose diagonal is found by products.
	maxProbed = 512
)

// A floor holds the size below which an entry or a multiplier is all rounding.
//
// Where a solution dies away to nothing, the terms of an equation are themselves
// rounding, and no residual is small beside them (Arioli, Demmel and Duff, 1989).
// Such an equation needs another scale, which must neither depend on the units
// nor grow with one large unknown. So the problem is scaled to unit curvature, and
// that scale is the smallest of the equations that have a constant term.
//
// A problem without curvature has no floor. Its solutions are vertices, whose zeros
// an engine can make exact.
type floor struct {
	u           []float64
	multipliers [4][]float64 // by Condition
	objective   float64      // the size of that equation's term in the objective
}

var noFloor floor

// snap zeroes all of p that lies below the floor.
func (f *floor) snap(p *Point) {
	zeroBelow := func(x, floors []float64) {
		for i, floor := range floors {
			if math.Abs(x[i]) <= floor {
				x[i] = 0
			}
		}
	}
	zeroBelow(p.U, f.u)
	for k, multiplier := range p.multipliers() {
		zeroBelow(multiplier, f.multipliers[k])
	}
}

// scales holds the length of each unknown at unit curvature, or zero if it has none,
// and the size of each row's terms at those lengths.
type scales struct {
	u     []float64
	rows  [4][]float64
	floor floor
}

// floor returns the floor at the point that measure has seen, or nil if there is none.
func (c *checker) floor(p *Point) *floor {
	if c.scales == nil {
		c.scales = c.newScales()
	}
	s, smallest := c.scales, c.smallestEquation(p.U)
	if math.IsInf(smallest, 1) {
		return nil
	}
	level := c.multiplierNoise() * smallest
	s.floor.objective = smallest * smallest
	for j, length := range s.u {
		s.floor.u[j] = level * length
	}
	for k, sizes := range s.rows {
		for i, size := range sizes {
			if size > 0 {
				s.floor.multipliers[k][i] = level / size
			}
		}
	}
	return &s.floor
}

// smallestEquation returns the least scaled size of the equations with a constant term:
// the active rows and bounds whose end is not zero, and the entries of the gradient
// that have a cost.
func (c *checker) smallestEquation(u []float64) float64 {
	m, s, least := c.m, c.scales, math.Inf(1)
	consider := func(size float64) {
		if size > 0 && size < least {
			least = size
		}
	}
	for k := range c.rows[:Difference] {
		r := &c.rows[k]
		for i, terms := range r.terms {
			// A row that has no term but its end does not hold, or else that end is rounding.
			if end := math.Abs(r.nearestEnd(i, 0, r.multiplier[i])); end != 0 && terms > 1.5*end {
				consider(terms / s.rows[k][i])
			}
		}
	}
	constant := c.smooth.constants()
	for j, length := range s.u {
		if lower, upper := m.Bounds(j); u[j] == lower || u[j] == upper {
			consider(math.Abs(u[j]) / length)
		}
		cost := math.Abs(m.Linear[j]) + m.L1[j]
		if constant != nil {
			cost += constant[j]
		}
		if cost > 0 {
			consider((cost + c.terms[j]) * length)
		}
	}
	return least
}

func (c *checker) newScales() *scales {
	s := &scales{u: c.smooth.curvatures()}
	for j, h := range s.u {
		if s.u[j] = 0; h > 0 {
			s.u[j] = 1 / math.Sqrt(h)
		}
	}
	s.floor.u = make([]float64, len(s.u))
	weights := c.vector(1)
	for round := 0; c.sizeRows(s, weights) && round < scalingRounds; round++ {
		// An unknown without a length takes the one at which it matches its rows.
		for j, weight := range weights {
			if s.u[j] == 0 && weight > 0 {
				s.u[j] = 1 / weight
			}
		}
	}
	for k, sizes := range s.rows {
		s.floor.multipliers[k] = make([]float64, len(sizes))
	}
	return s
}

// sizeRows sets the sizes of the rows, and weights to Σᵢ |kᵢⱼ|/sizeᵢ. It
// reports whether that reaches an unknown which has no length yet.
func (c *checker) sizeRows(s *scales, weights []float64) bool {
	clear(weights)
	for k := range c.rows {
		r := &c.rows[k]
		if len(r.multiplier) == 0 {
			continue
		}
		inverse := c.rowErrors(Condition(k), s.u)
		s.rows[k] = append(s.rows[k][:0], inverse...)
		for i, size := range inverse {
			if size > 0 {
				inverse[i] = 1 / size
			}
		}
		r.magnitude().ApplyT(c.vector(0), inverse)
		cblas.Axpy(1, c.vector(0), weights)
	}
	for j, weight := range weights {
		if s.u[j] == 0 && weight > 0 {
			return true
		}
	}
	return false
}

// curvatures returns the diagonal of ∇²f, roughly, with zeros where it is not known.
func (s *smooth) curvatures() []float64 {
	h := make([]float64, s.m.N)
	switch {
	case s.quadratic != nil:
		AddDiagonal(h, s.quadratic.Q, cmp.Or(s.quadratic.Scale, 1))
	case s.samples != nil:
		roots := s.vector(0, len(s.samples.Y))
		for i := range roots {
			roots[i] = math.Sqrt(s.samples.Weight(i))
		}
		s.probe.Norms(h, s.samples.design().ApplyT, roots, len(roots))
		for j, norm := range h {
			h[j] = norm * norm
		}
	}
	return h
}

// AddDiagonal adds scale times the diagonal of q to dst, as far as it can be read.
func AddDiagonal(dst []float64, q linalg.Operator, scale float64) {
	switch q := q.(type) {
	case *linalg.Dense:
		for j := range dst {
			dst[j] += scale * cblas.Row(q.RawMatrix(), j)[j]
		}
	case *linalg.LowRank:
		cblas.Axpy(scale, q.Diag(), dst)
		for k := range q.Factors().Rows {
			for j, v := range cblas.Row(q.Factors(), k) {
				dst[j] += scale * v * v
			}
		}
	case *linalg.Sum:
		for _, term := range q.Terms() {
			AddDiagonal(dst, term, scale)
		}
	case *linalg.BlockDiagonal:
		for _, block := range q.Blocks() {
			r, c := block.Dims()
			if r != c {
				return
			}
			AddDiagonal(dst[:r], block, scale)
			dst = dst[r:]
		}
	default:
		if !Explicit(q) && len(dst) > maxProbed {
			return
		}
		entries := linalg.ToCSR(q)
		for i := range dst {
			cols, vals := entries.Row(i)
			if k, ok := slices.BinarySearch(cols, i); ok {
				dst[i] += scale * vals[k]
			}
		}
	}
}
