package main

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/portfolio"
)

// absoluteForm is a way to state |a| in a quadratic program.
type absoluteForm string

const (
	epigraph     absoluteForm = "epigraph"      // |a| = s with s ≥ a, s ≥ −a
	negativePart absoluteForm = "negative part" // |a| = a + 2s with s ≥ −a, s ≥ 0
	split        absoluteForm = "split"         // |a| = p + q with a = p − q, p ≥ 0, q ≥ 0
)

// formulation is a way to state a portfolio model as a quadratic program.
type formulation struct {
	absolute absoluteForm
	// factored keeps a covariance diag(d) + FᵀF sparse, with variables y = Fu.
	factored bool
}

func (f formulation) String() string {
	if f.factored {
		return string(f.absolute) + ", factor form"
	}
	return string(f.absolute)
}

type term struct {
	variable int
	weight   float64
}

// constraint is lower ≤ Σ terms ≤ upper.
type constraint struct {
	terms        []term
	lower, upper float64
}

// qp is: minimise ½xᵀPx + cᵀx subject to its constraints and lower ≤ x ≤ upper.
// The variables go period by period, the order that a multistage solver needs.
type qp struct {
	p                        [][]term // the upper triangle, by rows
	c, lower, upper          []float64
	equalities, inequalities []constraint
	holdings                 []int // the variable of each holding
}

// newQP states m, which must have no bounds or initial holdings, with an initial
// wealth of 1.
func newQP(m portfolio.Model, target float64, f formulation) *qp {
	q := &qp{}
	periods, n := m.Market.Dims()
	var carried []term // the wealth that the period before leaves
	for j := range periods {
		budget := constraint{terms: negated(carried)}
		if j == 0 {
			budget.lower, budget.upper = 1, 1
		}
		carried = nil
		for _, r := range m.Market.Returns(j) {
			u := q.addVariable(0, math.Inf(-1))
			q.holdings = append(q.holdings, u)
			budget.terms, carried = append(budget.terms, term{u, 1}), append(carried, term{u, 1 + r})
		}
		q.equalities = append(q.equalities, budget)
		q.addRisk(m.Market.Covariance(j), q.holdings[j*n], f.factored)
		for k := j * n; k < (j+1)*n; k++ {
			q.addAbsolute(f.absolute, m.Tau1, term{q.holdings[k], 1})
			if j > 0 {
				q.addAbsolute(f.absolute, m.Tau2, term{q.holdings[k], 1}, term{q.holdings[k-n], -1})
			}
		}
	}
	q.equalities = append(q.equalities, constraint{carried, target, target})
	return q
}

func (q *qp) addVariable(cost, lower float64) int {
	q.p, q.c = append(q.p, nil), append(q.c, cost)
	q.lower, q.upper = append(q.lower, lower), append(q.upper, math.Inf(1))
	return len(q.c) - 1
}

// addRisk adds uᵀCu for the holdings u that start at the variable first.
func (q *qp) addRisk(c linalg.Operator, first int, factored bool) {
	if lowRank, ok := c.(*linalg.LowRank); ok && factored {
		q.addFactorRisk(lowRank, first)
		return
	}
	entries := linalg.ToCSR(c)
	n, _ := c.Dims()
	for i := range n {
		cols, vals := entries.Row(i)
		for k, col := range cols {
			if col >= i {
				q.p[first+i] = append(q.p[first+i], term{first + col, 2 * vals[k]})
			}
		}
	}
}

func (q *qp) addFactorRisk(c *linalg.LowRank, first int) {
	for i, d := range c.Diag() {
		q.p[first+i] = []term{{first + i, 2 * d}}
	}
	f := c.Factors()
	for k := range f.Rows {
		y := q.addVariable(0, math.Inf(-1))
		q.p[y] = []term{{y, 2}}
		terms := []term{{y, -1}}
		for i, loading := range f.Data[k*f.Stride:][:f.Cols] {
			terms = append(terms, term{first + i, loading})
		}
		q.equalities = append(q.equalities, constraint{terms: terms})
	}
}

// addAbsolute adds tau·|Σ a| to the objective.
func (q *qp) addAbsolute(form absoluteForm, tau float64, a ...term) {
	if tau == 0 {
		return
	}
	for _, t := range q.absolute(form, a) {
		q.c[t.variable] += tau * t.weight
	}
}

// absolute returns terms whose sum is at least |Σ a|, and can be just that.
func (q *qp) absolute(form absoluteForm, a []term) []term {
	nonNegative := func(a []term, s int) {
		q.inequalities = append(q.inequalities, constraint{slices.Concat(a, []term{{s, 1}}), 0, math.Inf(1)})
	}
	switch form {
	case epigraph:
		s := q.addVariable(0, math.Inf(-1))
		nonNegative(a, s)
		nonNegative(negated(a), s)
		return []term{{s, 1}}
	case negativePart:
		s := q.addVariable(0, 0)
		nonNegative(a, s)
		return slices.Concat(a, []term{{s, 2}})
	default:
		above, below := q.addVariable(0, 0), q.addVariable(0, 0)
		q.equalities = append(q.equalities, constraint{terms: slices.Concat(a, []term{{above, -1}, {below, 1}})})
		return []term{{above, 1}, {below, 1}}
	}
}

func negated(a []term) []term {
	b := slices.Clone(a)
	for i := range b {
		b[i].weight = -b[i].weight
	}
	return b
}

// extract returns the holdings in a solution x.
func (q *qp) extract(x []float64) []float64 { //nolint:unused // the peers call it, under their build tags
	u := make([]float64, len(q.holdings))
	for k, variable := range q.holdings {
		u[k] = x[variable]
	}
	return u
}
