package backtest

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Planner solves a [Model] again and again, as the weights, the forecasts and the
// risk change. It starts each solve from the last plan. It is not safe for
// concurrent use. Make one with [NewPlanner].
type Planner struct {
	assets   []string
	model    Model             // expanded
	costs    mandate.Objective // in place of the model's Costs
	settings bregman.Settings
	problem  bregman.Problem
	solver   *bregman.Solver
	limits   []float64 // of the budgets
	slope    []float64 // the costs' part of the linear term, or nil

	// The last solve's result, and the forecasts of its first two periods.
	result        bregman.Result
	first, second []float64
	plan          Plan
	// That solve's F, and the value to which its first turnover limit rose, or 0.
	solvedF loss.Function
	raised  float64
}

// Plan is the solution of a [Model].
type Plan struct {
	// Trade is what to buy now, or to sell if negative: Weights[0] less the present weights.
	Trade []float64
	// Weights has a row for each period.
	Weights [][]float64
	// Yielded reports that the trade is over the turnover limit, by the least
	// amount that lets it meet the other limits.
	Yielded bool
	// Result is the solver's account. Its objective is minus the model's.
	Result *bregman.Result

	planner *Planner // nil after a failure
}

// NewPlanner checks the model for the named assets, and prepares to solve it.
// risk is the covariance of one period's returns, as for [Planner.SetRisk]. Nil
// settings mean the defaults.
func NewPlanner(assets []string, risk linalg.Operator, m Model, settings *bregman.Settings) (*Planner, error) {
	m, costs, err := m.expand(assets)
	if err != nil {
		return nil, err
	}
	p, err := newPlanner(slices.Clone(assets), m, costs.Objective(len(assets)), settings)
	if err != nil {
		return nil, err
	}
	if err := p.SetRisk(risk); err != nil {
		return nil, err
	}
	return p, nil
}

// newPlanner returns a planner that has no risk yet, for an expanded model.
func newPlanner(assets []string, m Model, costs mandate.Objective, settings *bregman.Settings) (*Planner, error) {
	p := &Planner{assets: assets, model: m, costs: costs}
	if settings != nil {
		p.settings = *settings
	}
	if err := p.formulate(); err != nil {
		return nil, badInput("%v", err)
	}
	for _, b := range p.problem.Budgets {
		p.limits = append(p.limits, b.Limit)
	}
	p.problem.Linear = make([]float64, len(p.problem.Lower))
	p.first, p.second = make([]float64, len(assets)), make([]float64, len(assets))
	p.plan = Plan{Trade: make([]float64, len(assets)), Weights: make([][]float64, m.Horizon), Result: &p.result, planner: p}
	return p, nil
}

// SetRisk changes the covariance: a [linalg.Dense], or a [linalg.LowRank] for a
// factor model, which is never made dense. It is read in place, and must not
// change while it is in use.
func (p *Planner) SetRisk(risk linalg.Operator) error {
	if risk == nil || nilptr.In(risk) {
		return badInput("the covariance is nil")
	}
	if r, c := risk.Dims(); r != len(p.assets) || c != r {
		return badInput("the covariance is %d×%d for %d assets", r, c, len(p.assets))
	}
	return p.setRisk(risk)
}

func (p *Planner) setRisk(risk linalg.Operator) error {
	f, err := p.quadratic(risk)
	if err != nil {
		return badInput("%v", err)
	}
	if p.solver == nil {
		p.problem.F = f
		p.solver, err = bregman.NewSolver(p.problem, &p.settings)
	} else {
		err = p.solver.SetF(f)
	}
	if err != nil {
		return fmt.Errorf("backtest: the solver refuses the covariance or a setting: %w", err)
	}
	p.problem.F = f
	return nil
}

// Solve plans from the present weights. The forecasts are the expected returns in
// excess of that on cash: one for each period, or one for all.
//
// The plan belongs to the planner, and the next call overwrites it, though its
// weights may be that call's. It is nil only when the input is refused. After
// any other failure it has only its Result. If no plan meets the limits, the error
// matches [bregman.ErrInfeasible] and names a small set that conflict, which may
// take further solves.
func (p *Planner) Solve(ctx context.Context, weights []float64, forecasts ...[]float64) (*Plan, error) {
	if err := p.pose(weights, forecasts); err != nil {
		return nil, err
	}
	p.plan.Yielded, p.raised, p.solvedF = false, 0, p.problem.F
	err := p.solver.SolveInto(ctx, &p.result)
	if err != nil && ctx.Err() == nil {
		err = p.yield(ctx, p.problem.Lower[:len(weights)], err)
	}
	if err != nil {
		return &Plan{Result: &p.result}, err
	}
	n := len(p.assets)
	for h := range p.plan.Weights {
		p.plan.Weights[h] = p.result.U[(h+1)*n : (h+2)*n : (h+2)*n]
	}
	floats.SubTo(p.plan.Trade, p.plan.Weights[0], p.result.U[:n])
	return &p.plan, nil
}

// pose gives the solver the present weights and the forecasts.
func (p *Planner) pose(weights []float64, forecasts [][]float64) error {
	if err := checkVector("present weight", weights, p.assets); err != nil {
		return err
	}
	if len(forecasts) != 1 && len(forecasts) != p.model.Horizon {
		return badInput("there are %d forecasts; give 1, or %d (one per period)", len(forecasts), p.model.Horizon)
	}
	for _, forecast := range forecasts {
		if err := checkVector("forecast", forecast, p.assets); err != nil {
			return err
		}
	}
	n, linear := len(p.assets), p.problem.Linear
	for h := range p.model.Horizon {
		floats.ScaleTo(linear[(h+1)*n:][:n], -1, forecasts[h%len(forecasts)])
	}
	if p.slope != nil {
		floats.Add(linear, p.slope)
	}
	copy(p.problem.Lower, weights)
	copy(p.problem.Upper, weights)
	if err := p.solver.SetLinear(linear); err != nil {
		return err
	}
	if err := p.solver.SetBounds(p.problem.Lower, p.problem.Upper); err != nil {
		return err
	}
	return p.solver.SetStart(p.start(forecasts))
}
