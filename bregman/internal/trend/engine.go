package trend

import (
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

// New returns the engine for m, or says why m is no trend filter.
func New(m *model.Model) (driver.Engine, error) {
	if err := m.WhyNotTrend(); err != nil {
		return nil, err
	}
	return &engine{model: m, method: activeSet{tolerance: m.Tol}}, nil
}

type engine struct {
	model  *model.Model
	method activeSet
	point  *model.Point
}

func (*engine) Traits() driver.Traits {
	return driver.Traits{Name: "trend", MaxIterations: mostIterations, Patience: 1, ProgressEvery: progressEvery}
}

// Start chooses the first knots: the rows that are not penalised, and a guess that
// builds on the knots of the last solve.
func (e *engine) Start(run *driver.Run, p *model.Point) error {
	f, err := e.model.Trend()
	e.method.excess = run.Checker.TrendExcess
	if e.point, e.method.face = p, f; err != nil {
		return fmt.Errorf("%w: %w", driver.ErrStalled, err)
	}
	last := slices.DeleteFunc(e.method.set.knots, func(k knot) bool { return !run.Warm || k.sign == 0 || f.Limit[k.row] == 0 })
	first, err := guess(run, f, last)
	var free []knot
	for row, limit := range f.Limit {
		if limit == 0 {
			free = append(free, knot{row: int32(row)})
		}
	}
	load(f, first, free)
	e.method.set.knots = first
	e.method.begin()
	return err
}

// Iterate is one iteration of the active-set method.
func (e *engine) Iterate(run *driver.Run) (driver.Step, error) {
	solved, err := e.method.iterate(run)
	if !solved {
		return driver.Step{Setback: e.method.idle > mostIdle}, err
	}
	e.method.prune()
	e.model.SetTrendPoint(e.point)
	return driver.Step{Candidate: e.point}, nil
}

// Point returns the minimiser over the face of the working set.
func (e *engine) Point() *model.Point {
	if f := e.method.face; f != nil {
		load(f, e.method.set.knots, nil)
		f.Minimise()
		f.Certify(e.model.Tol)
		e.model.SetTrendPoint(e.point)
	}
	return e.point
}
