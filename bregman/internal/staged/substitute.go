package staged

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// solve overwrites x, which has a row per unknown, with the solution.
func (s *system) solve(x blas64.General) {
	var ranks int
	for j := range s.fronts {
		if fr := &s.fronts[j]; fr.local > 0 {
			ranks += fr.condensed.u.Rows
		}
	}
	s.exposures.reset(ranks * x.Cols)
	clear(s.exposures.storage)
	for j := range s.fronts {
		fr := &s.fronts[j]
		if c := &fr.condensed; fr.local > 0 {
			c.exposure = matrix(c.u.Rows, x.Cols, s.exposures.take(c.u.Rows*x.Cols))
		}
		if fr.local > 0 && simd.MaxAbs(someRows(x, fr.ids[:fr.local]).Data) != 0 { // No other front fills these in.
			fr.condensed.forward(s.spare(fr.size, x.Cols), someRows(x, fr.ids[:fr.local]))
			s.subtract(x, fr.ids[fr.local:])
		}
		s.forward(fr, x)
	}
	for j := len(s.fronts) - 1; j >= 0; j-- {
		fr := &s.fronts[j]
		s.backward(fr, x)
		if fr.local > 0 {
			fr.condensed.backward(someRows(x, fr.ids[:fr.local]), s.gather(x, fr.ids[fr.local:]))
		}
	}
}

// someRows returns the rows of x for ids that follow each other.
func someRows(x blas64.General, ids []int32) blas64.General {
	return matrix(len(ids), x.Cols, x.Data[int(ids[0])*x.Cols:])
}

func (s *system) spare(rows, cols int) blas64.General {
	s.others = scratch.Resize(s.others, rows*cols)
	return matrix(rows, cols, s.others)
}

// gather returns the rows of x for any ids, in the spare matrix.
func (s *system) gather(x blas64.General, ids []int32) blas64.General {
	n := x.Cols
	s.others = scratch.Resize(s.others, len(ids)*n)
	if n == 1 {
		gather(s.others, x.Data, ids)
		return column(s.others)
	}
	for q, id := range ids {
		copy(s.others[q*n:][:n], x.Data[int(id)*n:])
	}
	return matrix(len(ids), n, s.others)
}

// subtract takes the spare matrix from the rows of x.
func (s *system) subtract(x blas64.General, ids []int32) {
	n := x.Cols
	if n == 1 {
		for q, v := range s.others[:len(ids)] {
			x.Data[ids[q]] -= v
		}
		return
	}
	for q, id := range ids {
		cblas.Axpy(-1, s.others[q*n:][:n], x.Data[int(id)*n:][:n])
	}
}

// forward solves with the front's columns of Uᵀ.
func (s *system) forward(fr *front, x blas64.General) {
	ids := fr.ids[fr.local:]
	if x := x.Data; len(x) == len(s.unknowns) && len(fr.factor.Data) <= smallFactor || fr.ending == 0 {
		for p := range fr.ending {
			if v := x[ids[p]]; v != 0 {
				u := fr.factor.Data[p*len(ids):][:len(ids)]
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
	own := someRows(x, ids[:fr.ending])
	divide(blas.Trans, triangle, own)
	multiply(blas.Trans, 1, coupling, own, 0, s.spare(coupling.Cols, x.Cols))
	s.subtract(x, ids[fr.ending:])
}

// backward solves with the front's rows of U.
func (s *system) backward(fr *front, x blas64.General) {
	ids := fr.ids[fr.local:]
	if x := x.Data; len(x) == len(s.unknowns) && len(fr.factor.Data) <= smallFactor || fr.ending == 0 {
		for p := fr.ending - 1; p >= 0; p-- {
			u, v := fr.factor.Data[p*len(ids):][:len(ids)], x[ids[p]]
			for q := len(ids) - 1; q > p; q-- {
				v -= u[q] * x[ids[q]]
			}
			x[ids[p]] = v * (1 / u[p]) // The division then waits for nothing.
		}
		return
	}
	triangle, coupling := splitColumns(fr.factor, fr.ending)
	own := someRows(x, ids[:fr.ending])
	multiply(blas.NoTrans, -1, coupling, s.gather(x, ids[fr.ending:]), 1, own)
	divide(blas.NoTrans, triangle, own)
}

// multiply sets Y = alpha·op(A)·X + beta·Y.
func multiply(t blas.Transpose, alpha float64, a, x blas64.General, beta float64, y blas64.General) {
	if x.Cols == 1 {
		cblas.Gemv(t, alpha, a, x.Data, beta, y.Data)
	} else {
		cblas.Gemm(t, blas.NoTrans, alpha, a, x, beta, y)
	}
}

// divide sets X = op(U)⁻¹X.
func divide(t blas.Transpose, u, x blas64.General) {
	if x.Cols == 1 {
		cblas.Trsv(t, u, x.Data)
	} else {
		cblas.Trsm(t, u, x)
	}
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
		s.others = scratch.Resize(s.others, len(fr.ids))
		gather(s.others, x, fr.ids)
		for k := range terms {
			w.rows[terms[k].row].rate += cblas.Dot(fr.normals.Data[k*len(fr.ids):][:len(fr.ids)], s.others)
		}
	}
}

// normal appends alpha times the gradient of a row of the working set in the unknowns.
func (s *system) normal(dst []entry, index int, alpha float64) []entry {
	if index >= s.p.long {
		for _, e := range s.shortRow(index - s.p.long) {
			dst = append(dst, entry{e.unknown, alpha * e.value})
		}
		return dst
	}
	r := &s.p.rows[index]
	for j := r.first; j <= r.last; j++ {
		fr := &s.fronts[j]
		for k, t := range s.p.stages[j].terms {
			if t.row != index {
				continue
			}
			for p, v := range cblas.Row(fr.normals, k) {
				if v != 0 {
					dst = append(dst, entry{fr.ids[p], alpha * v})
				}
			}
		}
	}
	return dst
}
