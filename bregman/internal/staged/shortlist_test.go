package staged

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

// eager is the engine with a shortlist at any size, drawn as soon as it can be.
type eager struct{ *engine }

func (e eager) Iterate(run *driver.Run) (driver.Step, error) {
	if e.shortlists == 0 && e.untilReview > 0 && e.monitor.sweeps > 0 {
		if _, err := e.drawShortlist(run, e.sweeper.rho); err != nil {
			return driver.Step{}, err
		}
	}
	return e.engine.Iterate(run)
}

func TestShortlistsLeadToPlantedSolutions(t *testing.T) {
	const seeds = 60
	var drawn int
	for seed := range uint64(seeds) {
		m, want := plant(seed, shape{stages: 1 + int(seed%4), width: 80, idle: 74, limits: seed%4 > 1, band: seed%3 == 0})
		e, pt := must(New(m)).(*engine), m.NewPoint()
		if err := solve(eager{e}, newRun(m, 1), pt).Err; err != nil || !floats.EqualApprox(pt.U, want, 1e-8) {
			t.Errorf("seed %d: error %v, off by %g", seed, err, floats.Distance(pt.U, want, math.Inf(1)))
		}
		drawn += min(e.shortlists, 1)

		// Neither threads nor progress reports, which ask for the point, may disturb the shortlist.
		watched := m.NewPoint()
		solve(watchedEngine{eager{must(New(m)).(*engine)}}, newRun(m, 2), watched)
		if !slices.Equal(watched.U, pt.U) {
			t.Errorf("seed %d: two threads and a look at the point changed the result", seed)
		}
	}
	if drawn < seeds/2 {
		t.Errorf("only %d of %d solves drew a shortlist", drawn, seeds)
	}
}

// watchedEngine uses the run's threads at any size, and reads its point all along.
type watchedEngine struct{ eager }

func (e watchedEngine) Start(run *driver.Run, pt *model.Point) error {
	err := e.eager.Start(run, pt)
	e.x.pool, e.p.workspaces = run.Pool, make([]workspace, run.Pool.Threads())
	return err
}

func (e watchedEngine) Iterate(run *driver.Run) (driver.Step, error) {
	if e.short != nil {
		e.Point()
	}
	return e.eager.Iterate(run)
}
