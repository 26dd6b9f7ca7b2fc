package portfolio

import (
	"context"
	"errors"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
)

// Solve returns the model's optimal plan. Nil settings mean the defaults. See
// [Solver.Solve] for what a failure returns.
func Solve(ctx context.Context, m Model, settings *bregman.Settings) (*Plan, error) {
	s, problem, err := prepare(m, settings)
	if err != nil {
		return nil, err
	}
	// Unlike NewSolver's, this setup can be canceled.
	return s.plan(ctx, func() (*bregman.Result, error) { return bregman.Solve(ctx, problem, settings) })
}

// Solver solves one model again and again, as its weights or target change. It
// keeps its setup, and starts each solve from the one before. It is not safe
// for concurrent use. Make one with [NewSolver].
type Solver struct {
	form    *formulation
	solver  *bregman.Solver
	threads int

	// lo and hi bound the final wealth, unless stuck says why there is no plan.
	lo, hi float64
	stuck  error
}

// NewSolver checks the model and prepares to solve it. Nil settings mean the
// defaults.
func NewSolver(m Model, settings *bregman.Settings) (*Solver, error) {
	s, problem, err := prepare(m, settings)
	if err != nil {
		return nil, err
	}
	if s.solver, err = bregman.NewSolver(problem, settings); err != nil {
		return nil, m.Market.explain(err)
	}
	return s, nil
}

// prepare returns the model's problem, and a Solver that is complete but for
// the solver of that problem.
func prepare(m Model, settings *bregman.Settings) (*Solver, bregman.Problem, error) {
	t, err := m.resolve()
	if err != nil {
		return nil, bregman.Problem{}, err
	}
	s := &Solver{}
	if settings != nil {
		s.threads = settings.Threads
	}
	s.lo, s.hi, s.stuck = t.reach()
	s.form, err = t.formulate()
	return s, s.form.Problem, err
}

// SetTau changes the weights for the next solve.
func (s *Solver) SetTau(tau1, tau2 float64) error {
	if err := s.form.setTau(tau1, tau2); err != nil {
		return err
	}
	s.form.Tau1, s.form.Tau2 = tau1, tau2
	return s.solver.SetTau(tau1, tau2)
}

// SetTarget changes the expected final wealth for the next solve. Zero means
// that of the equal-weight plan.
func (s *Solver) SetTarget(target float64) error {
	if err := s.form.setTarget(target); err != nil {
		return err
	}
	return s.solver.SetB(s.form.rightHandSide())
}

// Solve returns the optimal plan.
//
// The plan is nil only when the input is refused. After any other failure its
// Result has the status. A solve that was cut short leaves its best holdings so
// far. A model that no plan satisfies leaves none, and gives an error that
// matches [bregman.ErrInfeasible], and [*TargetError] too if another target would
// do. It names a small set of limits that conflict, which takes further solves.
func (s *Solver) Solve(ctx context.Context) (*Plan, error) {
	return s.plan(ctx, func() (*bregman.Result, error) { return s.solver.Solve(ctx) })
}

func (s *Solver) plan(ctx context.Context, solve func() (*bregman.Result, error)) (*Plan, error) {
	if err := s.feasible(ctx); err != nil {
		return &Plan{Result: &bregman.Result{Status: bregman.Infeasible}}, err
	}
	result, err := solve()
	if result == nil {
		return nil, s.form.market.explain(err)
	}
	plan := &Plan{}
	if result.Status != bregman.Infeasible {
		plan = s.form.evaluate(s.form.holdings(result.U))
	}
	if plan.Result = result; !s.form.limits.Empty() {
		form := *s.form // with the weights of this solve
		plan.form = &form
	}
	if result.Status == bregman.Infeasible && !s.form.limits.OnlyInMoney() {
		err = s.form.diagnose(ctx, s.threads)
	}
	return plan, err
}

// feasible returns the error of a model that is known to have no plan without a solve.
func (s *Solver) feasible(ctx context.Context) error {
	switch target := s.form.target; {
	case s.stuck != nil || !mandate.Exceeds(target, s.hi) && !mandate.Exceeds(s.lo, target):
		return s.stuck
	case s.form.limits.OnlyInMoney():
		return &TargetError{Target: target, Min: s.lo, Max: s.hi}
	}
	return s.form.diagnose(ctx, s.threads)
}

// explain restates the solver's refusal of a covariance in terms of periods and
// assets. Any other error passes through.
func (m *Market) explain(err error) error {
	if !errors.Is(err, bregman.ErrInput) {
		return err
	}
	for j := range m.periods {
		if fault := m.covarianceFault(j); fault != nil {
			return fault
		}
	}
	return err
}
