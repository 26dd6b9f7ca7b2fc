package bregman_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
	"github.com/sbsa/sbsa/portfolio"
)

func TestGeneralEngineSolvesPortfolios(t *testing.T) {
	for _, window := range []int{12, 60} { // low-rank blocks, then dense ones
		m, err := market.Config{Assets: 30, Factors: 4, Seed: 1}.Estimate(12, window, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, tau := range []float64{0, 1e-6, 1e-3, 1e-1} {
			p, err := portfolio.Model{Market: m, Tau1: tau, Tau2: tau, LongOnly: tau == 1e-3}.Problem()
			if err != nil {
				t.Fatal(err)
			}
			byGeneral.certified(t, fmt.Sprintf("window %d, τ %g", window, tau), p)
		}
	}
}

func TestGeneralEngineSolvesTheReferencePortfolios(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	cases, err := folder.Cases()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		if c.Assets > 100 && os.Getenv("SBSA_LONG") != "1" {
			continue
		}
		m, err := folder.Model(c)
		if err != nil {
			t.Fatal(err)
		}
		p, err := m.Problem()
		if err != nil {
			t.Fatal(err)
		}
		if res := byGeneral.certified(t, c.Name, p); math.Abs(res.Objective/c.Objective-1) > 1e-8 {
			t.Errorf("%s: objective %v, want %v", c.Name, res.Objective, c.Objective)
		}
	}
}

// reflected is H·M, for the reflection H in the plane Σx = 0. Its rows are dense.
type reflected struct {
	linalg.Operator
	work []float64
}

func reflectInPlace(x []float64) { floats.AddConst(-2*floats.Sum(x)/float64(len(x)), x) }

func (h reflected) Apply(dst, x []float64) { h.Operator.Apply(dst, x); reflectInPlace(dst) }
func (h reflected) ApplyT(dst, x []float64) {
	copy(h.work, x)
	reflectInPlace(h.work)
	h.Operator.ApplyT(dst, h.work)
}

func withDenseRows(op linalg.Operator) linalg.Operator {
	rows, _ := op.Dims()
	return reflected{op, make([]float64, rows)}
}

// These are too large to probe column by column. The first is found to be sparse,
// and the others reach conjugate gradients.
func TestGeneralEngineTakesLargeMatrixFreeProblems(t *testing.T) {
	const n = 4500
	sparse := oracle.Plant(1, oracle.Spec{N: n, F: "sparse", D: "graph", A: "sum", MatrixFree: true}).Problem
	denseX := oracle.Plant(2, oracle.Spec{N: n, F: "denoising", D: "chain", A: "sum", Bounds: true}).Problem
	denseD := denseX
	weights, _ := linalg.NewDiagonal(slices.Repeat([]float64{1, 2, 0.5}, n/3))
	denseX.F = &loss.LeastSquares{X: withDenseRows(weights), Y: denseX.Linear}
	denseD.D = withDenseRows(weights)
	denseX.Tau2, denseD.Tau2 = 0.3, 0.3
	for name, p := range map[string]bregman.Problem{"sparse": sparse, "dense X": denseX, "dense D": denseD} {
		byGeneral.certified(t, name, p)
	}
}

// entropyOnSimplex is Σ uᵢ log uᵢ + cᵀu with Σu = 1 and u ≥ 0. Its gradient is not
// finite at the cold start or beyond the bounds, and its solution is softmax(-c).
func entropyOnSimplex(n int) (p bregman.Problem, want []float64) {
	p.F = &loss.Func{
		N: n,
		Value: func(u []float64) (sum float64) {
			for _, v := range u {
				sum += v * math.Log(v)
			}
			return sum
		},
		Gradient: func(grad, u []float64) {
			for i, v := range u {
				grad[i] = math.Log(v) + 1
			}
		},
	}
	var total float64
	columns := make([]int, n)
	for i := range n {
		columns[i], p.Linear = i, append(p.Linear, 3*math.Sin(float64(i)))
		total += math.Exp(-p.Linear[i])
	}
	for _, c := range p.Linear {
		want = append(want, math.Exp(-c)/total)
	}
	p.A, _ = linalg.NewTriplets(1, n, make([]int, n), columns, slices.Repeat([]float64{1}, n))
	p.B, p.Lower = []float64{1}, make([]float64, n)
	return p, want
}

func TestAFunctionWithADomainAndNoHessian(t *testing.T) {
	for _, n := range []int{5, 100, 2000} {
		p, want := entropyOnSimplex(n)
		for _, r := range bothRoutes {
			for i, v := range r.certified(t, fmt.Sprint(n, " unknowns"), p).U {
				if math.Abs(v/want[i]-1) > 1e-7 {
					t.Fatalf("%s, %d unknowns: u[%d] = %g, want %g", r.name, n, i, v, want[i])
				}
			}
		}
	}
}

func TestGeneralEngineResolvesWarm(t *testing.T) {
	warm, cold := 0, 0
	for seed := range uint64(40) {
		spec := oracle.RandomSpec(seed, 60)
		spec.F, spec.Bounds = []string{"tall", "wide", "dense", "low-rank"}[seed%4], false
		c := oracle.Plant(seed, spec)
		p := c.Problem
		p.Linear = nil
		solver, err := bregman.NewGeneralSolver(p, nil)
		if err != nil {
			t.Fatal(err)
		}
		for step := range 6 {
			p.Tau1, p.Tau2, p.B = 0.9*p.Tau1, 0.9*p.Tau2, slices.Clone(p.B)
			for i := range p.B {
				p.B[i] *= 1 + 0.1*float64(step%2)
			}
			if err := errors.Join(solver.SetTau(p.Tau1, p.Tau2), solver.SetB(p.B)); err != nil {
				t.Fatal(err)
			}
			res, err := solver.Solve(t.Context())
			if fault := oracle.Check(p, res); fault != nil {
				t.Fatalf("%s, step %d: %v; %v", c.Name, step, err, fault)
			}
			if step > 0 {
				warm, cold = warm+res.Factorizations, cold+byGeneral.certified(t, c.Name, p).Factorizations
			}
		}
	}
	if 3*warm > 2*cold {
		t.Errorf("%d factorisations warm, %d cold", warm, cold)
	}
}

func TestGeneralEngineResolvesWarmUnderNewLimits(t *testing.T) {
	warm, cold := 0, 0
	for seed := range uint64(40) {
		spec := oracle.RandomSpec(seed, 40)
		spec.F, spec.Limits = []string{"tall", "denoising"}[seed%2], true
		c := oracle.Plant(seed, spec)
		p := c.Problem
		p.Linear, p.Budgets = nil, slices.Clone(p.Budgets)
		solver := ok(bregman.NewGeneralSolver(p, nil))
		for step := range 4 {
			var limits []float64
			for k := range p.Budgets {
				p.Budgets[k].Limit += 0.02 * math.Abs(p.Budgets[k].Limit)
				limits = append(limits, p.Budgets[k].Limit)
			}
			p.GUpper = slices.Clone(p.GUpper)
			floats.AddConst(0.02, p.GUpper)
			if err := errors.Join(solver.SetBudgetLimits(limits), solver.SetInequalities(p.GLower, p.GUpper)); err != nil {
				t.Fatal(err)
			}
			res, err := solver.Solve(t.Context())
			if fault := oracle.Check(p, res); fault != nil {
				t.Fatalf("%s, step %d: %v; %v", c.Name, step, err, fault)
			}
			if step > 0 {
				warm, cold = warm+res.Factorizations, cold+byGeneral.certified(t, c.Name, p).Factorizations
			}
		}
	}
	if 2*warm > cold {
		t.Errorf("%d factorisations warm, %d cold", warm, cold)
	}
}

func TestGeneralEngineSolvesPlansUnderLimits(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for _, c := range ok(folder.LimitCases()) {
		if c.Assets > 100 {
			continue
		}
		if res := byGeneral.certified(t, c.Name, ok(ok(folder.Model(c)).Problem())); math.Abs(res.Objective/c.Objective-1) > 1e-8 {
			t.Errorf("%s: objective %v, want %v", c.Name, res.Objective, c.Objective)
		}
	}
}

// The powers of a small t are far below rounding, and must not set the sizes.
func TestAPolynomialAboveAFunction(t *testing.T) {
	const n, points = 20, 500
	var entries, weights, lower []float64
	for j := range n {
		weights = append(weights, 1/float64(j+1))
	}
	for i := range points {
		at := float64(i) / points
		for j := range n {
			entries = append(entries, math.Pow(at, float64(j)))
		}
		lower = append(lower, math.Tan(at))
	}
	byGeneral.certified(t, "tangent", bregman.Problem{F: diagonalQ(weights...), Linear: weights, G: denseRows(n, entries...), GLower: lower})
}

func TestGeneralEngineAllocatesNothingPerIteration(t *testing.T) {
	for _, f := range []string{"dense", "wide", "logistic"} {
		p := oracle.Plant(1, oracle.Spec{N: 60, F: f, D: "trend", A: "dense", Bounds: true}).Problem
		count := func(limit int) float64 {
			return testing.AllocsPerRun(3, func() {
				_, err := byGeneral.solve(t.Context(), p, &bregman.Settings{MaxIterations: limit, Threads: 1})
				if !errors.Is(err, bregman.ErrIterationLimit) {
					t.Fatalf("%s, limit %d: %v", f, limit, err)
				}
			})
		}
		// A later iteration may lengthen the Krylov basis, by two vectors and their lists.
		if few, more := count(1), count(3); more > few+4 {
			t.Errorf("%s: %v allocations in one iteration, %v in three", f, few, more)
		}
	}
}

// tripwire calls a function before each product.
type tripwire struct {
	linalg.Operator
	trip func()
}

func (w tripwire) Apply(dst, x []float64)  { w.trip(); w.Operator.Apply(dst, x) }
func (w tripwire) ApplyT(dst, x []float64) { w.trip(); w.Operator.ApplyT(dst, x) }

// Cancellation is counted in products, not timed. The solver must then still work.
func TestGeneralEngineStopsAnywhereAndGoesOn(t *testing.T) {
	c := oracle.Plant(2, oracle.Spec{N: 80, F: "logistic", D: "trend", A: "sum"})
	for _, after := range []int{1, 40, 85, 100, 120} {
		ctx, cancel := context.WithCancel(t.Context())
		p, products := c.Problem, math.MinInt
		p.D = tripwire{p.D, func() {
			if products++; products == after {
				cancel()
			}
		}}
		solver, err := bregman.NewGeneralSolver(p, nil)
		if err != nil {
			t.Fatal(err)
		}
		products = 0
		res, err := solver.Solve(ctx)
		if cancel(); !errors.Is(err, context.Canceled) || res.Status != bregman.Canceled || products > after+12 {
			t.Errorf("canceled at product %d: %v after %d", after, err, products)
		}
		res, err = solver.Solve(t.Context())
		if fault := matchesPlanted(c, res); fault != nil {
			t.Errorf("canceled at product %d, then: %v; %v", after, err, fault)
		}
	}
}
