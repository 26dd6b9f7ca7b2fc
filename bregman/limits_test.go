package bregman_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
)

func TestPlantedOptimaUnderLimits(t *testing.T) {
	for seed := range uint64(10 * len(oracle.Losses)) {
		spec := oracle.RandomSpec(seed, 30)
		spec.F, spec.Limits = oracle.Losses[seed%uint64(len(oracle.Losses))], true
		c := oracle.Plant(seed, spec)
		res, err := bregman.Solve(t.Context(), c.Problem, nil)
		if fault := errors.Join(err, matchesPlanted(c, res)); fault != nil {
			t.Errorf("%s: %v", c.Name, fault)
		}
	}
}

// The lasso's constrained form has the same solution, and τ as its multiplier.
func TestABudgetGivesTheLassoItsZerosAndItsTau(t *testing.T) {
	p := oracle.Plant(3, oracle.Spec{N: 30, F: "tall", D: "none", A: "none"}).Problem
	p.Linear, p.Tau1 = nil, 5
	want := byDispatch.certified(t, "penalised", p)
	p.Tau1, p.Budgets = 0, []bregman.Budget{{Abs: slices.Repeat([]float64{1}, 30), Limit: floats.Norm(want.U, 1)}}
	got := byDispatch.certified(t, "constrained", p)
	same := slices.EqualFunc(got.U, want.U, func(a, b float64) bool { return (a == 0) == (b == 0) && math.Abs(a-b) < 1e-9 })
	if !same || !slices.Contains(got.U, 0) || math.Abs(got.Lambda[0]-5) > 1e-7 {
		t.Errorf("λ = %v at %v, want 5 at %v", got.Lambda, got.U, want.U)
	}
}

func TestASolverFollowsNewLimits(t *testing.T) {
	for seed := range uint64(30) {
		spec := oracle.Spec{N: 24, F: []string{"blocks", "dense", "denoising"}[seed%3], D: "chains", A: "none", Limits: true}
		p := oracle.Plant(seed, spec).Problem
		p.Linear = nil
		solver, res := ok(bregman.NewSolver(p, nil)), new(bregman.Result)
		for round := range 3 {
			if err := solver.SolveInto(t.Context(), res); errors.Join(err, oracle.Check(p, res)) != nil {
				t.Fatalf("seed %d, round %d: %v; %v", seed, round, err, oracle.Check(p, res))
			}
			floats.AddConst(-0.1, p.GLower)
			floats.AddConst(0.1, p.GUpper)
			p.Lower, p.Upper = slices.Clone(res.U), slices.Clone(res.U)
			floats.AddConst(-0.05, p.Lower)
			floats.AddConst(0.05, p.Upper)
			var limits []float64
			for k := range p.Budgets {
				p.Budgets[k].Limit += 0.1
				limits = append(limits, p.Budgets[k].Limit)
			}
			ok(0, errors.Join(solver.SetInequalities(p.GLower, p.GUpper), solver.SetBounds(p.Lower, p.Upper), solver.SetBudgetLimits(limits)))
		}
	}
}

func TestPaperMethodsTakeRowsAndRefuseBudgets(t *testing.T) {
	p := pair()
	p.G, p.GUpper = denseOf(2, 2, 1, -1, 0, 1), []float64{-0.2, 5}
	for method := bregman.SBSA; method <= bregman.ALSOP; method++ {
		settings := &bregman.Settings{Method: method, Paper: bregman.PaperSettings{FeasibilityTol: 1e-8, FISTATol: 1e-10, Precondition: true}}
		res, err := bregman.Solve(t.Context(), p, settings)
		if err != nil || !floats.EqualApprox(res.U, []float64{0.4, 0.6}, 1e-6) || !floats.EqualApprox(res.V, []float64{0.2, 0}, 1e-4) {
			t.Errorf("%v: %+v, %v", method, res, err)
		}
		budgeted := p
		budgeted.Budgets = []bregman.Budget{{Abs: []float64{1, 1}, Limit: 2}}
		if res, err := bregman.Solve(t.Context(), budgeted, settings); res != nil || !errors.Is(err, bregman.ErrUnsupported) {
			t.Errorf("%v with a budget: %v", method, err)
		}
	}
}
