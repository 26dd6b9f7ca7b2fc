package split

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/regression"
	"github.com/sbsa/sbsa/internal/simd"
)

var errSpent = fmt.Errorf("%w: it has cost as much as factorisations would", driver.ErrStalled)

var errSubspace = fmt.Errorf("%w: its subspace steps fell short of the tolerance", driver.ErrStalled)

// engine alternates split Bregman iterations with attempts to finish by subspace steps.
type engine struct {
	m     *model.Model
	edges *graph.Edges   // nil unless D is a graph
	exact graph.Proximal // its proximal map
	limit int            // on the iterations and the conjugate gradients together
	spent int
	it    *iteration // nil until the first solve
	// subspace takes the subspace steps, and onFace says that it has the solve.
	subspace driver.Engine
	onFace   bool
	// attempts counts those that have stalled, and setbacks those of the present one.
	attempts, setbacks int
	p                  *model.Point // its iterate, or a copy of the iteration's
	polished           model.Point

	count, nextReview int
	skips             int // the reviews before the gap is measured again
	// goal is the relative duality gap at which the next attempt starts. The least gap so far
	// has not halved since iteration halvedAt.
	goal, least float64
	halvedAt    int
}

func newEngine(m *model.Model, edges *graph.Edges, limit int) *engine {
	e := &engine{m: m, edges: edges, limit: limit}
	if edges != nil {
		e.exact = graph.NewProximal(m.N, edges)
	}
	e.subspace = regression.NewSubspace(m, edges, e.exact, limit, func() float64 { return flatShare / e.it.steps.tau })
	return e
}

// Traits implements [driver.Engine].
func (e *engine) Traits() driver.Traits {
	return driver.Traits{Name: "split", MaxIterations: e.limit, Patience: patience, ProgressEvery: progressEvery}
}

// Start implements [driver.Engine].
func (e *engine) Start(run *driver.Run, p *model.Point) error {
	if e.it == nil {
		e.it = newIteration(e.m, e.edges, e.exact)
	}
	e.p, e.onFace, e.count, e.nextReview, e.skips = p, false, 0, firstReview, 0
	e.goal, e.least, e.halvedAt, e.attempts, e.spent = firstGoal, math.Inf(1), 0, 0, 0
	if denseBlocks(e.m) > 0 {
		e.goal = factoredGoal
	}
	return e.it.start(run, p)
}

// Point implements [driver.Engine].
func (e *engine) Point() *model.Point {
	if e.onFace {
		return e.subspace.Point()
	}
	return e.it.point()
}

// Iterate implements [driver.Engine].
func (e *engine) Iterate(run *driver.Run) (step driver.Step, err error) {
	if e.spent++; e.spent > e.limit {
		return step, errSpent
	}
	if e.onFace {
		return e.iterateOnFace(run)
	}
	if err := e.it.step(run); err != nil {
		return step, err
	}
	if e.count++; e.count < e.nextReview {
		return step, nil
	}
	e.nextReview += max(firstReview, e.count/reviewShare)
	e.it.balance()
	if e.skips--; e.skips >= 0 {
		return step, nil
	}
	e.p.Set(e.it.point())
	gap := e.gap(run)
	// The gap seldom falls tenfold in one review, so while it is far off it need not be measured each time.
	e.skips = int(simd.Clamp(simd.FiniteOrZero(math.Log10(gap/e.goal))-1, 0, mostSkips))
	if gap < e.least/2 {
		e.least, e.halvedAt = gap, e.count
	}
	if gap > e.goal && e.count < stagnation*e.halvedAt+leastStagnation {
		return step, nil
	}
	e.least, e.halvedAt = min(e.least, gap), e.count
	e.goal, e.onFace, e.setbacks = goalShare*min(e.goal, gap), true, 0
	if err = e.it.enterFace(run, e.p); err == nil {
		err = e.subspace.Start(run, e.p)
	}
	return e.afterAttempt(step, err)
}

// gap returns the duality gap at p as a share of the penalties. They have no constant
// term, as f may have. Without them it is a share of the objective.
func (e *engine) gap(run *driver.Run) float64 {
	report := run.Checker.Measure(e.p)
	if report.Gap == 0 {
		return 0
	}
	return report.Gap / cmp.Or(report.Penalty, math.Abs(report.Objective))
}

func (e *engine) iterateOnFace(run *driver.Run) (driver.Step, error) {
	before := run.InnerIterations
	step, err := e.subspace.Iterate(run)
	e.spent += run.InnerIterations - before
	if step.Candidate != nil && (len(e.m.B) > 0 || e.edges == nil) && e.setbacks%2 == 0 {
		e.polished.Set(step.Candidate)
		polish(e.m, &e.polished)
		step.Candidate = &e.polished
	}
	if (step.Setback || step.Candidate != nil) && err == nil {
		if e.setbacks++; e.setbacks > e.subspace.Traits().Patience {
			step.Candidate, err = nil, errSubspace
		}
	}
	return e.afterAttempt(driver.Step{Candidate: step.Candidate}, err)
}

// afterAttempt goes back to the iterations if the subspace steps have stalled.
func (e *engine) afterAttempt(step driver.Step, err error) (driver.Step, error) {
	if !errors.Is(err, driver.ErrStalled) {
		return step, err
	}
	if e.attempts++; e.attempts == mostAttempts {
		return step, err
	}
	e.onFace = false
	e.it.penalty.refine()
	return driver.Step{}, nil
}
