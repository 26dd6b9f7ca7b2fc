package backtest

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// problem returns an expanded model as a general problem, but for F, the
// forecasts in its linear term, and the present weights.
//
// The variable is w_0, w_1, … w_H, and equal bounds fix w_0. The cost of being
// short is s·max(−w, 0) = (s/2)|w| − (s/2)w.
func (m *Model) problem() (p bregman.Problem, err error) {
	n, horizon := len(m.Costs.Linear), m.Horizon
	stages := func(each []float64) []float64 { return slices.Concat(make([]float64, n), slices.Repeat(each, horizon)) }
	p.Lower, p.Upper = stages(m.Limits.MinWeight), stages(m.Limits.MaxWeight)
	if short := m.halfShortCosts(); !allZero(short) {
		p.Tau1, p.Weights1 = 1, stages(short)
	}
	p.Tau2, p.Weights2 = 1, slices.Repeat(m.Costs.Linear, horizon)
	p.Budgets = m.budgets()

	var equalities, inequalities sums
	for first := n; first <= horizon*n; first += n {
		if m.MinCash == m.MaxCash {
			equalities.add(span(first, n), 1-m.MaxCash, 1-m.MinCash)
		} else {
			inequalities.add(span(first, n), 1-m.MaxCash, 1-m.MinCash)
		}
		for g, group := range m.Limits.Groups {
			members := slices.Clone(group.Assets)
			for k := range members {
				members[k] += first
			}
			inequalities.add(members, m.Limits.MinGroup[g], m.Limits.MaxGroup[g])
		}
	}
	var errs [3]error
	p.D, errs[0] = linalg.NewDifference(len(p.Lower), n)
	p.A, errs[1] = equalities.matrix(len(p.Lower))
	p.G, errs[2] = inequalities.matrix(len(p.Lower))
	p.B, p.GLower, p.GUpper = equalities.lower, inequalities.lower, inequalities.upper
	return p, errors.Join(errs[:]...)
}

// halfShortCosts returns s/2 for the assets that may be short.
func (m *Model) halfShortCosts() []float64 {
	half := make([]float64, len(m.Costs.Short))
	for i, s := range m.Costs.Short {
		if m.Limits.MinWeight[i] < 0 {
			half[i] = s / 2
		}
	}
	return half
}

// budgets returns those of turnover and then those of leverage, so that the
// first trade's is the first, if it has one.
func (m *Model) budgets() (budgets []bregman.Budget) {
	n := len(m.Costs.Linear)
	ones := filled(n, 1)
	for h, most := range m.Limits.MaxTurnover {
		if simd.IsFinite(most) {
			budgets = append(budgets, bregman.Budget{AbsD: ones, Rows: span(h*n, n), Limit: 2 * most})
		}
	}
	for h, most := range m.Limits.MaxLeverage {
		if simd.IsFinite(most) {
			budgets = append(budgets, bregman.Budget{Abs: ones, Entries: span((h+1)*n, n), Limit: most})
		}
	}
	return budgets
}

// quadratic returns Σ γ·w_hᵀ·risk·w_h + impact·(w_h − w_{h−1})². It shares the
// risk, which is nil if there is none.
func (m *Model) quadratic(risk linalg.Operator) (*loss.Quadratic, error) {
	n := len(m.Costs.Impact)
	riskless, err := linalg.NewDiagonal(make([]float64, n))
	if err != nil {
		return nil, err
	}
	f := &loss.Quadratic{Scale: 2 * m.RiskAversion}
	if m.RiskAversion == 0 || risk == nil {
		risk, f.Scale = riskless, 2
	}
	blocks := slices.Repeat([]linalg.Operator{risk}, m.Horizon+1)
	blocks[0] = riskless
	if f.Q, err = linalg.NewBlockDiagonal(blocks...); err != nil || allZero(m.Costs.Impact) {
		return f, err
	}
	impact, err := chainLaplacian(floats.ScaleTo(make([]float64, n), 2/f.Scale, m.Costs.Impact), m.Horizon)
	if err != nil {
		return nil, err
	}
	f.Q, err = linalg.NewSum(f.Q, impact)
	return f, err
}

// chainLaplacian returns DᵀKD, where D takes the differences of horizon+1 stages and K weighs each asset's.
func chainLaplacian(weights []float64, horizon int) (*linalg.CSR, error) {
	n := len(weights)
	size := (horizon + 1) * n
	start, cols, values := make([]int, 1, size+1), make([]int, 0, 3*size), make([]float64, 0, 3*size)
	for k := range size {
		if w := weights[k%n]; w != 0 {
			switch {
			case k < n:
				cols, values = append(cols, k, k+n), append(values, w, -w)
			case k+n < size:
				cols, values = append(cols, k-n, k, k+n), append(values, -w, 2*w, -w)
			default:
				cols, values = append(cols, k-n, k), append(values, -w, w)
			}
		}
		start = append(start, len(cols))
	}
	return linalg.NewCSR(size, size, start, cols, values)
}

// sums gathers constraints lower ≤ a sum of entries ≤ upper.
type sums struct {
	ends, entries []int
	lower, upper  []float64
}

func (s *sums) add(entries []int, lower, upper float64) {
	if math.IsInf(lower, -1) && math.IsInf(upper, 1) {
		return
	}
	s.entries = append(s.entries, entries...)
	s.ends, s.lower, s.upper = append(s.ends, len(s.entries)), append(s.lower, lower), append(s.upper, upper)
}

// matrix returns nil if there is no constraint.
func (s *sums) matrix(cols int) (linalg.Operator, error) {
	if s.ends == nil {
		return nil, nil
	}
	return linalg.NewCSR(len(s.ends), cols, append([]int{0}, s.ends...), s.entries, filled(len(s.entries), 1))
}

// span returns first, first+1, … n numbers in all.
func span(first, n int) []int {
	places := make([]int, n)
	for k := range places {
		places[k] = first + k
	}
	return places
}
