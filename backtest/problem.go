package backtest

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// layout returns that of the variable w_0, w_1, … w_H.
func (p *Planner) layout() mandate.Layout {
	return mandate.Layout{Assets: len(p.assets), Initial: true, BudgetsByTerm: true}
}

// stages returns a vector that is zero for w_0, and has the same entries for each period.
func (p *Planner) stages(each []float64) []float64 {
	return slices.Concat(make([]float64, len(each)), slices.Repeat(each, p.model.Horizon))
}

// mandate returns the limits of the last solve, in which the first turnover may have yielded.
func (p *Planner) mandate() mandate.Mandate {
	m := p.model
	if p.raised > 0 {
		m.Limits.MaxTurnover = slices.Concat([]float64{p.raised}, m.Limits.MaxTurnover[1:])
	}
	return m.terms(p.assets)
}

// constraints returns a problem with some limits and no objective. Equal bounds fix w_0 at the present weights.
func (p *Planner) constraints(limits mandate.Mandate, present []float64) (bregman.Problem, error) {
	problem, err := limits.Pose(p.layout(), present)
	var errTrades error
	problem.D, errTrades = linalg.NewDifference(len(problem.Lower), len(p.assets))
	return problem, errors.Join(err, errTrades)
}

// formulate sets up the problem, but for F, its linear term and the present weights.
func (p *Planner) formulate() (err error) {
	if p.problem, err = p.constraints(p.mandate(), nil); err != nil {
		return err
	}
	// Where w cannot be negative, |w| = w, and the solver is spared a kink.
	hold, slope := p.stages(p.costs.Hold), p.stages(p.costs.Slope)
	for k, lower := range p.problem.Lower {
		if lower >= 0 {
			hold[k], slope[k] = 0, slope[k]+hold[k]
		}
	}
	if !allZero(hold) {
		p.problem.Tau1, p.problem.Weights1 = 1, hold
	}
	if !allZero(slope) {
		p.slope = slope
	}
	p.problem.Tau2, p.problem.Weights2 = 1, slices.Repeat(p.costs.Trade, p.model.Horizon)
	return nil
}

// quadratic returns Σ γ·w_hᵀ·risk·w_h + impact·(w_h − w_{h−1})². It shares the
// risk, which is nil if there is none.
func (p *Planner) quadratic(risk linalg.Operator) (*loss.Quadratic, error) {
	m, n := &p.model, len(p.assets)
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
	if f.Q, err = linalg.NewBlockDiagonal(blocks...); err != nil || allZero(p.costs.TradeSquared) {
		return f, err
	}
	impact, err := chainLaplacian(floats.ScaleTo(make([]float64, n), 2/f.Scale, p.costs.TradeSquared), m.Horizon)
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
