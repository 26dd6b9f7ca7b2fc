package graph_test

import (
	"errors"
	"testing"

	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
)

// The fitter may stall, since the general engine then takes over, but it must
// do so rarely and must never be wrong.
func TestFitterFindsPlantedOptima(t *testing.T) {
	losses := []string{"denoising", "tall", "wide", "sparse-samples", "logistic", "wide-logistic", "dense", "sparse", "custom", "gradient-only"}
	constraints := []string{"none", "none", "none", "sum", "dense", "redundant", "scaled"}
	var stalled uint64
	for seed := range trials(840) {
		spec := oracle.RandomSpec(seed, 100)
		spec.F, spec.D, spec.A, spec.MatrixFree = losses[seed/6%10], graphs[seed%6], constraints[seed%7], false
		c := oracle.Plant(seed, spec)
		if _, err := solveAlone(t, c, graph.ForceFitter); errors.Is(err, model.ErrStalled) {
			t.Log(c.Name, err)
			stalled++
		} else if err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
	if stalled > trials(840)/100 {
		t.Errorf("%d problems stalled", stalled)
	}
}
