package driver

import (
	"context"
	"errors"
	"time"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/parallel"
)

// An Engine proposes points for one Model, and keeps its setup and workspace
// between solves. It decides nothing: the driver counts its iterations,
// checks what it proposes, and takes the problem away when it stalls.
//
// An error from Start or Iterate is that of run.Err, one that wraps ErrInput, or
// one that wraps ErrStalled and says why the engine cannot go on.
type Engine interface {
	Traits() Traits
	// Start begins a solve from p, which the engine may use as its own until the
	// solve ends. After an error p is still a point worth reporting.
	Start(run *Run, p *model.Point) error
	// Iterate takes one Bregman iteration, and any subspace step that is due.
	Iterate(run *Run) (Step, error)
	// Point returns the current iterate, with the best multipliers at hand. The
	// call has no bearing on later iterations.
	Point() *model.Point
}

// Traits tell the driver how to treat an engine.
type Traits struct {
	Name string
	// MaxIterations is the engine's share of a solve. The caller's limit, if
	// there is one, replaces it for the last engine.
	MaxIterations int
	// Patience is the number of setbacks at which the engine has stalled. A
	// refused candidate is one too, unless it halves the least Excess so far, which
	// starts the count afresh.
	Patience int
	// ProgressEvery is the number of iterations between reports of progress, each of
	// which costs about a gradient. Zero means one.
	ProgressEvery int
	// AssumesSolvable marks a method that takes for granted that there is a solution,
	// so that the driver must find out by other means.
	AssumesSolvable bool
}

// A Step is what an iteration proposes. The driver only reads what it points to,
// except that the check moves a candidate within its bounds.
type Step struct {
	// Candidate, unless nil, may be optimal. If Iterate is called again, it was
	// not, and Run.Refused says why.
	Candidate *model.Point
	// Final says that the method's own weaker stopping rule holds at the candidate.
	Final bool
	// Setback says that the iteration gained too little, by the engine's own measure.
	Setback bool
	// Farkas, unless nil, holds multipliers that may prove the constraints
	// infeasible, and the engine's iterate.
	Farkas *model.Point
	// Nearest, unless nil, is a point that violates the constraints as little as any,
	// with the multipliers that show it. An engine offers one when it is in doubt.
	Nearest *model.Point
	// Ray, unless nil, may be a direction of endless descent.
	Ray []float64
}

// The ways in which a solve ends without a solution.
var (
	ErrInput          = errors.New("bad input")
	ErrUnsupported    = errors.New("the method cannot take this problem")
	ErrInfeasible     = errors.New("the constraints cannot be met")
	ErrUnbounded      = errors.New("the objective falls for ever, so it has no minimiser")
	ErrIterationLimit = errors.New("no solution within the iteration limit")
	ErrStalled        = errors.New("the method stopped making progress")
)

// Counts is the work of a solve. The driver counts Iterations, and engines the rest.
type Counts struct {
	Iterations      int // Bregman iterations
	InnerIterations int // steps of the subproblems' solvers
	Accelerations   int // minimisations over a face
	Safeguards      int // accelerations that were rejected or redone
	Factorizations  int
}

// Run is what an engine sees of one solve.
type Run struct {
	Counts
	Model   *model.Model
	Checker *check.Checker
	Pool    *parallel.Pool
	// Warm says that the start is a solution of a nearby problem, or the last
	// point of another engine.
	Warm bool
	// Refused is the report on the last candidate.
	Refused check.Report
	// Progress, unless nil, lets an engine report a point in the midst of a long iteration.
	Progress func(*model.Point)

	reported time.Time       // when Progress was last told
	ctx      context.Context //nolint:containedctx // A Run lives for one call.
	done     <-chan struct{}
}

// NewRun starts a solve of the checker's model.
func NewRun(ctx context.Context, checker *check.Checker, pool *parallel.Pool) *Run {
	checker.Done = ctx.Done()
	return &Run{Model: checker.Model(), Checker: checker, Pool: pool, ctx: ctx, done: checker.Done}
}

// Sub starts a solve of a subproblem, with the same context and threads.
func (r *Run) Sub(checker *check.Checker) *Run { return NewRun(r.ctx, checker, r.Pool) }

// Err returns the context's error. It takes a few nanoseconds, and is safe to
// call from a parallel loop.
func (r *Run) Err() error {
	select {
	case <-r.done:
		return r.ctx.Err()
	default:
		return nil
	}
}

// longSilence is the time after which a report of progress is due.
const longSilence = 400 * time.Millisecond

// ProgressIsDue reports whether an engine should call Progress. This is the solver's only use
// of the clock, and so must have no other effect.
func (r *Run) ProgressIsDue() bool {
	return r.Progress != nil && time.Since(r.reported) > longSilence
}

// A Previewer is an engine that can solve a problem without reading f's matrix, once
// it knows the problem well. The points of a path can then be checked together. It also
// follows a ridge that changes from one solve to the next.
type Previewer interface {
	// Preview moves p to a candidate for the solution, and reports whether it found one.
	Preview(run *Run, p *model.Point) bool
}

// A Reloader is an engine that can keep its storage when its model's loss is replaced.
type Reloader interface {
	// ReloadLoss reads the new loss. If it returns false, the engine is of no more use.
	ReloadLoss() bool
}
