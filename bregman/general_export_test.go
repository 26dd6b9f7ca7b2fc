package bregman

import (
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/split"
)

// NewGeneralSolver is NewSolver without the structured engines, so that tests
// can give the general one the problems that it sees only when those stall.
func NewGeneralSolver(p Problem, settings *Settings) (*Solver, error) {
	s, err := NewSolver(p, settings)
	if err == nil {
		s.driver.Engines = s.driver.Engines[len(s.driver.Engines)-1:]
	}
	return s, err
}

// NewSplitSolver is NewSolver with the split Bregman engine first, however small the problem is.
func NewSplitSolver(p Problem, settings *Settings) (*Solver, error) {
	s, err := NewGeneralSolver(p, settings)
	if err == nil && len(p.Budgets) == 0 {
		s.driver.Engines = append([]driver.Engine{split.NewAlways(s.model)}, s.driver.Engines...)
	}
	return s, err
}
