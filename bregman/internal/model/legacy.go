package model

import (
	"math"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/simd"
)

// This file serves the engines that still run a loop of their own.

// OldEngine runs its own loop.
type OldEngine interface {
	Solve(run *Run, p *Point) error
}

type legacy struct {
	Limit       int
	Certificate []float64
}

// Port returns e as an Engine whose one iteration is the whole solve.
func Port(name string, e OldEngine) Engine { return &ported{name: name, old: e} }

type ported struct {
	name string
	old  OldEngine
	p    *Point
}

func (e *ported) Traits() Traits {
	return Traits{Name: e.name, MaxIterations: math.MaxInt32, Patience: 1}
}
func (e *ported) Point() *Point { return e.p }
func (e *ported) Start(_ *Run, p *Point) error {
	e.p = p
	return nil
}

func (e *ported) Iterate(run *Run) (Step, error) {
	run.Iterations--
	return Step{Candidate: e.p}, e.old.Solve(run, e.p)
}

// Next counts an iteration.
func (r *Run) Next(limit int) error {
	if r.Limit != 0 {
		limit = r.Limit
	}
	if r.Iterations >= limit {
		return ErrIterationLimit
	}
	if err := r.Err(); err != nil {
		return err
	}
	r.Iterations++
	return nil
}

// Show reports progress.
func (r *Run) Show(p *Point) {
	if r.Progress != nil {
		r.Progress(p)
	}
}

// StartsSolved reports whether p is a warm start that is optimal.
func (r *Run) StartsSolved(p *Point) bool { return r.Warm && r.Check(p).Optimal() }

// Infeasible keeps y if it is a certificate.
func (r *Run) Infeasible(y []float64) bool {
	r.Certificate = r.Model.Farkas(&Point{Y: y, Lambda: make([]float64, len(r.Model.Budgets.Limit))})
	return r.Certificate != nil
}

// Unbounded keeps d if it is a certificate.
func (r *Run) Unbounded(p *Point, d []float64) bool {
	if r.Model.Feasible(p.U) {
		r.Certificate = r.Model.Ray(d)
	}
	return r.Certificate != nil
}

// Descends reports whether d is a direction of endless descent.
func (m *Model) Descends(d []float64) bool { return m.Ray(d) != nil }

// Clamp is simd.Clamp.
func Clamp(x, lo, hi float64) float64 { return simd.Clamp(x, lo, hi) }

// Subdifferential is face.Subdifferential.
func Subdifferential(x, weight, lower, upper float64) (lo, hi float64) {
	return face.Subdifferential(x, weight, lower, upper)
}

// RowNorms returns the length of each row of A.
func (m *Model) RowNorms() []float64 {
	if m.rowNorms != nil {
		return m.rowNorms
	}
	m.rowNorms = make([]float64, len(m.B))
	if !Explicit(m.A) {
		new(Probe).Norms(m.rowNorms, m.A.Apply, nil, m.N)
		return m.rowNorms
	}
	for i := range m.rowNorms {
		_, vals := m.SparseA().Row(i)
		m.rowNorms[i] = cblas.Norm(vals)
	}
	return m.rowNorms
}
