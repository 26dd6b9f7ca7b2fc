package regression_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// blocks returns noisy steps.
func denoising(d linalg.Operator) bregman.Problem {
	_, n := d.Dims()
	return bregman.Problem{F: &loss.LeastSquares{Y: oracle.Steps(n, 0.5)}, D: d, Tau1: 0.1, Tau2: 0.3}
}

func sampled(d linalg.Operator, samples int, logistic bool) bregman.Problem {
	_, n := d.Dims()
	r := rand.New(rand.NewPCG(2, 2))
	x, y, truth := mat.NewDense(samples, n, nil), make([]float64, samples), oracle.Steps(n, 0)
	for i := range y {
		for j := range n {
			x.Set(i, j, r.NormFloat64())
		}
		if y[i] = floats.Dot(x.RawRowView(i), truth) / 20; logistic {
			y[i] = math.Copysign(1, y[i])
		}
	}
	p := bregman.Problem{F: &loss.LeastSquares{X: must(linalg.NewDense(x)), Y: y}, D: d, Tau1: 0.5, Tau2: 1}
	if logistic {
		p.F = &loss.Logistic{X: must(linalg.NewDense(x)), Y: y}
	}
	return p
}

// opaque hides the entries of an operator.
type opaque struct{ linalg.Operator }

func examples() []oracle.Case {
	chain, image := must(linalg.NewDifference(400, 1)), must(linalg.NewGrid([]int{40, 50}, nil))
	gaps := must(linalg.NewGraph(6, []linalg.Edge{{From: 4, To: 3, Weight: 2}, {From: 1, To: 2, Weight: 0}, {From: 0, To: 1, Weight: -0.5}}))
	repeated := must(linalg.NewGraph(4, []linalg.Edge{{From: 0, To: 1, Weight: 1}, {From: 1, To: 0, Weight: 3}}))
	free, zeroSum := sampled(chain, 30, false), denoising(image)
	f := free.F.(*loss.LeastSquares)
	f.X = opaque{f.X}
	zeroSum.A, zeroSum.B = must(linalg.NewDense(mat.NewDense(1, 2000, slices.Repeat([]float64{1}, 2000)))), []float64{0}
	boxed := sampled(image, 30, false)
	boxed.A, boxed.B = zeroSum.A, []float64{1}
	boxed.Lower, boxed.Upper = slices.Repeat([]float64{-0.02}, 2000), slices.Repeat([]float64{0.03}, 2000)
	return []oracle.Case{
		{Name: "chain", Problem: denoising(chain)},
		{Name: "chain with gaps", Problem: denoising(gaps)},
		{Name: "repeated edge", Problem: denoising(repeated)},
		{Name: "thin grid", Problem: denoising(must(linalg.NewGrid([]int{1, 30, 1}, nil)))},
		{Name: "image", Problem: denoising(image)},
		{Name: "volume", Problem: denoising(must(linalg.NewGrid([]int{7, 1, 8, 9}, nil)))},
		{Name: "islands", Problem: denoising(oracle.Islands())},
		{Name: "image with a sum", Problem: zeroSum},
		{Name: "wide", Problem: sampled(chain, 30, false)},
		{Name: "matrix-free", Problem: free},
		{Name: "coarse, with a sum and bounds", Problem: boxed},
		{Name: "logistic islands", Problem: sampled(oracle.Islands(), 40, true)},
	}
}

func TestEnginesTakeTheirStructures(t *testing.T) {
	for _, c := range examples() {
		if _, err := solveAlone(t, c, either); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
	for name, d := range map[string]linalg.Operator{
		"second differences": must(linalg.NewHigherDifference(50, 2)),
		"sums":               must(linalg.NewTriplets(1, 50, []int{0, 0}, []int{0, 1}, []float64{1, 1})),
		"matrix-free":        opaque{must(linalg.NewDifference(50, 1))},
	} {
		if _, err := either(modelOf(t, denoising(d))); err == nil {
			t.Errorf("%s were taken for a graph", name)
		}
	}
}

func TestConcurrentWorkersDoNotChangeTheBits(t *testing.T) {
	for _, c := range examples() {
		one := must(bregman.Solve(t.Context(), c.Problem, &bregman.Settings{Threads: 1}))
		many := must(bregman.Solve(t.Context(), c.Problem, &bregman.Settings{Threads: 4}))
		if !slices.Equal(one.U, many.U) || !slices.Equal(one.Z, many.Z) {
			t.Errorf("%s: the results differ", c.Name)
		}
	}
}

func TestResolvesAreRightAndCheaper(t *testing.T) {
	var warmWork, coldWork int
	for _, c := range examples() {
		p := c.Problem
		solver := must(bregman.NewSolver(p, nil))
		must(solver.Solve(t.Context()))
		for _, factors := range [][2]float64{{0.9, 0.9}, {1, 0.9}, {0.9, 1}, {0, 1}} {
			p.Tau1, p.Tau2 = p.Tau1*factors[0], p.Tau2*factors[1]
			if err := solver.SetTau(p.Tau1, p.Tau2); err != nil {
				t.Fatal(err)
			}
			warm := must(solver.Solve(t.Context()))
			if err := oracle.Check(p, warm); err != nil {
				t.Errorf("%s, τ = %g, %g: %v", c.Name, p.Tau1, p.Tau2, err)
			}
			if p.Tau1 > 0 {
				warmWork += warm.Accelerations
				coldWork += must(bregman.Solve(t.Context(), p, nil)).Accelerations
			}
		}
	}
	if 2*warmWork > coldWork {
		t.Errorf("%d faces when warm, %d when cold", warmWork, coldWork)
	}
}

func TestScaleChangesNeitherAnswerNorWork(t *testing.T) {
	base := sampled(oracle.Islands(), 40, false)
	want := must(bregman.Solve(t.Context(), base, nil))
	for _, scale := range []float64{1e-8, 1e8} {
		p, f := base, *base.F.(*loss.LeastSquares)
		f.Weights = slices.Repeat([]float64{scale}, len(f.Y))
		p.F, p.Tau1, p.Tau2 = &f, scale*p.Tau1, scale*p.Tau2
		got := must(bregman.Solve(t.Context(), p, nil))
		if !floats.EqualApprox(got.U, want.U, 1e-9) || got.Iterations > want.Iterations+1 {
			t.Errorf("scale %g: %d iterations against %d, or another answer", scale, got.Iterations, want.Iterations)
		}
	}
}

func TestIterationsDoNotAllocate(t *testing.T) {
	for _, c := range examples() {
		m := modelOf(t, c.Problem)
		d, cold, p := driver.Driver{Engines: []driver.Engine{must(either(m))}}, m.NewPoint(), m.NewPoint()
		checker := check.New(m)
		d.Solve(driver.NewRun(t.Context(), checker, nil), p)
		allocations := testing.AllocsPerRun(1, func() {
			p.Set(cold)
			if err := d.Solve(driver.NewRun(t.Context(), checker, nil), p).Err; err != nil {
				t.Error(err)
			}
		})
		if allocations > 8 { // the run, its report and its best point
			t.Errorf("%s: %g allocations in a solve", c.Name, allocations)
		}
	}
}

func TestCanceledSolveCanBeResumed(t *testing.T) {
	p := sampled(oracle.Islands(), 40, true)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	solver := must(bregman.NewSolver(p, &bregman.Settings{Progress: func(s bregman.Progress) {
		if s.Iterations == 3 {
			cancel()
		}
	}}))
	res, err := solver.Solve(ctx)
	if start, _ := oracle.Objective(p, make([]float64, len(res.U))); !errors.Is(err, context.Canceled) || !(res.Objective < start) {
		t.Fatalf("error %v, objective %g from %g", err, res.Objective, start)
	}
	if err := oracle.Check(p, must(solver.Solve(t.Context()))); err != nil {
		t.Error(err)
	}
}

func TestNoSolutionIsLeftToTheGeneralEngine(t *testing.T) {
	chain := must(linalg.NewDifference(100, 1))
	unbounded, infeasible := sampled(chain, 10, false), sampled(chain, 10, false)
	unbounded.Linear = oracle.Steps(100, 50)
	infeasible.A, infeasible.B = must(linalg.NewTriplets(1, 100, []int{0, 0}, []int{3, 9}, []float64{1, 1})), []float64{-1}
	infeasible.Lower = make([]float64, 100)
	if _, err := bregman.Solve(t.Context(), unbounded, nil); !errors.Is(err, bregman.ErrUnbounded) {
		t.Errorf("unbounded: %v", err)
	}
	if _, err := bregman.Solve(t.Context(), infeasible, nil); !errors.Is(err, bregman.ErrInfeasible) {
		t.Errorf("infeasible: %v", err)
	}
}
