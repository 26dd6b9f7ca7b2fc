package regression_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/regression"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
)

// The fitter may stall, since the general engine then takes over, but it must
// do so rarely and must never be wrong.
func TestFitterFindsPlantedOptima(t *testing.T) {
	losses := []string{"denoising", "tall", "wide", "sparse-samples", "logistic", "wide-logistic", "dense", "sparse", "poisson", "huber"}
	constraints := []string{"none", "none", "none", "sum", "dense", "redundant", "scaled"}
	var stalled uint64
	for seed := range trials(840) {
		spec := oracle.RandomSpec(seed, 100)
		spec.F, spec.D, spec.A, spec.MatrixFree = losses[seed/6%10], oracle.Graphs[seed%6], constraints[seed%7], false
		c := oracle.Plant(seed, spec)
		zero := floats.Norm(c.U, 1) == 0
		if kind := seed / 6 % 10; 1 <= kind && kind <= 5 && seed%5 < 2 { // those with an X
			c.Problem, _ = oracle.InOtherUnits(c.Problem, len(c.U), 16, seed)
			c.U = nil
		}
		if _, err := solveAlone(t, c, regression.Force); errors.Is(err, driver.ErrStalled) {
			// With b = 0 and a solution of zero, an entry that has no kink to hold it
			// is left with rounding, which the check does not accept.
			if spec.A != "none" && zero {
				continue
			}
			t.Log(c.Name, err)
			stalled++
		} else if err != nil && !errors.Is(err, driver.ErrUnsupported) { // Other units may leave D no graph.
			t.Errorf("%s: %v", c.Name, err)
		}
	}
	if stalled > trials(840)/100 {
		t.Errorf("%d problems stalled", stalled)
	}
}
