package staged

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// assignRows assigns each constraint to the stages that it touches.
func (p *problem) assignRows() error {
	m := p.model
	if !model.Explicit(m.A) || !model.Explicit(m.G) {
		return errors.New("the matrix A or G does not store its entries")
	}
	a := m.SparseA()
	p.g = linalg.ToCSR(m.G)
	p.rows = make([]row, 0, m.Constraints())
	p.listRows(equality, a, func(int) bool { return true })
	slices.SortStableFunc(p.rows, func(a, b row) int { return cmp.Compare(a.first, b.first) })
	p.equalities = len(p.rows)
	p.listBudgets()
	short := func(entries int) bool { return entries <= max(shortRow, p.width/shortShare) }
	p.listRows(inequality, p.g, func(entries int) bool { return !short(entries) })
	p.long = len(p.rows)
	p.listRows(inequality, p.g, short)

	var terms int
	for k, r := range p.rows {
		if r.last > r.first+1 {
			return fmt.Errorf(r.kind.String()+" spans more than two neighbouring stages", r.index)
		}
		if k < p.long {
			terms += int(r.last-r.first) + 1
		}
	}
	if terms > maxTerms*len(p.stages) {
		return fmt.Errorf("more than %d long constraints touch a stage", maxTerms)
	}
	p.makeTerms(a, terms)
	p.ones = slices.Repeat([]float64{1}, p.long)
	return nil
}

// listRows lists the rows of a that have entries, if it wants as many as they have.
func (p *problem) listRows(kind kind, a *linalg.CSR, wants func(entries int) bool) {
	count, _ := a.Dims()
	for index := range count {
		cols, vals := a.Row(index)
		if len(cols) == 0 || !wants(len(cols)) {
			continue
		}
		if squares := cblas.Dot(vals, vals); squares > 0 {
			p.rows = append(p.rows, row{
				kind: kind, index: int32(index), first: int32(cols[0] / p.width), last: int32(cols[len(cols)-1] / p.width),
				entries: int32(len(cols)), meanSquare: squares / float64(len(cols)),
			})
		}
	}
}

// listBudgets lists the budgets that have a weight.
func (p *problem) listBudgets() {
	b := &p.model.Budgets
	for index := range b.Limit {
		first, last, entries, squares := p.model.N, 0, 0, 0.0
		cover := func(weights *linalg.CSR, reach int) {
			cols, vals := weights.Row(index)
			for k, w := range vals {
				if w != 0 {
					first, last, entries, squares = min(first, cols[k]), max(last, cols[k]+reach), entries+1, squares+w*w
				}
			}
		}
		cover(b.Linear, 0)
		cover(b.Abs, 0)
		cover(b.AbsD, p.width)
		if squares > 0 {
			p.rows = append(p.rows, row{
				kind: budget, index: int32(index), first: int32(first / p.width), last: int32(last / p.width),
				entries: int32(entries), meanSquare: squares / float64(entries),
			})
		}
	}
}

// makeTerms stores the long rows densely over their stages.
func (p *problem) makeTerms(a *linalg.CSR, count int) {
	storage, lists := make([]float64, count*p.width), make([]term, count)
	for _, r := range p.rows[:p.long] {
		for j := r.first; j <= r.last; j++ {
			p.stages[j].terms = lists[:len(p.stages[j].terms)+1]
		}
	}
	for j := range p.stages {
		st := &p.stages[j]
		st.terms, lists = lists[:0:len(st.terms)], lists[len(st.terms):]
	}
	for k, r := range p.rows[:p.long] {
		from, n := int(r.first)*p.width, int(r.last-r.first+1)*p.width
		coef := storage[:n]
		storage = storage[n:]
		var abs, absD []float64
		b := &p.model.Budgets
		scatter(coef, from, [...]*linalg.CSR{a, p.g, b.Linear}[r.kind], r.index)
		if r.kind == budget {
			abs, absD = budgetWeights(n, from, b.Abs, r.index), budgetWeights(p.width, from, b.AbsD, r.index)
		}
		for j, side := 0, int(r.first-r.last); j*p.width < n; j, side = j+1, 1 {
			t, st := term{row: k, side: side, coef: p.at(coef, j), absD: absD}, &p.stages[int(r.first)+j]
			if abs != nil {
				t.abs = p.at(abs, j)
			}
			if st.terms = append(st.terms, t); r.kind == equality {
				st.equalities++
			}
		}
	}
}

// scatter stores a row of a in dst, whose first entry is column from.
func scatter(dst []float64, from int, a *linalg.CSR, index int32) []float64 {
	cols, vals := a.Row(int(index))
	for k, v := range vals {
		if v != 0 {
			dst[cols[k]-from] = v
		}
	}
	return dst
}

// budgetWeights returns n entries of a row of a, or nil if all of it is zero.
func budgetWeights(n, from int, a *linalg.CSR, index int32) []float64 {
	if _, vals := a.Row(int(index)); simd.MaxAbs(vals) == 0 {
		return nil
	}
	return scatter(make([]float64, n), from, a, index)
}
