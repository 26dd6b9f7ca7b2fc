package driver

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/loss"
)

const (
	// tiny is the size below which the squares that engines take come near to underflow.
	tiny = 1e-100
	// far is the most that a bound becomes in larger units, and its inverse the least share
	// of its curvature that f keeps. Neither matters beyond that, or else the check sees it.
	far = 1e30
)

// magnified is a quadratic problem whose solution is tiny, as that of a regulator is long
// after its state has decayed, in units that are a power of two larger.
type magnified struct {
	of      loss.Function // the caller's
	scale   float64       // of f
	model   *model.Model
	checker *check.Checker
	driver  Driver
	point   model.Point
}

// solveMagnified decides the solve of such a problem. The point is still checked in the
// caller's own units.
func (s *solve) solveMagnified() {
	m, g := s.run.Model, s.driver.magnified
	f, quadratic := m.Loss.(*loss.Quadratic)
	if !quadratic {
		return
	}
	size := m.Drive(tiny)
	if size == 0 || size > tiny {
		return
	}
	// The unknowns are in units of 2^primal, and the slopes in units of 2^dual.
	_, primal := math.Frexp(size)
	_, dual := math.Frexp(max(size, simd.MaxAbs(m.L1), simd.MaxAbs(m.L2)))
	scale := cmp.Or(f.Scale, 1) * max(math.Ldexp(1, primal-dual), 1/far)
	if g == nil || g.of != m.Loss || g.scale != scale || len(g.model.Lower) != len(m.Lower) {
		s.driver.magnified = s.newMagnified(f, scale)
	}
	s.driver.magnified.solve(s, primal, dual)
}

func (s *solve) newMagnified(f *loss.Quadratic, scale float64) *magnified {
	d := s.run.Model.Data
	for _, v := range slices.Concat(slopesOf(&d), endsOf(&d)) {
		*v = slices.Clone(*v)
	}
	d.Loss = &loss.Quadratic{Q: f.Q, Scale: scale}
	m, _ := model.New(d) // The caller's f was valid.
	return &magnified{of: f, scale: scale, model: m, checker: check.New(m), driver: Driver{NewEngines: s.driver.NewEngines}}
}

func (g *magnified) solve(s *solve, primal, dual int) {
	outer, p := &s.run.Model.Data, &g.point
	for k, v := range endsOf(&g.model.Data) {
		shift(*v, *endsOf(outer)[k], -primal)
	}
	for k, v := range slopesOf(&g.model.Data) {
		shift(*v, *slopesOf(outer)[k], -dual)
	}
	if g.driver.Engines == nil {
		g.driver.Engines = g.driver.NewEngines(g.model)
	}
	p.Set(s.p)
	shiftPoint(p, -primal, -dual)
	run := s.run.Sub(g.checker)
	run.Warm, run.Counts, g.driver.Limit = s.run.Warm, s.run.Counts, s.driver.Limit
	outcome := g.driver.Solve(run, p)
	if s.run.Counts, s.outcome.Engine = run.Counts, outcome.Engine; outcome.Err == nil {
		shiftPoint(p, primal, dual)
		s.accept(p)
	}
}

func endsOf(d *model.Data) []*[]float64 {
	return []*[]float64{&d.B, &d.GLower, &d.GUpper, &d.Lower, &d.Upper, &d.Budgets.Limit}
}

func slopesOf(d *model.Data) []*[]float64 { return []*[]float64{&d.Linear, &d.L1, &d.L2} }

func shiftPoint(p *model.Point, primal, dual int) {
	shift(p.U, p.U, primal)
	for _, y := range [...][]float64{p.Y, p.Z, p.V, p.Lambda} {
		shift(y, y, dual)
	}
}

// shift sets dst to x times 2 to the given power. Finite entries stay within far.
func shift(dst, x []float64, exponent int) {
	for i, v := range x {
		if dst[i] = v; simd.IsFinite(v) {
			dst[i] = simd.Clamp(math.Ldexp(v, exponent), -far, far)
		}
	}
}
