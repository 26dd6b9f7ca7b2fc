package backtest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

// Binding returns the limits that hold an optimal plan back, kind by kind and then
// from the greatest cost down, as [portfolio.Plan.Binding] does. Loosening one by a
// small δ in every period raises the model's objective by about Cost·δ. A turnover
// limit that yielded has the value that it rose to. Any other plan has none.
//
// It is worked out when asked for, from the planner's state. So call it before the
// next solve, and while the covariance of this one is unchanged.
func (p *Plan) Binding() []portfolio.Binding {
	planner := p.planner
	if planner == nil || planner.result.Status != bregman.Optimal {
		return nil
	}
	// The problem takes |w| for w where w cannot be negative. Loosening that bound
	// would allow a short position, so its cost must count in full.
	problem := planner.problem
	problem.F, problem.Linear = planner.solvedF, slices.Clone(problem.Linear)
	hold := planner.stages(planner.costs.Hold)
	if floats.Sub(problem.Linear, hold); problem.Weights1 != nil {
		floats.Add(problem.Linear, problem.Weights1)
	}
	problem.Tau1, problem.Weights1 = 1, hold

	var all []portfolio.Binding
	for _, b := range planner.mandate().Binding(planner.layout(), &problem, &planner.result) {
		all = append(all, portfolio.Binding(b))
	}
	return all
}
