// Package driver runs a solve. Its one loop owns the budget of iterations,
// cancellation, progress, the check, the certificates, the test for a stall and the
// handover from one engine to the next. An engine only proposes. When the last one
// stalls, the driver tries problems that differ from the caller's by rounding (nearby.go).
package driver

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

// A Driver solves one model, again and again.
type Driver struct {
	// Engines are tried in order, each from the last point of the one before.
	Engines []Engine
	// NewEngines returns the engines for one of the driver's own subproblems. Without it,
	// a solve on which the engines stall is not tried again in any way.
	NewEngines func(*model.Model) []Engine
	// Limit is the caller's limit on the iterations, or zero for the engines' own.
	Limit int
	// Progress, unless nil, is told of the state of a solve now and then, with a copy of u.
	Progress func(Counts, check.Report, []float64)
	// MayStartSolved has the next solve check its start before it runs any engine.
	MayStartSolved bool
	// Inseparable says that no direction separates the samples of an f that fades at
	// no cost. A solve finds that out. Whoever may have changed it must reset it.
	Inseparable bool

	feasibleOnly bool        // any feasible point ends a solve
	admitting    bool        // the ends were moved to admit a point, so they need not be moved again
	magnified    *magnified  // nil until a solve needs it
	best, shown  model.Point // the refused point that came nearest, and a copy to show
}

// Outcome is how a solve ended.
type Outcome struct {
	// Err is nil if the point is optimal, or meets a method's own stopping rule.
	Err         error
	Report      check.Report
	Certificate []float64 // the proof behind ErrInfeasible or ErrUnbounded
	Engine      string    // the last one that ran
	Handovers   []Handover
}

// A Handover tells why an engine gave the problem up.
type Handover struct{ Engine, Reason string }

// A solve is the state of one call of Solve.
type solve struct {
	driver  *Driver
	run     *Run
	p       *model.Point // the start, and then the result
	outcome Outcome

	decided  bool         // p and the outcome's report are final
	solvable bool         // the problem is known to have a solution
	nearest  *model.Point // the point of least violation, if an engine has found it
	best     check.Report // on driver.best, unless its Excess is zero
}

// Solve moves p from the start to the solution, or else to the best point found.
func (d *Driver) Solve(run *Run, p *model.Point) Outcome {
	s := &solve{driver: d, run: run, p: p}
	if d.Progress != nil {
		run.Progress, run.reported = s.show, time.Now()
	}
	warm := run.Warm
	err := s.tryEngines()
	if warm && s.failed(err) {
		s.handOver(fmt.Errorf("%w, so the solve starts again from cold", err))
		run.Warm, s.nearest = false, nil
		p.Set(run.Model.NewPoint())
		err = s.tryEngines()
	}
	s.conclude(err)
	return s.outcome
}

// tryEngines passes the problem on until an engine does not stall on it.
func (s *solve) tryEngines() error {
	s.run.Checker.Leeway = check.Strict
	err := s.run.Err()
	if err == nil && s.driver.mayRetry() {
		if s.solveMagnified(); s.decided {
			return nil
		}
	}
	for k := 0; err == nil; k++ {
		engine, last := s.driver.Engines[k], k == len(s.driver.Engines)-1
		s.outcome.Engine = engine.Traits().Name
		if err = s.iterate(engine, last); last || !errors.Is(err, ErrStalled) {
			break
		}
		s.handOver(err)
		err = s.run.Err()
	}
	if s.failed(err) {
		return s.tryNearby(err)
	}
	return err
}

// failed reports whether the engines have run out by no limit of the caller's, so that the
// driver may try something else.
func (s *solve) failed(err error) bool {
	return (errors.Is(err, ErrStalled) || ranOut(err) && s.driver.Limit == 0) && s.driver.mayRetry()
}

// mayRetry is false for a method that the caller chose, which is left to itself.
func (d *Driver) mayRetry() bool {
	return d.NewEngines != nil && !d.Engines[0].Traits().AssumesSolvable
}

// iterate runs one engine until the solve is over or the engine stalls.
func (s *solve) iterate(engine Engine, last bool) error {
	if s.driver.MayStartSolved && len(s.outcome.Handovers) == 0 && s.accept(s.p) {
		return s.ruleOutSeparation()
	}
	if err := engine.Start(s.run, s.p); err != nil {
		return err
	}
	watch := newWatch(engine.Traits(), s.driver.Limit, last)
	for {
		if err := watch.spend(s.run); err != nil {
			return s.stop(engine, err)
		}
		step, err := engine.Iterate(s.run)
		if err != nil {
			return s.stop(engine, err)
		}
		if err := s.disprove(engine, step, watch.iterations); err != nil {
			return s.stop(engine, err)
		}
		if s.accept(s.candidate(engine, step)) {
			return s.ruleOutSeparation() // nil, unless f fades: the point is optimal
		}
		if step.Final {
			return s.stop(engine, s.confirmSolvable())
		}
		if s.run.Progress != nil && step.Candidate == nil && (watch.progressIsDue() || s.run.ProgressIsDue()) {
			s.show(engine.Point())
		}
		if err := watch.observe(step, s.run.Refused); err != nil {
			return s.stop(engine, err)
		}
		if last && watch.refusals >= leewayAfter && !watch.traits.AssumesSolvable {
			s.run.Checker.Leeway = check.Vanishing
		}
	}
}

// candidate returns the point to check after a step, or nil.
func (s *solve) candidate(engine Engine, step Step) *model.Point {
	if step.Candidate == nil && s.driver.feasibleOnly {
		s.driver.shown.Set(engine.Point())
		return &s.driver.shown
	}
	return step.Candidate
}

// accept checks p, unless it is nil, and makes it the result if it is optimal.
func (s *solve) accept(p *model.Point) bool {
	if p == nil {
		return false
	}
	report := s.run.Checker.Check(p)
	if s.driver.Progress != nil {
		s.driver.shown.Set(p)
		s.tell(report)
	}
	if report.Optimal() || s.driver.feasibleOnly && s.run.Checker.Feasible(p.U) {
		s.p.Set(p)
		s.outcome.Report, s.decided = report, true
		return true
	}
	s.run.Refused = report
	if report.Finite() && (s.best.Excess == 0 || report.Excess < s.best.Excess) {
		s.driver.best.Set(p)
		s.best = report
	}
	return false
}

// show reports progress at a copy of p, so that it has no bearing on the result.
func (s *solve) show(p *model.Point) {
	s.driver.shown.Set(p)
	s.tell(s.run.Checker.Measure(&s.driver.shown))
}

func (s *solve) tell(report check.Report) {
	s.driver.Progress(s.run.Counts, report, s.driver.shown.U)
	s.run.reported = time.Now()
}

// stop takes the engine's last point, and returns err. If the engine has merely run out,
// that point gets a check of its own, and stop returns nil should it pass.
func (s *solve) stop(engine Engine, err error) error {
	if s.decided {
		return err
	}
	s.p.Set(engine.Point())
	if ranOut(err) && !s.run.Model.Fades() && s.accept(s.p) { // Only an engine can see u run off as f fades.
		return nil
	}
	return err
}

func ranOut(err error) bool {
	return errors.Is(err, ErrStalled) || errors.Is(err, ErrIterationLimit)
}

// lostGap is the duality gap, as a share of the objective, beyond which the point
// where an engine stalled is a worse start for the next than none. It may be on its
// way to infinity.
const lostGap = 1e-3

// handOver prepares the next engine's start.
func (s *solve) handOver(why error) {
	s.outcome.Handovers = append(s.outcome.Handovers, Handover{s.outcome.Engine, why.Error()})
	report := s.run.Checker.Measure(s.p)
	if s.run.Warm = report.Gap <= lostGap*math.Abs(report.Objective); !s.run.Warm {
		s.p.Set(s.run.Model.NewPoint())
	}
}

// conclude completes the outcome. If the solve ran out of time or progress, it
// replaces the last point by the best one seen, and says how near that came.
func (s *solve) conclude(err error) {
	s.outcome.Err = err
	if s.decided {
		return
	}
	report := s.run.Checker.Check(s.p)
	if err != nil && s.outcome.Certificate == nil && s.best.Excess > 0 && !(report.Excess <= s.best.Excess) {
		s.p.Set(&s.driver.best)
		report = s.best
	}
	s.outcome.Report = report
	if ranOut(err) && report.Finite() && !report.Optimal() {
		s.outcome.Err = fmt.Errorf("%w; at the best point %s", err, report.Shortfall())
	}
}
