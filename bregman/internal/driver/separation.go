package driver

import (
	"errors"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// fadedShare is far above the share of the other slopes at which that of a sample can be lost
// in any useful tolerance. A logistic sample reaches it at a margin of about 8.
const fadedShare = 5e-4

// ruleOutSeparation vets a point that has passed the check. Where a direction of no
// cost separates the samples whose loss falls for ever from the rest, there is no minimiser, yet points far enough out have
// residuals as small as one likes. It returns ErrUnbounded if it can prove that, the
// context's error, or nil.
//
// It looks among the directions that neither penalty charges for, which are few as a rule.
func (s *solve) ruleOutSeparation() error {
	m := s.run.Model
	f := m.Samples()
	if !m.Fades() || s.driver.Inseparable {
		return nil
	}
	basis, others := freeDirections(m)
	var rays [][]float64
	switch _, k := basis.Dims(); {
	case k == 1: // an intercept, most likely
		rays = unopposed(f, basis)
	case k > 1 && !f.Faded(s.p.U, fadedShare):
		return nil
	case k > 1:
		if _, outcome := s.subsolve(recession(m, f, basis, others), Driver{}); errors.Is(outcome.Err, ErrUnbounded) {
			rays = [][]float64{outcome.Certificate}
		}
	}
	for _, reduced := range rays {
		d := make([]float64, m.N)
		basis.Apply(d, reduced)
		if ray := s.run.Checker.Ray(d); ray != nil {
			return s.prove(ErrUnbounded, ray, s.p.U)
		}
	}
	s.driver.Inseparable = s.run.Err() == nil
	return s.run.Err()
}

// unopposed returns those of the two ways along a single direction that no sample
// plainly opposes. One product with X then spares the proof's many.
func unopposed(f *model.Samples, basis *linalg.CSR) (rays [][]float64) {
	n, _ := basis.Dims()
	d := make([]float64, n)
	basis.Apply(d, []float64{1})
	rates := make([]float64, len(f.Y))
	f.Design().Apply(rates, d)
	for _, sign := range [...]float64{1, -1} {
		var against, along float64
		for i, rate := range rates {
			if tail := f.Tail(i, sign*rate); tail.Falls {
				along = max(along, math.Abs(rate))
			} else if tail.Slope > 0 {
				against = max(against, math.Abs(rate))
			}
		}
		if against <= along/2 {
			rays = append(rays, []float64{sign})
		}
	}
	return rays
}

// freeDirections returns a column of ones for each connected set of entries that
// can move together without paying the first penalty or a ridge, or for a plain difference. It also
// returns the other weighted rows of D, along which a free direction must vanish.
func freeDirections(m *model.Model) (basis, others *linalg.CSR) {
	indptr := []int{0}
	var indices []int
	var data []float64
	var groups face.Partition
	groups.Reset(m.N)
	charged := slices.Clone(m.L1)
	for j, ridge := range m.Ridge() {
		charged[j] += ridge
	}
	if len(m.L2) > 0 && slices.Contains(charged, 0) {
		d := linalg.ToCSR(m.D)
		for k, w := range m.L2 {
			if cols, vals := d.Row(k); len(cols) == 1 {
				charged[cols[0]] += w
			} else if len(cols) == 2 && vals[0] == -vals[1] && w > 0 {
				groups.Join(int32(cols[0]), int32(cols[1]))
			} else if w > 0 {
				indices, data = append(indices, cols...), append(data, vals...)
				indptr = append(indptr, len(data))
			}
		}
	}
	for j, w := range charged {
		charged[groups.Root(int32(j))] += w
	}
	var rows, cols []int
	column := map[int32]int{}
	for j := range charged {
		if root := groups.Root(int32(j)); charged[root] == 0 {
			if _, seen := column[root]; !seen {
				column[root] = len(column)
			}
			rows, cols = append(rows, j), append(cols, column[root])
		}
	}
	others, _ = linalg.NewCSR(len(indptr)-1, m.N, indptr, indices, data)                                // valid by construction
	basis, _ = linalg.NewTriplets(m.N, len(column), rows, cols, slices.Repeat([]float64{1}, len(rows))) // in range by construction
	return basis, others
}

// recession returns the problem in the directions of basis, with every finite end
// of a row or bound moved to zero. It has a minimiser if m has one.
func recession(m *model.Model, f *model.Samples, basis, others *linalg.CSR) model.Data {
	flat, _ := others.Dims()
	_, k := basis.Dims()
	along := func(op linalg.Operator) linalg.Operator {
		product, _ := linalg.NewProduct(op, basis) // They fit.
		return product
	}
	d := model.Data{
		Linear: make([]float64, k), L1: make([]float64, k), Tol: m.Tol,
		A: along(model.Stack(m.A, others)), B: make([]float64, len(m.B)+flat),
		G: along(m.G), GLower: model.Cone(m.GLower), GUpper: model.Cone(m.GUpper),
		Lower: slices.Repeat([]float64{math.Inf(-1)}, k), Upper: slices.Repeat([]float64{math.Inf(1)}, k),
	}
	d.Loss = &loss.Samples{Loss: f.Loss, X: along(f.Design()), Y: f.Y, Weights: f.Weights, Offset: f.Offset}
	basis.ApplyT(d.Linear, m.Linear)
	lower, upper := model.Cone(m.Lower), model.Cone(m.Upper)
	for j := range lower {
		cols, _ := basis.Row(j)
		for _, c := range cols {
			d.Lower[c], d.Upper[c] = max(d.Lower[c], lower[j]), min(d.Upper[c], upper[j])
		}
	}
	return d
}
