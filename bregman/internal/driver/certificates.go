package driver

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// confirmAfter is the number of iterations after which a method that assumes a
// solution, and has not stopped, is told whether there is one.
const confirmAfter = 20

// disprove returns ErrInfeasible or ErrUnbounded if the step proves it.
func (s *solve) disprove(engine Engine, step Step, iterations int) error {
	for _, p := range [...]*model.Point{step.Farkas, step.Nearest} {
		if p == nil {
			continue
		}
		if s.outcome.Certificate = s.run.Checker.Farkas(p); s.outcome.Certificate != nil {
			return ErrInfeasible
		}
	}
	if step.Ray != nil {
		if ray := s.run.Checker.Ray(step.Ray); ray != nil {
			return s.proveUnbounded(ray)
		}
	}
	if step.Nearest != nil {
		if s.nearest = step.Nearest; s.narrowProof() != nil {
			return errAtEdge
		}
	}
	if iterations == confirmAfter && engine.Traits().AssumesSolvable {
		return s.confirmSolvable()
	}
	return nil
}

// proveUnbounded completes the proof that begins with a direction of descent, by
// finding a feasible point. The iterate will not do: it has run so far that any
// violation of the constraints looks small beside it.
func (s *solve) proveUnbounded(ray []float64) error {
	u, err := s.findFeasible()
	if err != nil {
		return err
	}
	return s.prove(ErrUnbounded, ray, u)
}

// findFeasible returns a point that meets the constraints, or proves that none does.
func (s *solve) findFeasible() ([]float64, error) {
	m := s.run.Model
	if m.Constraints() == 0 {
		return m.NewPoint().U, nil
	}
	d, zeros := m.Data, make([]float64, m.N)
	flat, _ := linalg.NewDiagonal(zeros) // Any length will do.
	d.Loss, d.Linear, d.L1, d.L2 = &loss.Quadratic{Q: flat}, zeros, zeros, make([]float64, len(m.L2))
	return s.solveOrDisprove(d, true)
}

// solveOrDisprove solves a problem with the caller's constraints, and passes on its failure.
func (s *solve) solveOrDisprove(d model.Data, feasibleOnly bool) ([]float64, error) {
	p, outcome := s.subsolve(d, Driver{feasibleOnly: feasibleOnly})
	switch {
	case outcome.Certificate != nil:
		return nil, s.prove(outcome.Err, outcome.Certificate, p.U)
	case outcome.Err != nil && s.run.Err() == nil:
		return nil, fmt.Errorf("checking that the problem has a solution: %w", outcome.Err)
	}
	return p.U, outcome.Err
}

// subsolve solves a subproblem, with no bearing on the counts or the progress. It gives
// sub its engines.
func (s *solve) subsolve(d model.Data, sub Driver) (*model.Point, Outcome) {
	m, err := model.New(d)
	if err != nil {
		return new(model.Point), Outcome{Err: err}
	}
	engines := s.driver.NewEngines(m)
	if m.Fades() {
		engines = engines[len(engines)-1:] // Only the general engine looks for separation by itself.
	}
	sub.Engines, sub.NewEngines, sub.Inseparable = engines, s.driver.NewEngines, true
	p := m.NewPoint()
	return p, sub.Solve(s.run.Sub(check.New(m)), p)
}

// prove ends the solve with err, its certificate and the point that goes with it.
func (s *solve) prove(err error, certificate, u []float64) error {
	p := s.run.Model.NewPoint()
	copy(p.U, u)
	s.p.Set(p)
	s.outcome.Certificate, s.outcome.Report, s.decided = certificate, s.run.Checker.Measure(s.p), true
	return err
}

// confirmSolvable returns nil if the problem has a solution. The paper takes that for
// granted, and its stopping rule can hold on a problem that is unbounded, or infeasible
// by less than the tolerance. So other engines solve the easiest problem that settles
// the matter.
func (s *solve) confirmSolvable() (err error) {
	if m := s.run.Model; !s.solvable && plainlyBounded(m) {
		_, err = s.findFeasible()
	} else if !s.solvable {
		_, err = s.solveOrDisprove(m.Data, false)
	}
	s.solvable = true
	return err
}

// plainlyBounded reports whether the objective plainly reaches a lower bound. A
// quadratic or a sum over samples has no negative slope far out, so only the linear term can
// fall for ever. A loss that fades may also do so along any entry that grows at no cost.
func plainlyBounded(m *model.Model) bool {
	_, own := m.Loss.(*loss.Func)
	f, separable := m.Separable()
	falls := func(slope, bound float64) bool {
		return math.IsInf(bound, 0) && (own || slope < 0 || m.Fades() && slope == 0)
	}
	for j, c := range m.Linear {
		lower, upper := m.Bounds(j)
		if (falls(m.L1[j]+c, upper) || falls(m.L1[j]-c, lower)) && !(separable && f.Curvature(j) > 0) {
			return false
		}
	}
	return true
}
