package bregman

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/parallel"
)

// Solve solves the problem.
//
// The error is nil exactly when the status is Optimal or Approximate. Bad input
// gives a nil Result. Any other solve that fails returns its best point along
// with the error.
func Solve(ctx context.Context, p Problem, s *Settings) (*Result, error) {
	solver, err := newSolver(p, s, false)
	if err != nil {
		return nil, err
	}
	res := new(Result)
	if err = solver.solve(ctx, res); res.U == nil {
		return nil, err
	}
	return res, err
}

// Solver solves one problem again and again, as its vectors and weights change.
// It keeps its checks, factorisations and workspace, and starts each solve from
// the last solution. A setter that returns an error changes nothing. A Solver is
// not safe for concurrent use. Make one with [NewSolver].
type Solver struct {
	problem  Problem
	settings Settings
	model    *model.Model
	checker  *check.Checker
	pool     *parallel.Pool
	driver   driver.Driver // without engines until the setup is done
	declined []EngineNote
	pattern  pattern      // for which the engines were chosen
	point    *model.Point // where the next solve starts; nil for a cold start
}

// NewSolver checks the problem and the settings, and sets up a Solver.
func NewSolver(p Problem, s *Settings) (*Solver, error) {
	p.F, p.Weights1, p.Weights2 = withOwnRidge(p.F), slices.Clone(p.Weights1), slices.Clone(p.Weights2)
	solver, err := newSolver(p, s, true)
	if err != nil {
		return nil, err
	}
	defer solver.pool.Close()
	if err := solver.setUp(context.Background()); err != nil {
		return nil, err
	}
	return solver, nil
}

func newSolver(p Problem, settings *Settings, reusable bool) (*Solver, error) {
	s := &Solver{problem: p}
	var err error
	if s.settings, err = settings.withDefaults(); err != nil {
		return nil, err
	}
	if s.model, err = p.model(s.settings.Tol, reusable); err != nil {
		return nil, err
	}
	s.checker = check.New(s.model)
	s.pool = parallel.NewPool(s.settings.Threads)
	s.driver.Limit, s.driver.MayStartSolved = s.settings.MaxIterations, true
	s.driver.NewEngines = func(m *model.Model) []driver.Engine {
		engines, _ := autoEngines(m)
		return engines
	}
	if progress, observe := s.settings.Progress, s.settings.Observe; progress != nil || observe != nil {
		s.driver.Progress = func(c driver.Counts, r check.Report, u []float64) {
			state := Progress{Counts(c), r.Objective, residualsOf(r)}
			if progress != nil {
				progress(state)
			}
			if observe != nil {
				observe(state, u)
			}
		}
	}
	return s, s.SetStart(s.settings.Start)
}

// setUp does the slow part of the setup, once.
func (s *Solver) setUp(ctx context.Context) error {
	if s.driver.Engines != nil {
		return nil
	}
	if err := cmp.Or(inspectModel(ctx, s.model, s.pool, s.settings.Method == Auto), ctx.Err()); err != nil {
		return err
	}
	return s.chooseEngines()
}

func (s *Solver) chooseEngines() error {
	if s.pattern = patternOf(s.model); s.settings.Method == Auto {
		s.driver.Engines, s.declined = autoEngines(s.model)
		return nil
	}
	engine, err := paperEngine(s.model, &s.settings)
	if err != nil {
		return fmt.Errorf("bregman: %v: %w", s.settings.Method, err)
	}
	s.driver.Engines = []driver.Engine{engine}
	return nil
}

// Solve solves the problem as it stands, and returns as the function [Solve] does.
func (s *Solver) Solve(ctx context.Context) (*Result, error) {
	res := new(Result)
	err := s.SolveInto(ctx, res)
	return res, err
}

// SolveInto is Solve that overwrites res, and reuses the storage of its vectors.
func (s *Solver) SolveInto(ctx context.Context, res *Result) error {
	own := res.point()
	err := s.solve(ctx, res)
	shared := res.point()
	own.Set(&shared)
	res.setPoint(&own)
	return err
}

// solve leaves in res vectors that it shares with the next start. It leaves res as
// it is if the setup refuses the problem.
func (s *Solver) solve(ctx context.Context, res *Result) error {
	defer s.pool.Close()
	if err := s.setUp(ctx); err != nil && !errors.Is(err, ctx.Err()) {
		return err
	}
	run := driver.NewRun(ctx, s.checker, s.pool)
	if run.Warm = s.point != nil; !run.Warm {
		s.point, s.driver.MayStartSolved = s.model.NewPoint(), false
	}
	s.model.Clip(s.point.U)
	outcome := s.driver.Solve(run, s.point)
	report, err := outcome.Report, outcome.Err
	if ctx.Err() == nil && outcome.Certificate == nil && !report.Optimal() {
		err = cmp.Or(s.problem.brokenOperator(), err)
	}
	if err == nil && !report.Finite() {
		err = fmt.Errorf("%w: f or its gradient is not finite at the last point", ErrInput)
	}
	*res = Result{
		Status: statusOf(report, err), Objective: report.Objective, Residuals: residualsOf(report),
		Counts: Counts(run.Counts), Certificate: outcome.Certificate,
		Engine: outcome.Engine, Declined: append(res.Declined[:0], s.declined...),
	}
	res.setPoint(s.point)
	for _, h := range outcome.Handovers {
		res.Handovers = append(res.Handovers, EngineNote(h))
	}
	s.driver.MayStartSolved = true
	if res.Status == Failed || res.Certificate != nil || !report.Finite() {
		s.point = nil // Iterates that diverged are no start for the next problem.
	}
	if err != nil {
		return fmt.Errorf("bregman: %w", err)
	}
	return nil
}
