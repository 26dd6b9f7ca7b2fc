package driver_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/loss"
)

// scripted is an engine for ½(u - 1)² + 1/2, whose iterations a test supplies.
type scripted struct {
	name    string
	iterate func(k int, p *model.Point) (driver.Step, error)

	p     *model.Point
	start float64
	k     int
}

func (e *scripted) Traits() driver.Traits {
	return driver.Traits{Name: e.name, MaxIterations: 50, Patience: 4}
}
func (e *scripted) Point() *model.Point { return e.p }

func (e *scripted) Start(_ *driver.Run, p *model.Point) error {
	e.p, e.start = p, p.U[0]
	return nil
}

func (e *scripted) Iterate(*driver.Run) (driver.Step, error) {
	e.k++
	return e.iterate(e.k, e.p)
}

// proposes returns iterations that propose u again and again.
func proposes(u float64) func(int, *model.Point) (driver.Step, error) {
	return func(_ int, p *model.Point) (driver.Step, error) {
		p.U[0] = u
		return driver.Step{Candidate: p}, nil
	}
}

func solve(ctx context.Context, limit int, engines ...driver.Engine) (driver.Outcome, float64, int) {
	m, _ := model.New(model.Data{
		Loss: &loss.LeastSquares{Y: []float64{1, 1}}, Linear: []float64{0, 0}, L1: []float64{0, 0},
		Lower: []float64{-1e9, 0}, Upper: []float64{1e9, 0}, Tol: 1e-9,
	})
	run, p := driver.NewRun(ctx, check.New(m), nil), m.NewPoint()
	outcome := (&driver.Driver{Engines: engines, Limit: limit}).Solve(run, p)
	return outcome, p.U[0], run.Iterations
}

func TestNoEngineKeepsWhatItIsNotFinishing(t *testing.T) {
	for reason, c := range map[string]struct {
		iterate    func(int, *model.Point) (driver.Step, error)
		iterations int
		start      float64 // of the next engine
	}{
		"used up its 50":     {func(int, *model.Point) (driver.Step, error) { return driver.Step{}, nil }, 50, 0},
		"after 4 iterations": {func(int, *model.Point) (driver.Step, error) { return driver.Step{Setback: true}, nil }, 4, 0},
		"too large": {func(int, *model.Point) (driver.Step, error) {
			return driver.Step{}, fmt.Errorf("%w: too large", driver.ErrStalled)
		}, 1, 0},
		"double precision": {proposes(1.001), 5, 1.001},
		"short of":         {proposes(1e6), 5, 0}, // too far out to start from
	} {
		next := &scripted{name: "next", iterate: proposes(1)}
		outcome, u, iterations := solve(t.Context(), 0, &scripted{name: "first", iterate: c.iterate}, next)
		if outcome.Err != nil || u != 1 || outcome.Engine != "next" || iterations != c.iterations+1 || next.start != c.start ||
			len(outcome.Handovers) != 1 || outcome.Handovers[0].Engine != "first" || !strings.Contains(outcome.Handovers[0].Reason, reason) {
			t.Errorf("%s: %+v at %v after %d iterations, from %v", reason, outcome, u, iterations, next.start)
		}
	}
}

func TestASolveThatFailsReturnsItsBestPoint(t *testing.T) {
	wanders := func(k int, p *model.Point) (driver.Step, error) { return proposes(1+0.01*float64(k))(k, p) }
	for limit, want := range map[int]error{0: driver.ErrStalled, 3: driver.ErrIterationLimit} {
		outcome, u, _ := solve(t.Context(), limit, &scripted{iterate: wanders})
		if !errors.Is(outcome.Err, want) || u != 1.01 || outcome.Report.Optimal() || !strings.Contains(outcome.Err.Error(), "at the best point") {
			t.Errorf("limit %d: %+v at %v", limit, outcome, u)
		}
	}
}

func TestAnEngineCannotClaimACertificate(t *testing.T) {
	outcome, _, _ := solve(t.Context(), 0, &scripted{iterate: func(_ int, p *model.Point) (driver.Step, error) {
		return driver.Step{Farkas: p, Ray: []float64{1, 0}}, nil
	}})
	if !errors.Is(outcome.Err, driver.ErrIterationLimit) || outcome.Certificate != nil {
		t.Errorf("%+v", outcome)
	}
}

func TestCancellationEndsTheLoop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	outcome, _, iterations := solve(ctx, 0, &scripted{iterate: func(k int, _ *model.Point) (driver.Step, error) {
		if k == 3 {
			cancel()
		}
		return driver.Step{}, nil
	}}, &scripted{iterate: proposes(1)})
	if !errors.Is(outcome.Err, context.Canceled) || iterations != 3 {
		t.Errorf("%+v after %d iterations", outcome, iterations)
	}
}

func TestAWarmSolveThatStallsStartsAgainFromCold(t *testing.T) {
	m, _ := model.New(model.Data{Loss: &loss.LeastSquares{Y: []float64{1}}, Linear: []float64{0}, L1: []float64{0}, Tol: 1e-9})
	e := &scripted{name: "misled"}
	e.iterate = func(k int, p *model.Point) (driver.Step, error) { return proposes(1+e.start)(k, p) }
	d := driver.Driver{Engines: []driver.Engine{e}, NewEngines: func(*model.Model) []driver.Engine { return nil }}
	run, p := driver.NewRun(t.Context(), check.New(m), nil), &model.Point{U: []float64{5}}
	run.Warm = true
	if outcome := d.Solve(run, p); outcome.Err != nil || p.U[0] != 1 || len(outcome.Handovers) != 1 {
		t.Errorf("it ends at %v with %+v", p.U, outcome)
	}
}
