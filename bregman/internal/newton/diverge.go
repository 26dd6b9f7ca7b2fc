package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// addProofs gives the step a proof that there is no solution, and reports whether it found one.
// Without a feasible point the multipliers run off along a certificate, and without a minimiser
// u does, but seldom precisely enough. So the first time that the solve looks doubtful,
// it solves problems that always have a solution, and whose solutions are the proofs.
func (e *engine) addProofs(step *driver.Step, doubtful bool) bool {
	m := e.model
	if e.auxiliary {
		return false
	}
	if (m.Fades() || doubtful) && e.x.run.Checker.Ray(e.x.u) != nil {
		step.Ray = e.x.u
		return true
	}
	if doubtful && m.Constraints() > 0 && e.x.run.Checker.Farkas(e.Point()) != nil {
		step.Farkas = e.Point()
		return true
	}
	if e.diagnosed || !doubtful {
		return false
	}
	e.diagnosed = true
	if m.Constraints() > 0 {
		p, proven := e.subsolve(e.leastViolation(), e.x.run.Checker.NarrowFarkas, func(u []float64) bool {
			return simd.MaxAbs(u[m.N:]) == 0 && e.x.run.Checker.Feasible(u[:m.N])
		})
		if step.Nearest = p; p != nil {
			p.U = p.U[:m.N]
		}
		if proven && !e.x.run.Checker.Feasible(p.U) {
			return true
		}
	}
	for _, problem := range e.rayProblems() {
		ray, vanishes := func(p *model.Point) []float64 { return e.x.run.Checker.Ray(p.U) }, func(u []float64) bool { return simd.MaxAbs(u) == 0 }
		if p, proven := e.subsolve(problem, ray, vanishes); proven {
			step.Ray = p.U
			return true
		}
	}
	return false
}

// subsolve returns the first of a problem's candidates that gives a certificate, or else
// the last, if there was any. It stops at a candidate which shows that there is none.
func (e *engine) subsolve(d model.Data, certificate func(*model.Point) []float64, none func(u []float64) bool) (p *model.Point, proven bool) {
	m, err := model.New(d)
	if err != nil {
		return nil, false
	}
	sub, run := &engine{model: m, auxiliary: true}, e.x.run.Sub(check.New(m))
	err = sub.Start(run, m.NewPoint())
	for failures := 0; err == nil && failures < subsolvePatience && run.Iterations < mostIterations; run.Iterations++ {
		var step driver.Step
		if step, err = sub.Iterate(run); step.Candidate != nil || step.Setback {
			failures++
		}
		if step.Candidate == nil {
			continue
		}
		p = step.Candidate
		if proven = certificate(p) != nil; proven || none(p.U) {
			break
		}
	}
	return p, proven
}

// leastViolation returns the linear programme that gives each constraint a slack, and
// minimises the sum of their sizes. Its multipliers are a certificate of infeasibility,
// unless the slacks vanish.
func (e *engine) leastViolation() model.Data {
	m, k, d := e.model, e.x.k, e.model.Data
	n := m.N + m.Constraints()
	flat, _ := linalg.NewDiagonal(make([]float64, n)) // Any length will do.
	d.Loss, d.Linear, d.L1, d.L2 = &loss.Quadratic{Q: flat}, make([]float64, n), make([]float64, m.N), make([]float64, len(m.L2))
	d.Lower, d.Upper = slices.Clone(k.lower[:m.N]), slices.Clone(k.upper[:m.N])
	for _, size := range e.x.scales.typical[k.a.first:] {
		d.L1, d.Lower, d.Upper = append(d.L1, 1/size), append(d.Lower, math.Inf(-1)), append(d.Upper, math.Inf(1))
	}
	d.B, d.GLower, d.GUpper = k.a.of(k.lower), k.g.of(k.lower), k.g.of(k.upper)
	slack := func(b *block) int { return m.N + b.first - k.a.first }
	d.D, d.A, d.G = k.d.widen(n, n), k.a.widen(n, slack(&k.a)), k.g.widen(n, slack(&k.g))
	d.Budgets.Abs, d.Budgets.Linear = widen(m.Budgets.Abs, n, n), widen(m.Budgets.Linear, n, slack(&k.b))
	return d
}

// rayProblems returns problems whose solutions, unless they vanish, are directions of
// endless descent. Each minimises ½‖d‖² plus the objective's slope far along d, among
// the directions that keep a point feasible and along which f grows no faster than a line.
func (e *engine) rayProblems() []model.Data {
	m, d, metric := e.model, e.model.Data, make([]float64, e.model.N)
	for j := range metric {
		metric[j] = e.x.scales.objective / square(e.x.scales.typical[j])
	}
	q, _ := linalg.NewDiagonal(metric) // Any length will do.
	d.Loss = &loss.Quadratic{Q: q}
	d.Lower, d.Upper, d.GLower, d.GUpper = model.Cone(m.Lower), model.Cone(m.Upper), model.Cone(m.GLower), model.Cone(m.GUpper)
	d.Budgets.Limit, d.B = model.Cone(m.Budgets.Limit), model.Cone(m.B)
	f, sloped := m.Samples(), simd.MaxAbs(m.Linear) > 0
	if quadratic, ok := m.Loss.(*loss.Quadratic); ok && sloped {
		d.A, d.B = model.Stack(m.A, quadratic.Q), make([]float64, len(m.B)+m.N)
		return []model.Data{d}
	}
	if f == nil {
		return nil
	}
	if f.Ridge != nil && d.Lower == nil {
		d.Lower, d.Upper = slices.Repeat([]float64{math.Inf(-1)}, m.N), slices.Repeat([]float64{math.Inf(1)}, m.N)
	}
	for j, ridge := range f.Ridge {
		if ridge > 0 {
			d.Lower[j], d.Upper[j] = 0, 0
		}
	}
	var problems []model.Data
	if f.Fades {
		// Where no sample's loss rises, a small reward brings out the directions in which some falls.
		separating := withTails(d, f, func(i int, tail loss.Tail) float64 {
			if tail.Falls {
				return -reward * f.Weight(i) / 2
			} else if tail.Slope > 0 {
				return math.Inf(1)
			}
			return 0
		})
		separating.Loss = &loss.Quadratic{Q: q, Scale: reward}
		problems = append(problems, separating)
	}
	if sloped {
		problems = append(problems, withTails(d, f, func(_ int, tail loss.Tail) float64 { return tail.Slope }))
	}
	return problems
}

// withTails adds to d a cost l·max(-t, 0) + r·max(t, 0) for each entry t of Xd. The slopes l and r
// come from that sample's tails. An infinite one is a constraint on the sign of t.
func withTails(d model.Data, f *model.Samples, slope func(i int, tail loss.Tail) float64) model.Data {
	n, x := len(f.Y), f.Design()
	lower, upper, kinks, slopes := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		l, r := slope(i, f.Tail(i, -1)), slope(i, f.Tail(i, 1))
		switch left, right := simd.IsFinite(l), simd.IsFinite(r); {
		case left && right:
			lower[i], upper[i], kinks[i], slopes[i] = math.Inf(-1), math.Inf(1), (r+l)/2, (r-l)/2
		case left:
			lower[i], slopes[i] = math.Inf(-1), -l
		case right:
			upper[i], slopes[i] = math.Inf(1), r
		}
	}
	if slices.Contains(lower, 0) || slices.Contains(upper, 0) {
		d.G, d.GLower, d.GUpper = model.Stack(d.G, x), slices.Concat(d.GLower, lower), slices.Concat(d.GUpper, upper)
	}
	if simd.MaxAbs(kinks) > 0 {
		d.D, d.L2 = model.Stack(d.D, x), slices.Concat(d.L2, kinks)
	}
	linear := make([]float64, len(d.Linear))
	x.ApplyT(linear, slopes)
	d.Linear = floats.AddTo(linear, linear, d.Linear)
	return d
}
