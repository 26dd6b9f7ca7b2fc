package mandate

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
)

// Binding is one end of a limit that holds a plan back, at one asset or group.
type Binding struct {
	Limit, Name string
	// Periods are those in which it binds, and Value is the limit in the first of them.
	Periods []int
	Value   float64
	// Cost is the rate at which the objective falls as the limit is loosened in every period.
	Cost float64
}

// Binding returns the limits that hold back the optimum r of p: term by term, the
// lower end first, and then from the greatest cost down. p has the constraints that
// Pose gives for the layout, and its F is a quadratic with an explicit scale.
//
// It poses the mandate again to learn which limit each constraint comes from, so
// that a solve pays nothing for it.
func (m Mandate) Binding(l Layout, p *bregman.Problem, r *bregman.Result) []Binding {
	trace := &origins{bounds: [2][]origin{make([]origin, len(r.U)), make([]origin, len(r.U))}}
	built := m.build(l, trace)
	t := &tally{mandate: m, lagrangian: newLagrangian(l, m.Periods, p, r), byEnd: make([][]Binding, 2*len(m.terms))}
	t.addRows(trace.a, r.Y)
	t.addRows(trace.g, r.V)
	for k, b := range built.budgets {
		t.addMultiplier(b.origin, r.Lambda[k])
	}
	for j := 0; j < m.Periods && l.Wealth; j++ {
		if k := l.WealthAt(j); r.U[k] == built.bounds[Lower][k] && t.slope[k] > t.noise[j] {
			t.add(trace.bounds[Lower][k], t.slope[k])
		}
	}
	for _, side := range sides {
		for i := range l.Assets {
			t.addBounds(i, side, built.bounds[side], trace.bounds[side])
		}
	}
	var all []Binding
	for _, bindings := range t.byEnd {
		bindings = slices.DeleteFunc(bindings, func(b Binding) bool { return b.Cost == 0 })
		slices.SortStableFunc(bindings, func(a, b Binding) int { return cmp.Compare(b.Cost, a.Cost) })
		all = append(all, bindings...)
	}
	return all
}

// A tally turns the multipliers of a solution into the costs of its limits.
type tally struct {
	*lagrangian
	mandate Mandate
	byEnd   [][]Binding // indexed as a subset is, and then by place
}

// add counts a constraint as binding, at a further cost per unit of its end. The
// constraints of one limit and place must come in order of period.
func (t *tally) add(o origin, cost float64) {
	term, k := &t.mandate.terms[o.term], 2*o.term+int(o.side)
	if t.byEnd[k] == nil {
		t.byEnd[k] = make([]Binding, term.places.count())
	}
	b := &t.byEnd[k][o.place]
	if b.Periods == nil {
		b.Limit, b.Name, b.Value = term.limit.Name(o.side), term.places.name(o.place), term.at(o.side, o.period, o.place)
	}
	b.Periods, b.Cost = append(b.Periods, o.period), b.Cost+cost*o.rate
}

// addRows adds rows, whose multipliers are positive at their upper ends.
func (t *tally) addRows(rows [][2]origin, multipliers []float64) {
	for k, ends := range rows {
		if multipliers[k] > 0 {
			t.addMultiplier(ends[Upper], multipliers[k])
		} else {
			t.addMultiplier(ends[Lower], multipliers[k])
		}
	}
}

// addMultiplier adds a row or a budget, in which the limit multiplies the wealth.
func (t *tally) addMultiplier(o origin, multiplier float64) {
	if math.Abs(multiplier) > t.noise[o.period] {
		t.add(o, math.Abs(multiplier*t.wealth(o.period)))
	}
}

// addBounds adds the bounds on one side of an asset's holdings.
func (t *tally) addBounds(asset int, side Side, bounds []float64, from []origin) {
	reached := make([][]int, len(t.mandate.terms)) // the periods, by term
	for j := range t.mandate.Periods {
		if k := t.At(j, asset); t.u[k] == bounds[k] {
			reached[from[k].term] = append(reached[from[k].term], j)
		}
	}
	for _, periods := range reached {
		if periods == nil {
			continue
		}
		noise, wealth := 0.0, 0.0
		for _, j := range periods {
			noise, wealth = noise+t.noise[j], max(wealth, t.wealth(j))
		}
		cost := t.steepestFall(asset, periods, side.sign())
		if cost <= noise {
			continue
		}
		if from[t.At(periods[0], asset)].share {
			cost *= wealth
		}
		for _, j := range periods {
			t.add(from[t.At(j, asset)], cost)
			cost = 0
		}
	}
}
