package trend_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func long() bool { return os.Getenv("SBSA_LONG") != "" }

var shapes = []struct {
	name string
	at   func(t float64) float64 // on [0, 1]
}{
	{"sine", func(t float64) float64 { return math.Sin(12 * t) }},
	{"broken line", func(t float64) float64 { return math.Abs(t-0.25) + math.Abs(t-0.43) - 3*math.Abs(t-0.72) }},
	{"chirp", func(t float64) float64 { return math.Sqrt(t) * math.Sin(2/(t+0.05)) }},
	{"steps", func(t float64) float64 { return math.Floor(3.5 * t) }},
	{"exponential", func(t float64) float64 { return math.Exp(5*t) / 100 }},
	{"line", func(t float64) float64 { return 0.1 + t }},
}

// even returns a shape under noise, on even positions.
func even(shape, n, order int, noise, tau float64) trend {
	p := trend{order: order, x: floats.Span(make([]float64, n), 0, float64(n-1)), tau: slices.Repeat([]float64{tau}, n-order)}
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	for _, x := range p.x {
		p.y = append(p.y, shapes[shape].at(x/float64(n))+noise*rng.NormFloat64())
	}
	return p
}

// draw returns a problem of at most n samples, in any units, with its description.
func draw(seed, most int) (trend, string) {
	rng := rand.New(rand.NewPCG(uint64(seed), 14))
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	order, shape, noise := 2+rng.IntN(3), rng.IntN(len(shapes)), []float64{0, 1e-6, 0.01, 0.1, 1}[rng.IntN(5)]
	n := order + int(between(1, float64(most)))
	p := trend{order: order, x: make([]float64, n), y: make([]float64, n), tau: make([]float64, n-order)}

	spacing, weighting, step := rng.IntN(4), rng.IntN(5), between(1e-6, 1e6)
	for i := 1; i < n; i++ {
		gap := []float64{1, step * (0.5 + rng.Float64()), step * (1e-3 + rng.ExpFloat64()), 1}[spacing]
		if spacing == 3 && rng.IntN(20) == 0 {
			gap += float64(rng.IntN(200))
		}
		p.x[i] = p.x[i-1] + gap
	}
	unit, offset, heavy := between(1e-9, 1e9), float64(rng.IntN(3)/2)*between(1, 1e5), 1.0
	for i, x := range p.x {
		p.y[i] = unit * (offset + shapes[shape].at(x/p.x[n-1]) + noise*rng.NormFloat64())
	}
	if weighting > 1 {
		heavy = between(1e-6, 1e6)
		p.w = slices.Repeat([]float64{heavy}, n)
		gapFrom := rng.IntN(n)
		for i := range p.w {
			if weighting == 2 {
				p.w[i] *= between(1e-2, 1e2)
			} else if n > 30 && (weighting == 3 && rng.IntN(4) == 0 || weighting == 4 && (i+gapFrom)%n < n/5) {
				p.w[i] = 0
			}
		}
	}
	// The largest useful penalty is below n^order/10, in the units of the problem.
	size := between(1e-3, math.Pow(float64(n), float64(order)))
	tau, rows := size*unit*heavy*math.Pow(p.x[n-1]/float64(n), float64(order-1)), rng.IntN(8)
	for j := range p.tau {
		if p.tau[j] = tau; rows == 0 {
			p.tau[j] *= between(0.5, 2)
		} else if rows == 1 && weighting < 3 && rng.IntN(50) == 0 {
			p.tau[j] = 0
		}
	}
	return p, fmt.Sprintf("seed %d: %s of %d, order %d, noise %g, offset %.0g, τ %.1g, spacing %d, weighting %d, rows %d",
		seed, shapes[shape].name, n, order, noise, offset, size, spacing, weighting, rows)
}

func (p trend) problem() bregman.Problem {
	return bregman.Problem{
		F: &loss.LeastSquares{Y: p.y, Weights: p.w}, D: must(linalg.NewDividedDifference(p.x, p.order)),
		Tau2: 1, Weights2: p.tau,
	}
}

func solve(t *testing.T, name string, problem bregman.Problem) *bregman.Result {
	t.Helper()
	res, err := bregman.Solve(t.Context(), problem, nil)
	if err != nil || res.Engine != "trend" {
		t.Errorf("%s: %v on engine %s, after %v %v", name, err, res.Engine, res.Declined[2:], res.Handovers)
		return nil
	}
	return res
}

// verify holds a result against the exact minimiser over its face, and that one's gap.
func (p trend) verify(t *testing.T, name string, res *bregman.Result) {
	t.Helper()
	if res == nil {
		return
	}
	p.y = slices.Clone(p.y)
	for i, w := range p.w {
		if w == 0 { // The face may leave such an entry free, and then it stays where it is.
			p.y[i] = res.U[i]
		}
	}
	exact, rounding, distance := p.solveFace(res.Z), 0.0, 0.0
	for i, y := range p.y {
		w := 1.0
		if p.w != nil {
			w = p.w[i]
		}
		rounding += w * y * y * 1e-30
		distance += w * (res.U[i] - exact.u[i]) * (res.U[i] - exact.u[i]) / 2
	}
	allowed := 1e-9*exact.objective + rounding
	if off := math.Abs(res.Objective - exact.objective); !(max(exact.gap, off, distance) <= allowed) {
		t.Errorf("%s: the gap is %.2g, the objective off by %.2g and u by %.2g, where %.2g is allowed", name, exact.gap, off, distance, allowed)
	}
}

func TestRandomProblems(t *testing.T) {
	count, most := 100, 500
	if long() {
		count, most = 1500, 5000
	}
	for seed := range count {
		p, name := draw(seed, most)
		p.verify(t, name, solve(t, name, p.problem()))
	}
}

// The penalties run from thousands of knots to far beyond the last knot.
func TestEveryPenalty(t *testing.T) {
	n, factor := 20_000, 1e6
	if long() {
		factor = 10
	}
	for order := 2; order <= 4; order++ {
		for shape := range 2 {
			for _, noise := range []float64{0, 0.1} {
				knots := -1
				for tau := 100.0; knots != 0; tau *= factor {
					p, name := even(shape, n, order, noise, tau), fmt.Sprintf("%s, order %d, noise %g, τ %g", shapes[shape].name, order, noise, tau)
					res := solve(t, name, p.problem())
					if res == nil {
						break
					}
					knots = floats.Count(func(z float64) bool { return math.Abs(z) == tau }, res.Z)
					if long() && math.Mod(math.Log10(tau)+0.1, 4) < 0.5 || order == 3 && shape == 0 && noise > 0 && tau == 1e8 {
						p.verify(t, name, res)
					}
				}
			}
		}
		p := even(0, 300, order, 0.1, 1e100)
		p.verify(t, "a vast penalty", solve(t, "a vast penalty", p.problem()))
	}
}

// hidden conceals an operator's type.
type hidden struct{ linalg.Operator }

func TestStorageDoesNotMatter(t *testing.T) {
	for seed := range 12 {
		p, name := draw(seed, 150)
		if slices.Contains(p.w, 0) {
			continue
		}
		plain := p.problem()
		want, m, n := solve(t, name, plain), len(p.tau), len(p.y)
		// The same problem as a quadratic, with D dense and its rows scaled and negated.
		entries, weights, h, c, constant := make([]float64, m*n), slices.Clone(p.tau), make([]float64, n), make([]float64, n), 0.0
		for j := range m {
			scale := math.Pow(-7, float64(j%9))
			_, row := linalg.ToCSR(plain.D).Row(j)
			floats.ScaleTo(entries[j*n+j:][:len(row)], scale, row)
			weights[j] /= math.Abs(scale)
		}
		for i, y := range p.y {
			if h[i] = 1; p.w != nil {
				h[i] = p.w[i]
			}
			c[i], constant = -h[i]*y, constant+h[i]*y*y/2
		}
		quadratic := bregman.Problem{
			F: &loss.Quadratic{Q: must(linalg.NewDiagonal(h))}, Linear: c,
			D: must(linalg.NewDense(mat.NewDense(m, n, entries))), Tau2: 1, Weights2: weights,
		}
		plain.D = hidden{plain.D}
		for k, other := range []bregman.Problem{plain, quadratic} {
			got := solve(t, name, other)
			if got == nil || want == nil {
				continue
			}
			objective := got.Objective + float64(k)*constant
			if floats.Distance(got.U, want.U, 2) > 1e-9*floats.Norm(p.y, 2) || math.Abs(objective-want.Objective) > 1e-9*want.Objective+1e-14*constant {
				t.Errorf("%s: form %d has the objective %v, want %v", name, k, objective, want.Objective)
			}
		}
	}
}

func TestSaysWhyItDeclines(t *testing.T) {
	const n = 40
	ones := slices.Repeat([]float64{1}, n)
	for reason, change := range map[string]func(*bregman.Problem){
		"τ1 is not zero":        func(p *bregman.Problem) { p.Tau1 = 0.1 },
		"constraints or bounds": func(p *bregman.Problem) { p.Upper = ones },
		"order 2 to 4":          func(p *bregman.Problem) { p.D, p.Weights2 = must(linalg.NewHigherDifference(n, 5)), nil },
		"weighted distance":     func(p *bregman.Problem) { p.F = &loss.Logistic{Y: ones} },
		"fewer than 3 samples":  func(p *bregman.Problem) { p.F = &loss.LeastSquares{Y: ones, Weights: make([]float64, n)} },
	} {
		p := even(0, n, 3, 0.1, 1).problem()
		change(&p)
		res, _ := bregman.Solve(t.Context(), p, &bregman.Settings{MaxIterations: 1})
		if !slices.ContainsFunc(res.Declined, func(d bregman.EngineNote) bool { return d.Engine == "trend" && strings.Contains(d.Reason, reason) }) {
			t.Errorf("no %q in %v", reason, res.Declined)
		}
	}
}

func TestSolverFollowsItsSetters(t *testing.T) {
	p := even(0, 400, 3, 0.1, 1)
	problem := p.problem()
	solver := must(bregman.NewSolver(problem, nil))
	for k, step := range []struct{ tau1, tau2, linear float64 }{
		{0, 1e4, 0}, {0, 5e3, 0}, {0, 0, 0}, {0, 1e3, 0}, {0, 1e3, 0.5}, {0, 1e3, -1}, {0.1, 10, 0}, {0, 0.1, 0}, {0, 1e9, 0},
	} {
		problem.Tau1, problem.Tau2, problem.Linear = step.tau1, step.tau2, floats.ScaleTo(make([]float64, len(p.y)), step.linear, p.y)
		if err := errors.Join(solver.SetTau(step.tau1, step.tau2), solver.SetLinear(problem.Linear)); err != nil {
			t.Fatal(err)
		}
		got, want := must(solver.Solve(t.Context())), must(bregman.Solve(t.Context(), problem, nil))
		if !floats.EqualApprox(got.U, want.U, 1e-7) || (got.Engine == "trend") != (step.tau1 == 0) {
			t.Errorf("step %d on %s: the objective is %v, want %v", k, got.Engine, got.Objective, want.Objective)
		}
	}
}

// An unfinished solve reports a spline's objective, not that of its rounding errors.
func TestUnfinishedSolves(t *testing.T) {
	problem := even(0, 20_000, 4, 0.1, 1e12).problem()
	want := solve(t, "in full", problem)
	watched := must(bregman.Solve(t.Context(), problem, &bregman.Settings{Progress: func(bregman.Progress) {}}))
	if !slices.Equal(watched.U, want.U) {
		t.Error("Progress changes the result")
	}
	res, err := bregman.Solve(t.Context(), problem, &bregman.Settings{MaxIterations: want.Iterations / 2})
	if excess := res.Objective - want.Objective; !errors.Is(err, bregman.ErrIterationLimit) || excess < 0 || excess > res.Residuals.Gap {
		t.Errorf("%v, with an objective %v too high and a gap of %v", err, excess, res.Residuals.Gap)
	}
	ctx, cancel := context.WithCancel(t.Context())
	res, err = bregman.Solve(ctx, problem, &bregman.Settings{Progress: func(bregman.Progress) { cancel() }})
	if !errors.Is(err, context.Canceled) || res.Iterations >= want.Iterations {
		t.Errorf("%v after %d iterations", err, res.Iterations)
	}
}

// The windows leave little for the iterations over the whole series to do, whether knots
// are crowded, as in the noisier third, or not.
func TestWindowsGuessTheKnots(t *testing.T) {
	const n = 70_000
	for order, tau := range map[int]float64{2: 3, 3: 200, 4: 1e4} {
		p := even(0, n, order, 0.1, tau)
		p.w = slices.Repeat([]float64{1}, n)
		for i := range p.y {
			if p.x[i] += 0.4 * math.Sin(float64(i)); i < n/3 {
				p.y[i] *= 100
			}
			if i%11 == 0 {
				p.w[i] = 0
			}
		}
		if res := solve(t, "windows", p.problem()); res != nil && res.Iterations > 5 {
			t.Errorf("order %d takes %d iterations", order, res.Iterations)
		}
	}
}

func TestInteriorPointsGuessCrowdedKnots(t *testing.T) {
	for order := 2; order <= 4; order++ {
		p := even(0, 9000, order, 0.1, 0.1)
		for i := range p.x {
			p.x[i] += 0.4 * math.Sin(float64(i))
		}
		// The active-set method alone minimises over 60 to 300 faces.
		if res := solve(t, "crowded", p.problem()); res != nil && (res.Accelerations > 15 || res.InnerIterations > 50) {
			t.Errorf("order %d takes %+v", order, res.Counts)
		}
	}
}

// A vast sample, such as a code for no value, leaves the objective blind to all the others.
func TestAnOutlierExcusesNoErrorElsewhere(t *testing.T) {
	for order := 2; order <= 4; order++ {
		p := even(0, 600, order, 0.1, 30)
		p.y[300] = 1e6 // already beyond what the penalty can pull down
		want := solve(t, "a large outlier", p.problem())
		for _, p.y[300] = range []float64{1e12, 1e20, 1e37} {
			got, err := bregman.Solve(t.Context(), p.problem(), nil)
			if errors.Is(err, bregman.ErrStalled) && p.y[300] > 1e32 {
				continue // beyond double-double
			}
			if err != nil || want == nil || !floats.EqualApprox(got.U[:290], want.U[:290], 1e-9) {
				t.Errorf("order %d, outlier %g: %v, and u is off by %g", order, p.y[300], err, floats.Distance(got.U[:290], want.U[:290], math.Inf(1)))
			}
		}
	}
}
