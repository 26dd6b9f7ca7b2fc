package staged

import (
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/linalg"
)

// A selection is a part of a problem's chains and rows, both in order.
type selection struct {
	width        int // of the whole problem
	chains, rows []int32
}

// gather appends the selected entries of each stage of v to dst.
func (s *selection) gather(dst, v []float64) []float64 {
	dst = slices.Grow(dst, len(v)/s.width*len(s.chains))
	for ; len(v) > 0; v = v[s.width:] {
		for _, i := range s.chains {
			dst = append(dst, v[i])
		}
	}
	return dst
}

// scatter undoes gather.
func (s *selection) scatter(dst, v []float64) {
	for ; len(v) > 0; dst, v = dst[s.width:], v[len(s.chains):] {
		for k, i := range s.chains {
			dst[i] = v[k]
		}
	}
}

// restrict returns the problem that is left if all but the given chains are zero. They must
// include those of the short rows' entries, other than guards. Its model has only the
// vectors: nothing is checked on it.
func (p *problem) restrict(chains []int32, pool *parallel.Pool) (*problem, selection) {
	s, m, n := selection{width: p.width, chains: chains}, p.model, len(chains)
	q := &problem{
		model: &model.Model{N: n * len(p.stages), Data: model.Data{
			Linear: s.gather(nil, m.Linear), L1: s.gather(nil, m.L1), L2: s.gather(nil, m.L2),
			Lower: s.gather(nil, m.Lower), Upper: s.gather(nil, m.Upper), B: m.B, Budgets: m.Budgets, Tol: m.Tol,
		}},
		width: n, stages: make([]stage, len(p.stages)), diagonal: s.gather(nil, p.diagonal), coupling: s.gather(nil, p.coupling),
		equalities: p.equalities, long: p.long,
		zeros: p.zeros[:n], noLower: p.noLower[:n], noUpper: p.noUpper[:n], ones: p.ones, workspaces: p.workspaces,
	}
	pool.For(len(p.stages), func(_, j int) {
		st := p.stages[j]
		order, _ := st.hessian.shape()
		covered, _ := slices.BinarySearch(chains, int32(order))
		st.hessian, st.terms = st.hessian.restrict(chains[:covered]), slices.Clone(st.terms)
		for k := range st.terms {
			t := &st.terms[k]
			t.coef, t.abs, t.absD = s.gather(nil, t.coef), s.gather(nil, t.abs), s.gather(nil, t.absD)
		}
		q.stages[j] = st
	})
	q.restrictRows(p, &s)
	return q, s
}

// restrictRows gives p the long rows of whole, and the short ones that lie within
// the selected chains. G has a row for each, which is empty for a long one.
func (p *problem) restrictRows(whole *problem, s *selection) {
	places := slices.Repeat([]int{-1}, whole.width)
	for k, chain := range s.chains {
		places[chain] = k
	}
	expected := p.long + (len(whole.rows)-p.long)*p.width/whole.width
	p.rows, s.rows = make([]row, 0, expected), make([]int32, 0, expected)
	m, starts := p.model, make([]int, 1, expected+1)
	m.GLower, m.GUpper = make([]float64, 0, expected), make([]float64, 0, expected)
	index, values := make([]int, 0, shortRow*expected), make([]float64, 0, shortRow*expected)
	for k, r := range whole.rows {
		if k >= p.long {
			if guard := whole.guards[k-p.long]; guard >= 0 && places[int(guard)%whole.width] < 0 {
				continue
			}
			cols, vals := whole.g.Row(int(r.index))
			for _, i := range cols {
				index = append(index, i/whole.width*p.width+places[i%whole.width])
			}
			values = append(values, vals...)
		}
		if r.kind == inequality {
			r.index = int32(len(m.GLower))
			m.GLower, m.GUpper, starts = append(m.GLower, r.lo), append(m.GUpper, r.hi), append(starts, len(index))
		}
		p.rows, s.rows = append(p.rows, r), append(s.rows, int32(k))
	}
	p.g, _ = linalg.NewCSR(len(m.GLower), m.N, starts, index, values) // Rows of a valid matrix are valid.
	p.readLimits()
	for k := range p.long { // Fewer entries answer to a long row, so its steps of ascent may be longer.
		p.rows[k].entries = max(1, int32(int(p.rows[k].entries)*p.width/whole.width))
	}
}

func (b *dense) restrict(chains []int32) block {
	q := matrix(len(chains), len(chains), make([]float64, len(chains)*len(chains)))
	for k, i := range chains {
		gather(cblas.Row(q, k), cblas.Row(b.q, int(i)), chains)
	}
	return &dense{q, b.scale}
}

func (b *lowRank) restrict(chains []int32) block {
	n := len(chains)
	d, f := make([]float64, n), matrix(b.f.Rows, n, make([]float64, b.f.Rows*n))
	gather(d, b.d, chains)
	for r := range f.Rows {
		gather(cblas.Row(f, r), cblas.Row(b.f, r), chains)
	}
	return &lowRank{d: d, f: f, scale: b.scale}
}
