package mandate

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
)

// Pose returns a problem that has only the mandate's constraints: bounds, rows and
// budgets. It has rows of A only if the layout has no wealth. If the layout has
// initial holdings, equal bounds fix them at initial, or at zero if that is nil.
func (m Mandate) Pose(l Layout, initial []float64) (p bregman.Problem, err error) {
	if m.Empty() && !l.Initial {
		return p, nil
	}
	b := m.build(l, nil)
	for _, bound := range b.bounds {
		clear(bound[:l.At(0, 0)])
		copy(bound, initial)
	}
	p.Lower, p.Upper, p.B, p.GLower, p.GUpper = b.bounds[Lower], b.bounds[Upper], b.b, b.gLower, b.gUpper
	for _, budget := range b.budgets {
		p.Budgets = append(p.Budgets, budget.Budget)
	}
	var errA, errG error
	p.A, errA = b.a.Matrix(len(p.Lower))
	p.G, errG = b.g.Matrix(len(p.Lower))
	return p, errors.Join(errA, errG)
}

// build has every term state its constraints. It notes their origins in trace, unless that is nil.
func (m Mandate) build(l Layout, trace *origins) *Builder {
	size := l.At(m.Periods, 0)
	b := &Builder{Layout: l, trace: trace, bounds: [2][]float64{filled(size, math.Inf(-1)), filled(size, math.Inf(1))}}
	for j := range m.Periods {
		if j == 1 { // the others are like the first
			rest, count := m.Periods-1, len(b.gLower)
			b.g.Grow(rest*count, rest*len(b.g.values))
			b.gLower, b.gUpper = slices.Grow(b.gLower, rest*count), slices.Grow(b.gUpper, rest*count)
		}
		for k := range m.terms {
			t := &m.terms[k]
			for place := range t.places.count() {
				lower, upper := End{t.at(Lower, j, place), 1, Lower}, End{t.at(Upper, j, place), 1, Upper}
				if lower.finite() || upper.finite() {
					b.site = site{k, j, place}
					t.limit.Pose(b, place, lower, upper)
				}
			}
		}
	}
	if l.BudgetsByTerm {
		slices.SortStableFunc(b.budgets, func(x, y budget) int { return cmp.Compare(x.origin.term, y.origin.term) })
	}
	return b
}
