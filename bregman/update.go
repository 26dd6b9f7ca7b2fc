package bregman

import (
	"cmp"
	"context"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/newton"
	"github.com/sbsa/sbsa/loss"
)

// SetTau changes the weights of the two penalties.
func (s *Solver) SetTau(tau1, tau2 float64) error {
	// Which directions are free depends only on whether each τ is zero.
	inseparable := s.driver.Inseparable && (tau1 > 0 || s.problem.Tau1 == 0) && (tau2 > 0 || s.problem.Tau2 == 0)
	err := s.changed(s.problem.setTau(s.model, tau1, tau2))
	if err == nil {
		s.problem.Tau1, s.problem.Tau2, s.driver.Inseparable = tau1, tau2, inseparable
	}
	return err
}

// SetB changes the right-hand side of Au = b.
func (s *Solver) SetB(b []float64) error { return s.changed(setB(s.model, b)) }

// SetLinear changes the linear term. Nil means none.
func (s *Solver) SetLinear(c []float64) error { return s.changed(setLinear(s.model, c)) }

// SetF changes the smooth term to another of the same length, which is checked as
// the first was. If it has the same structure, as a new covariance for each period
// has, the solver keeps its storage.
func (s *Solver) SetF(f loss.Function) error {
	defer s.pool.Close()
	f = withOwnRidge(f)
	evaluator, err := evaluatorOf(f)
	if err != nil {
		return err
	} else if n := evaluator.Dim(); n != s.model.N {
		return badInput("F has %d variables but u has %d", n, s.model.N)
	}
	m := model.Bind(s.model.Data, evaluator)
	m.Loss, m.Caller = f, s.model.Caller
	if err := inspectModel(context.Background(), m, s.pool, s.settings.Method == Auto); err != nil {
		return err
	}
	// The engines keep the model's address. All that it and the check had cached is dropped.
	old := *s.model
	m.ZeroLinear, m.ZeroL1 = old.ZeroLinear, old.ZeroL1
	*s.model, s.checker = *m, check.New(s.model)
	if fast, ok := s.driver.Engines[0].(driver.Reloader); ok && fast.ReloadLoss() {
		s.driver.Engines[1] = newton.New(s.model)
	} else if err := s.chooseEngines(); err != nil {
		*s.model = old
		return err
	}
	return s.changed(nil)
}

// SetBounds changes the problem's Lower and Upper.
func (s *Solver) SetBounds(lower, upper []float64) error {
	return s.changed(setBounds(s.model, lower, upper))
}

// SetInequalities changes the problem's GLower and GUpper.
func (s *Solver) SetInequalities(lower, upper []float64) error {
	return s.changed(setInequalities(s.model, lower, upper))
}

// SetBudgetLimits changes the Limit of each budget.
func (s *Solver) SetBudgetLimits(limits []float64) error {
	return s.changed(setLimits(s.model.Budgets.Limit, limits))
}

// changed passes on a setter's error. If there is none, the driver forgets what it
// knew of the problem, and the engines are those that a new Solver would choose.
func (s *Solver) changed(err error) error {
	if err != nil {
		return err
	}
	s.driver.MayStartSolved, s.driver.Inseparable = false, false
	return s.reconsider()
}

// SetStart has the next solve begin at a copy of start, as [Settings].Start does for
// the first, and not at the last solution. Nil asks for a cold start.
func (s *Solver) SetStart(start *Result) error {
	if start == nil {
		s.point = nil
		return nil
	}
	m := s.model
	optional := func(name string, v []float64, n int, because string) error {
		if v == nil {
			return nil
		}
		return checkVector(name, v, n, because)
	}
	if err := cmp.Or(
		checkVector("Start.U", start.U, m.N, "u has %d"),
		optional("Start.Y", start.Y, len(m.B), "A has %d rows"),
		optional("Start.Z", start.Z, len(m.L2), "D has %d rows"),
		optional("Start.V", start.V, len(m.GLower), "G has %d rows"),
		optional("Start.Lambda", start.Lambda, len(m.Budgets.Limit), "there are %d budgets"),
	); err != nil {
		return err
	}
	if s.point == nil {
		s.point = m.NewPoint()
	}
	p := s.point
	for _, pair := range [...][2][]float64{{p.U, start.U}, {p.Y, start.Y}, {p.Z, start.Z}, {p.V, start.V}, {p.Lambda, start.Lambda}} {
		clear(pair[0][copy(pair[0], pair[1]):])
	}
	return nil
}

func (r *Result) point() model.Point {
	return model.Point{U: r.U, Y: r.Y, Z: r.Z, V: r.V, Lambda: r.Lambda}
}

func (r *Result) setPoint(p *model.Point) {
	r.U, r.Y, r.Z, r.V, r.Lambda = p.U, p.Y, p.Z, p.V, p.Lambda
}
