package estimate

import (
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/linalg"
)

// An Estimator says how risk is estimated from a window. It has the fields of
// backtest.Estimator, so that each converts to the other.
type Estimator struct {
	Shrink     float64
	LedoitWolf bool
	Factors    int
}

// Check refuses settings that are out of range or contradict each other.
func (e Estimator) Check() error {
	switch {
	case !(e.Shrink >= 0 && e.Shrink <= 1):
		return fmt.Errorf("the shrinkage is %v; it must be from 0 to 1", e.Shrink)
	case e.LedoitWolf && e.Shrink != 0:
		return errors.New("both a fixed shrinkage and Ledoit-Wolf are asked for; choose one")
	case e.Factors < 0:
		return fmt.Errorf("the number of factors is %d, which is negative", e.Factors)
	}
	return nil
}

// Risk returns the covariance of a sample, and the weight by which it was shrunk.
func (e Estimator) Risk(s *Sample) (risk linalg.Operator, shrink float64, err error) {
	if shrink = e.Shrink; e.LedoitWolf {
		shrink = s.LedoitWolf()
	}
	risk, err = s.Factors(shrink, e.Factors)
	return risk, shrink, err
}
