package check

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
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
func (f *floor) snap(p *model.Point) {
	zeroBelow := func(x, floors []float64) {
		for i, floor := range floors {
			if math.Abs(x[i]) <= floor {
				x[i] = 0
			}
		}
	}
	zeroBelow(p.U, f.u)
	for k, multiplier := range multipliersOf(p) {
		zeroBelow(multiplier, f.multipliers[k])
	}
}

// scales holds the length of each unknown at unit curvature, or zero if it has none,
// and the size of each row's terms at those lengths.
type scales struct {
	u     []float64
	rows  [4][]float64
	floor floor
	// rounded holds, for an unknown whose curvature is rounding, the most that would be.
	rounded []float64
}

// floor returns the floor at the point that measure has seen, or nil if there is none.
func (c *Checker) floor(p *model.Point) *floor {
	s, smallest := c.unitScales(), c.smallestEquation(p.U)
	if math.IsInf(smallest, 1) {
		return nil
	}
	smallest /= c.smooth.steepening(p.U)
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
func (c *Checker) smallestEquation(u []float64) float64 {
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

// unitScales returns the scales, which it finds once.
func (c *Checker) unitScales() *scales {
	if c.scales != nil {
		return c.scales
	}
	s := new(scales)
	s.u, s.rounded = c.smooth.realCurvature()
	for j, h := range s.u {
		s.u[j] = simd.FiniteOrZero(1 / math.Sqrt(h))
	}
	magnitudes := c.allRows()
	all, parts := c.perRow()
	spread(magnitudes, all, s.u, nil)
	magnitudes.Apply(all, s.u)
	s.rows, s.floor.u = parts, make([]float64, len(s.u))
	_, s.floor.multipliers = c.perRow()
	c.scales = s
	return s
}
