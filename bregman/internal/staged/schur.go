package staged

import (
	"math"

	"github.com/sbsa/sbsa/internal/cblas"
)

// schur is the factor UᵀD⁻¹U of S = AKAᵀ, for a block-diagonal K. Rows meet only
// if they share a stage, so S is banded: for a portfolio, tridiagonal. LAPACK's
// band Cholesky would not do, as it cannot pass over a redundant row.
type schur struct {
	width int       // of the band, the diagonal included
	band  []float64 // row r holds 1/Dᵣ, then U[r, r+1:]
	floor []float64
}

func newSchur(p *problem) *schur {
	s := &schur{width: 1, floor: make([]float64, p.equalities)}
	for j := range p.stages {
		if terms := p.equalityTerms(j); len(terms) > 0 {
			s.width = max(s.width, terms[len(terms)-1].row-terms[0].row+1)
		}
	}
	s.band = make([]float64, p.equalities*s.width)
	return s
}

// row returns the part of row r that lies within the band and the matrix.
func (s *schur) row(r int) []float64 { return s.band[r*s.width:][:min(s.width, len(s.floor)-r)] }

// factorize takes K as image(j, k), its product with term k of stage j.
func (s *schur) factorize(p *problem, image func(j, k int) []float64) {
	clear(s.band)
	for j := range p.stages {
		for k, t := range p.equalityTerms(j) {
			for _, later := range p.equalityTerms(j)[k:] {
				s.row(t.row)[later.row-t.row] += cblas.Dot(image(j, k), later.coef)
			}
		}
	}
	for r := range s.floor {
		s.floor[r] = redundant * math.Abs(s.row(r)[0])
	}
	for r, floor := range s.floor {
		u := s.row(r)
		if !(u[0] > floor) {
			clear(u) // The row's multiplier stays zero.
			continue
		}
		u[0] = 1 / u[0]
		for k := 1; k < len(u); k++ {
			for l, v := range u[k:] {
				s.row(r + k)[l] -= u[k] * u[0] * v
			}
		}
	}
}

// solve overwrites y with S⁻¹y.
func (s *schur) solve(y []float64) {
	for r := range y {
		u := s.row(r)
		for k := 1; k < len(u); k++ {
			y[r+k] -= u[k] * u[0] * y[r]
		}
	}
	for r := len(y) - 1; r >= 0; r-- {
		u := s.row(r)
		for k := 1; k < len(u); k++ {
			y[r] -= u[k] * y[r+k]
		}
		y[r] *= u[0]
	}
}
