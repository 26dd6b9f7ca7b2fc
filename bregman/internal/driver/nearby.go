package driver

import (
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

// Constraints that conflict by less than the tolerance have no plain certificate, and no
// multipliers for an engine to converge to. But a problem whose ends differ a little has,
// and its solution may pass the check on the caller's.

// leewayAfter is the number of the last engine's candidates that the check refuses before it
// grants any leeway. An engine tries more than one way to rid a point of rounding errors.
const leewayAfter = 3

var errAtEdge = fmt.Errorf("%w: the constraints can be met only just, or not quite", ErrStalled)

// tryNearby ends a solve on which the engines have stalled, or else returns that error. It
// says that the problem is infeasible only if it cannot solve it within the tolerance.
func (s *solve) tryNearby(stalled error) error {
	m, c := s.run.Model, s.run.Checker
	c.Leeway = check.Vanishing
	// The engines may have drifted away from the cold start, along a line of minimisers.
	if s.accept(m.NewPoint()) || !m.Fades() && s.best.Excess > 0 && s.acceptMoved(&s.driver.best) {
		return s.ruleOutSeparation()
	}
	// An interior as thin as rounding is the hardest kind, so the second try has what room there is.
	for _, room := range [...]float64{0, m.Tol / 2} {
		if u := s.nearlyFeasible(); u != nil {
			if d, moved := c.Admitting(u, room); moved {
				if err := s.solveNearby(d); s.decided || err != nil {
					return err
				}
			}
		}
	}
	if certificate := s.narrowProof(); certificate != nil {
		return s.prove(ErrInfeasible, certificate, s.nearest.U)
	}
	return stalled
}

// nearlyFeasible returns a point that meets the constraints to the tolerance, or nil.
func (s *solve) nearlyFeasible() []float64 {
	switch {
	case s.driver.admitting:
	case s.best.Excess > 0 && s.run.Checker.Feasible(s.driver.best.U):
		return s.driver.best.U
	case s.nearest != nil && s.run.Checker.Feasible(s.nearest.U):
		return s.nearest.U
	}
	return nil
}

// narrowProof returns a certificate that the constraints conflict, however slightly, or nil.
func (s *solve) narrowProof() []float64 {
	if s.nearest == nil || s.driver.admitting {
		return nil
	}
	return s.run.Checker.NarrowFarkas(s.nearest)
}

// solveNearby decides the solve if what it finds for d holds for the caller's problem too.
func (s *solve) solveNearby(d model.Data) error {
	p, outcome := s.subsolve(d, Driver{feasibleOnly: s.driver.feasibleOnly, admitting: true})
	if errors.Is(outcome.Err, ErrUnbounded) {
		if ray := s.run.Checker.Ray(outcome.Certificate); ray != nil && s.run.Checker.Feasible(p.U) {
			return s.prove(ErrUnbounded, ray, p.U)
		}
	}
	if outcome.Err == nil && s.acceptMoved(p) {
		s.outcome.Engine = outcome.Engine
		return s.ruleOutSeparation()
	}
	return s.run.Err()
}

// acceptMoved is accept for a point that solves a problem with slightly different ends.
func (s *solve) acceptMoved(p *model.Point) bool {
	if s.accept(p) {
		return true
	}
	s.run.Checker.Leeway = check.Moved
	defer func() { s.run.Checker.Leeway = check.Vanishing }()
	return s.accept(p)
}
