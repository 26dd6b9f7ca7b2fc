package staged

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/parallel"
)

// Such a face has no pivots, between which a factorisation would look.
func TestCancellationStopsAFaceOfLocalUnknowns(t *testing.T) {
	m := wideLowRank(false)
	ctx, cancel := context.WithCancel(t.Context())
	e, pt := must(New(m)).(*engine), m.NewPoint()
	for i := range pt.U {
		pt.U[i] = float64(1 + i)
	}
	if err := (descentAlone{e}).Start(driver.NewRun(ctx, check.New(m), parallel.NewPool(1)), pt); err != nil {
		t.Fatal(err)
	}
	cancel()
	if _, err := e.descent.round(); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func TestAStepIsMeasuredWithoutItsLinks(t *testing.T) {
	l := layout{unknowns: []unknown{{chain: 0, id: 2}, {chain: 1, id: 0}, {chain: -1, id: 1}}}
	if got := l.largest([]float64{1, 1e8, -3}); got != 3 {
		t.Errorf("the largest change is %v, want 3", got)
	}
	if got := l.largest([]float64{1, 0, math.NaN()}); !math.IsNaN(got) {
		t.Errorf("NaN is lost: the largest change is %v", got)
	}
}
