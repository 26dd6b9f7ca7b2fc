package staged

import (
	"slices"

	"gonum.org/v1/gonum/blas"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
)

// solve overwrites x, which has an entry per unknown, with the solution.
func (s *system) solve(x []float64) {
	// A closing's x is zero until its own stage, and the forward pass leaves it so.
	zeros := slices.IndexFunc(x, func(v float64) bool { return v != 0 })
	for j := range s.fronts {
		fr := &s.fronts[j]
		if zeros -= fr.local + fr.ending; zeros >= 0 {
			clear(fr.condensed.exposure)
			continue
		}
		if fr.local > 0 {
			s.others = scratch.Resize(s.others, fr.size)
			fr.condensed.forward(s.others, x[fr.ids[0]:][:fr.local])
			s.subtract(x, fr.ids[fr.local:])
		}
		s.forward(fr, x)
	}
	for j := len(s.fronts) - 1; j >= 0; j-- {
		fr := &s.fronts[j]
		s.backward(fr, x)
		if fr.local > 0 {
			fr.condensed.backward(x[fr.ids[0]:][:fr.local], s.gather(x, fr.ids[fr.local:]))
		}
	}
}

// gather returns x[ids], in others.
func (s *system) gather(x []float64, ids []int32) []float64 {
	s.others = scratch.Resize(s.others, len(ids))
	others := s.others[:len(ids)]
	for q, id := range ids {
		others[q] = x[id]
	}
	return others
}

// subtract takes others from x[ids].
func (s *system) subtract(x []float64, ids []int32) {
	others := s.others[:len(ids)]
	for q, id := range ids {
		x[id] -= others[q]
	}
}

// forward solves with the front's columns of Uᵀ.
func (s *system) forward(fr *front, x []float64) {
	ids := fr.ids[fr.local:]
	if len(fr.factor.Data) <= smallFactor {
		for p := range fr.ending {
			if v := x[ids[p]]; v != 0 {
				u := cblas.Row(fr.factor, p)[:len(ids)]
				v /= u[p]
				x[ids[p]] = v
				for q := p + 1; q < len(ids); q++ {
					x[ids[q]] -= v * u[q]
				}
			}
		}
		return
	}
	triangle, coupling := splitColumns(fr.factor, fr.ending)
	own := x[ids[0]:][:fr.ending]
	s.others = scratch.Resize(s.others, coupling.Cols)
	cblas.Trsv(blas.Trans, triangle, own)
	cblas.Gemv(blas.Trans, 1, coupling, own, 0, s.others)
	s.subtract(x, ids[fr.ending:])
}

// backward solves with the front's rows of U.
func (s *system) backward(fr *front, x []float64) {
	ids := fr.ids[fr.local:]
	if len(fr.factor.Data) <= smallFactor {
		for p := fr.ending - 1; p >= 0; p-- {
			u, v := cblas.Row(fr.factor, p)[:len(ids)], x[ids[p]]
			for q := len(ids) - 1; q > p; q-- {
				v -= u[q] * x[ids[q]]
			}
			x[ids[p]] = v * (1 / u[p]) // The division then waits for nothing.
		}
		return
	}
	triangle, coupling := splitColumns(fr.factor, fr.ending)
	own := x[ids[0]:][:fr.ending]
	cblas.Gemv(blas.NoTrans, -1, coupling, s.gather(x, ids[fr.ending:]), 1, own)
	cblas.Trsv(blas.NoTrans, triangle, own)
}

// setRates gives each free run and each row of w its change in a step x.
func (s *system) setRates(w *workingSet, x []float64) {
	for k := range w.runs {
		if r := &w.runs[k]; !r.fixed {
			r.rate = x[r.id]
		}
	}
	for k := range w.rows {
		c := &w.rows[k]
		if c.rate = 0; k < s.p.long {
			continue
		}
		for _, e := range s.shortRow(k - s.p.long) {
			c.rate += e.value * x[e.unknown]
		}
	}
	for j := range s.fronts {
		fr, terms := &s.fronts[j], s.p.stages[j].terms
		s.rates = scratch.Resize(s.rates, len(terms))
		cblas.Gemv(blas.NoTrans, 1, fr.normals, s.gather(x, fr.ids), 0, s.rates)
		for k, rate := range s.rates {
			w.rows[terms[k].row].rate += rate
		}
	}
}

// addNormal adds alpha times the gradient of a row of the working set in the unknowns to x.
func (s *system) addNormal(x []float64, index int, alpha float64) {
	if index >= s.p.long {
		for _, e := range s.shortRow(index - s.p.long) {
			x[e.unknown] += alpha * e.value
		}
		return
	}
	r := &s.p.rows[index]
	for j := r.first; j <= r.last; j++ {
		fr := &s.fronts[j]
		for k, t := range s.p.stages[j].terms {
			if t.row == index {
				for p, v := range cblas.Row(fr.normals, k) {
					x[fr.ids[p]] += alpha * v
				}
			}
		}
	}
}
