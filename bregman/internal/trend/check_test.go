package trend_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

func (p trend) model() *model.Model {
	problem, zeros := p.problem(), make([]float64, len(p.y))
	return must(model.New(model.Data{Loss: problem.F, D: problem.D, L2: slices.Clone(p.tau), Linear: zeros, L1: zeros, Tol: 1e-9}))
}

func passes(m *model.Model, r *bregman.Result) bool {
	return check.New(m).Check(&model.Point{U: slices.Clone(r.U), Z: slices.Clone(r.Z)}).Optimal()
}

// In each case the rounding of Dᵀz or of τ·|Du| is far beyond the errors that are planted.
func TestCheckRefusesWrongPoints(t *testing.T) {
	const n = 2000
	for order, tau := range map[int]float64{2: 1e3, 3: 1e5, 4: 3e7} {
		for _, units := range []struct{ y, x, w float64 }{{1, 1, 1}, {1e-40, 1e9, 1e12}, {1e40, 1e-9, 1e-12}} {
			p := even(0, n, order, 0.1, tau*units.y*units.w*math.Pow(units.x, float64(order-1)))
			floats.AddConst(1000, p.y)
			floats.Scale(units.y, p.y)
			floats.Scale(units.x, p.x)
			p.w = slices.Repeat([]float64{units.w}, n)
			res := solve(t, "the solution", p.problem())
			if res == nil {
				continue
			}
			m := p.model()
			for name, wrong := range p.wrongPoints(t, res, units.y) {
				if !passes(m, res) || passes(m, wrong) {
					t.Errorf("order %d in %v: the solution is refused, or %s passes", order, units, name)
				}
			}
			// What the check remembers of the solution must not outlive the penalty.
			passes(m, res)
			floats.Scale(1-1e-6, m.L2)
			if passes(m, res) {
				t.Errorf("order %d in %v: the solution passes for a smaller τ", order, units)
			}
		}
	}
}

func (p trend) wrongPoints(t *testing.T, res *bregman.Result, unit float64) map[string]*bregman.Result {
	changed := func(change func(u, z []float64)) *bregman.Result {
		r := &bregman.Result{U: slices.Clone(res.U), Z: slices.Clone(res.Z)}
		change(r.U, r.Z)
		return r
	}
	// onFace has the solver's own minimiser over the face of z, with its multipliers.
	onFace := func(change func(z []float64)) *bregman.Result {
		return changed(func(u, z []float64) {
			change(z)
			m := p.model()
			f := must(m.Trend())
			f.Reset(len(z))
			for j := range z {
				if math.Abs(z[j]) == p.tau[j] {
					f.Add(j, int8(z[j]/p.tau[j]), 0)
				}
			}
			f.Minimise()
			f.Certify(1e-9)
			m.SetTrendPoint(&model.Point{U: u, Z: z})
		})
	}
	tau := p.tau[0]
	knot := slices.IndexFunc(res.Z, func(z float64) bool { return math.Abs(z) == tau })
	nearby := p.problem()
	nearby.Tau2 = 1 + 1e-6
	other := solve(t, "a nearby penalty", nearby)
	return map[string]*bregman.Result{
		"a smooth error": changed(func(u, _ []float64) {
			for i := range u {
				u[i] += 1e-4 * unit * math.Sin(float64(i)/300)
			}
		}),
		"one wrong entry":        changed(func(u, _ []float64) { u[700] += 1e-7 * unit }),
		"one wrong multiplier":   changed(func(_, z []float64) { z[knot/2] += 1e-8 * tau }),
		"NaN":                    changed(func(_, z []float64) { z[1] = math.NaN() }),
		"the data":               changed(func(u, _ []float64) { copy(u, p.y) }),
		"no knot":                onFace(func(z []float64) { clear(z) }),
		"a knot too few":         onFace(func(z []float64) { z[knot] = 0 }),
		"a knot too many":        onFace(func(z []float64) { z[knot-1] = z[knot] }),
		"a knot one sample off":  onFace(func(z []float64) { z[knot-1], z[knot] = z[knot], 0 }),
		"a knot of another sign": onFace(func(z []float64) { z[knot] = -z[knot] }),
		"another τ's solution":   other,
	}
}

func TestAGapThatUnderflowsProvesNothing(t *testing.T) {
	p := even(0, 200, 2, 0.1, 1e-200)
	floats.Scale(1e-200, p.y)
	polynomial := p.solveFace(make([]float64, len(p.tau)))
	if passes(p.model(), &bregman.Result{U: polynomial.u, Z: make([]float64, len(p.tau))}) {
		t.Error("the straight line passes")
	}
}
