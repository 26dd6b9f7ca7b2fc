package bregman_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
	"github.com/sbsa/sbsa/portfolio"
)

func TestAWideRegressionThatRunsOffIsUnbounded(t *testing.T) {
	for seed := range uint64(60) {
		p := oracle.WholeNumbers(seed, 50)
		res, _ := bregman.Solve(t.Context(), p, nil)
		if err := isTrue(p, make([]float64, 50), res); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// The last unknown is free and has a cost. The others' costs and entries span 18 orders.
func TestARayIsFoundBesideWildlyScaledRows(t *testing.T) {
	inf := math.Inf(1)
	p := bregman.Problem{
		F: diagonalQ(0, 0, 0, 0, 0), Linear: []float64{-1, 1, -1, 2e9, -1},
		A: denseRows(5, -5e-9, -5e-9, -1, -1, 0, 0, 0, -1, -1, 0), B: []float64{80, 80},
		Lower: []float64{-50, 0, -inf, 0, -inf}, Upper: []float64{0, inf, inf, inf, inf},
	}
	if res, err := bregman.Solve(t.Context(), p, nil); res.Status != bregman.Unbounded || oracle.CheckCertificate(p, res) != nil {
		t.Errorf("%v: %v", err, oracle.CheckCertificate(p, res))
	}
}

// Three shares of at most a third must add up to a little more or less than one.
func TestAVerdictIsReachedHoweverNearTheEdge(t *testing.T) {
	for excess := 1e-16; excess < 1e-3; excess *= 3 {
		for _, sign := range []float64{-1, 1} {
			p := bregman.Problem{
				F: diagonalQ(1, 2, 3), Linear: []float64{-1, 0, 5}, A: denseRows(3, 1, 1, 1), B: []float64{1 + sign*excess},
				G: denseRows(3, 3, 0, 0, 0, 3, 0, 0, 0, 3), GUpper: []float64{1, 1, 1},
			}
			for _, r := range bothRoutes {
				res, _ := r.solve(t.Context(), p, nil)
				tooTight, withinTol := sign*excess > 1e-8, sign*excess < 1e-9
				if err := isTrue(p, nil, res); err != nil || tooTight && res.Status != bregman.Infeasible || withinTol && res.Status != bregman.Optimal {
					t.Errorf("%s, over by %g: %v: %v", r.name, sign*excess, res.Status, err)
				}
			}
		}
	}
}

func TestARisklessAssetMayHaveAVarianceOfRounding(t *testing.T) {
	solve := func(periods int, loading, variance float64) *bregman.Result {
		period := portfolio.Period{Returns: []float64{0.004, 0.008, 0.0005}, Factors: &portfolio.FactorModel{
			Loadings: mat.NewDense(3, 1, []float64{0.03, 0.05, loading}), Specific: []float64{1e-4, 2e-4, variance},
		}}
		m := portfolio.Model{Market: ok(portfolio.NewMarket(nil, slices.Repeat([]portfolio.Period{period}, periods))), Tau1: 1e-3, Tau2: 1e-4, Wealth: 1}
		m.Initial, m.Limits.MaxLeverage = make([]float64, 3), []float64{1.2}
		return byDispatch.certified(t, "a plan", ok(m.Problem()))
	}
	for periods := 1; periods <= 5; periods++ {
		want := solve(periods, 0, 0)
		for _, dust := range [][2]float64{{1e-18, 0}, {0, 1e-36}, {1e-18, 1e-20}} {
			if got := solve(periods, dust[0], dust[1]); !floats.EqualApprox(got.U, want.U, 1e-9) || got.Engine != want.Engine {
				t.Errorf("%d periods, %v: %s found %v, want %v", periods, dust, got.Engine, got.U, want.U)
			}
		}
	}
}

// regulator steers an oscillator over 20 steps. Each has an input and two states, all
// bounded. The first two entries of B are where the first state would drift.
func regulator() bregman.Problem {
	const steps = 20
	a := mat.NewDense(2*steps, 3*steps, nil)
	for k := range steps {
		a.Set(2*k, 3*k+1, 1)
		a.Set(2*k+1, 3*k+2, 1)
		a.Set(2*k+1, 3*k, -0.2)
		if k > 0 {
			copy(a.RawRowView(2 * k)[3*k-2:], []float64{-0.96, -0.2})
			copy(a.RawRowView(2*k + 1)[3*k-2:], []float64{0.39, -0.96})
		}
	}
	return bregman.Problem{
		F: diagonalQ(slices.Repeat([]float64{0.1, 1, 1}, steps)...), A: linalg.ToCSR(ok(linalg.NewDense(a))), B: make([]float64, 2*steps),
		Lower: slices.Repeat([]float64{-0.5, -4, -4}, steps), Upper: slices.Repeat([]float64{0.5, 4, 4}, steps),
	}
}

func TestAStateThatDecaysIsSolvedAsExactlyAndAsQuickly(t *testing.T) {
	p := regulator()
	for _, r := range bothRoutes {
		solver := ok(r.new(p, nil))
		var first []float64
		var solves, factorizations int
		for size := 1e-2; size > 1e-322; size *= 0.7 {
			p.B[0], p.B[1] = size, -size
			ok(0, solver.SetB(p.B))
			res, err := solver.Solve(t.Context())
			if err != nil {
				t.Fatalf("%s, at %g: %v", r.name, size, err)
			}
			solves, factorizations = solves+1, factorizations+res.Factorizations
			if floats.Scale(1/size, res.U); first == nil {
				first = res.U
			} else if size > 1e-290 && !floats.EqualApprox(res.U, first, 1e-8) {
				t.Fatalf("%s, at %g: the solution is not in proportion", r.name, size)
			}
		}
		if factorizations > solves/5 {
			t.Errorf("%s: %d solves took %d factorisations", r.name, solves, factorizations)
		}
	}
}

// Between equal timestamps, (t₂ - t₁)² as a quadratic form is lost in the rounding of t².
func TestAnObjectiveThatIsAllRoundingIsNotOptimal(t *testing.T) {
	for first, want := range map[float64]bregman.Status{1e3: bregman.Optimal, 1.7e9: bregman.Stalled} {
		p := bregman.Problem{
			F: &loss.Quadratic{Q: denseRows(3, 0.3, -0.3, 0, -0.3, 0.3, 0, 0, 0, 1)}, Linear: []float64{0, 0, -1},
			Lower: []float64{first, first + 0.7, -9}, Upper: []float64{first, first + 0.7, 9},
		}
		if res, err := bregman.Solve(t.Context(), p, nil); res.Status != want {
			t.Errorf("from %g: %v at %v: %v", first, res.Status, res.Objective, err)
		}
	}
}
