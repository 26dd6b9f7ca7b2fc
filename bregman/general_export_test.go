package bregman

// NewGeneralSolver is NewSolver without the structured engines, so that tests
// can give the general one the problems that it sees only when those stall.
func NewGeneralSolver(p Problem, settings *Settings) (*Solver, error) {
	s, err := NewSolver(p, settings)
	if err == nil {
		s.driver.Engines = s.driver.Engines[len(s.driver.Engines)-1:]
	}
	return s, err
}
