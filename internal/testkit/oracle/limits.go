package oracle

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
)

// limit gives p inequalities that hold at u, and adds their multipliers' terms to gradient.
func (g *generator) limit(p *bregman.Problem, u, gradient []float64) {
	if g.chance(0.75) {
		p.G = g.hide(g.inequalities())
		v := make([]float64, len(apply(p.G, u)))
		p.GLower, p.GUpper = g.bounds(apply(p.G, u), v)
		add(gradient, applyT(p.G, v))
	}
	du := apply(p.D, u)
	for range pick(g, 0, 1, 1, 2, 4) {
		b := g.budgetOver(len(du))
		whole := spelledOut(b, g.N, len(du))
		b.Limit = dot(whole.Abs, abs(u)) + dot(whole.AbsD, abs(du)) + dot(whole.Linear, u)
		switch lambda := 0.1 + g.Float64(); {
		case g.chance(0.3):
			b.Limit += math.Abs(g.dyadic())
		case !g.Degenerate || g.chance(0.5):
			add(gradient, g.subgradient(u, lambda, whole.Abs))
			add(gradient, applyT(p.D, g.subgradient(du, lambda, whole.AbsD)))
			add(gradient, scaled(lambda, whole.Linear))
		}
		p.Budgets = append(p.Budgets, b)
	}
}

func (g *generator) inequalities() linalg.Operator {
	rows := 1 + g.IntN(2*g.N)
	if g.F != "blocks" {
		return pick(g, g.dense(1+rows/4, g.N), g.sparse(rows, g.N, 3))
	}
	var t triplets // within one block each, as caps and groups are
	for i := range rows {
		first := g.period * g.IntN(g.N/g.period)
		for _, j := range g.Perm(g.period)[:min(g.period, pick(g, 2, 2, 1+g.IntN(g.period)))] {
			t.add(i, first+j, g.dyadic())
		}
	}
	return t.build(rows, g.N)
}

// budgetOver returns a budget with no limit yet, over all entries and differences or
// over those of one block.
func (g *generator) budgetOver(differences int) (b bregman.Budget) {
	entries, rows := g.N, differences
	if g.F == "blocks" || g.chance(0.3) {
		b.Entries, b.Rows = g.block(), []int{}
		for _, j := range b.Entries {
			if j < differences {
				b.Rows = append(b.Rows, j)
			}
		}
		entries, rows = len(b.Entries), len(b.Rows)
	}
	weights := func(n int) []float64 { return pick(g, slices.Repeat([]float64{1}, n), g.variances(n)) }
	if g.chance(0.5) {
		b.AbsD = weights(rows)
	}
	if b.AbsD == nil || g.chance(0.3) {
		b.Abs = weights(entries)
	}
	if g.chance(0.4) {
		b.Linear = g.normals(entries)
	}
	return b
}

// overspend gives p a budget, and a row of G that cannot be met within it.
func (g *generator) overspend(p *bregman.Problem) {
	origin := make([]float64, g.N)
	differences := len(apply(p.D, origin))
	b := g.budgetOver(differences)
	b.Limit = 5 * g.Float64()
	whole := spelledOut(b, g.N, differences)
	row := g.subgradient(origin, 1, whole.Abs)
	add(row, applyT(p.D, g.subgradient(make([]float64, differences), 1, whole.AbsD)))
	add(row, whole.Linear)
	g.addRow(p, row, b.Limit+math.Pow(10, -2*g.Float64()), math.Inf(1))
	p.Budgets = append(p.Budgets, b)
}

// openAlong removes the limits that d would meet.
func openAlong(p *bregman.Problem, d []float64) {
	open := func(rates, lower, upper []float64) {
		for i := range lower {
			if rates[i] > 0 {
				upper[i] = math.Inf(1)
			} else {
				lower[i] = math.Inf(-1)
			}
		}
	}
	open(d, p.Lower, p.Upper)
	open(apply(p.G, d), p.GLower, p.GUpper)
	rates, _ := spent(*p, d)
	for k, rate := range rates {
		if rate > 0 {
			p.Budgets[k].Limit = math.Inf(1)
		}
	}
}
