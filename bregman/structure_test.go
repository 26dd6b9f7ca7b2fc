package bregman_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func TestTheEngineDoesNotDependOnTheStorage(t *testing.T) {
	for seed, spec := range []oracle.Spec{
		{N: 120, F: "blocks", D: "chains", A: "budget"},
		{N: 77, F: "blocks", D: "chains", A: "budget", Bounds: true, Weights: true},
		{N: 90, F: "blocks", D: "none", A: "none"},
		{N: 100, F: "denoising", D: "chain", A: "none"},
		{N: 100, F: "denoising", D: "grid", A: "none"},
		{N: 100, F: "denoising", D: "trend", A: "none"},
		{N: 100, F: "wide", D: "chain", A: "sum"},
	} {
		c := oracle.Plant(uint64(seed), spec)
		want := byDispatch.certified(t, c.Name, c.Problem)
		for name, store := range oracle.Storages {
			got := byDispatch.certified(t, c.Name+" "+name, oracle.Stored(c.Problem, store))
			if got.Engine != want.Engine || len(got.Handovers) > len(want.Handovers) {
				t.Errorf("%s, stored as %s: %s after %v, want %s; declined: %v", c.Name, name, got.Engine, got.Handovers, want.Engine, got.Declined)
			}
		}
	}
}

func TestStagesAreFoundInAnyOrder(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 3))
		c := oracle.Plant(seed, oracle.Spec{N: 35, F: "blocks", D: "chains", A: "budget", Bounds: seed%2 == 0, Limits: seed%5 == 0})
		want := byDispatch.certified(t, c.Name, c.Problem)
		width := c.Problem.D.(*linalg.Difference).Stride()
		if want.Engine != "staged" || width == 1 || width == 35 {
			continue
		}
		inOrder, byChain := make([]int, 35), make([]int, 35)
		for j := range byChain {
			inOrder[j], byChain[j] = j, j%width*(35/width)+j/width
		}
		for _, place := range [][]int{inOrder, byChain, rng.Perm(35)} {
			p := oracle.Shuffled(c.Problem, place, seed)
			solver := ok(bregman.NewSolver(p, nil))
			for range 2 { // The second is warm, with other weights.
				got, err := solver.Solve(t.Context())
				if fault := oracle.Check(p, got); err != nil || fault != nil {
					t.Fatalf("%s in the order %v: %v; %v", c.Name, place, err, fault)
				}
				if len(got.Declined) > len(want.Declined) {
					t.Errorf("%s in the order %v: declined by %v", c.Name, place, got.Declined)
				}
				if p.Tau1 == c.Problem.Tau1 && p.Tau2 == c.Problem.Tau2 && !scalar.EqualWithinAbsOrRel(got.Objective, want.Objective, 1e-8, 1e-8) {
					t.Errorf("%s: the objective is %v, want %v", c.Name, got.Objective, want.Objective)
				}
				p.Tau1, p.Tau2 = 2*p.Tau1, 2*p.Tau2
				ok(0, solver.SetTau(p.Tau1, p.Tau2))
			}
		}
	}
}

func TestResultSaysWhyAFastPathDidNotApply(t *testing.T) {
	f := &loss.Func{N: 1, Value: func(u []float64) float64 { return math.Cosh(u[0] - 1) }, Gradient: func(g, u []float64) { g[0] = math.Sinh(u[0] - 1) }}
	res := byDispatch.certified(t, "cosh", bregman.Problem{F: f})
	if res.Engine != "newton" || len(res.Handovers) > 0 || len(res.Declined) < 2 {
		t.Fatalf("%s after %v; declined: %v", res.Engine, res.Handovers, res.Declined)
	}
	for _, note := range res.Declined {
		if note.Engine == "" || note.Reason == "" {
			t.Errorf("an empty note: %+v", note)
		}
	}
}

// The engines work on replacements for the caller's matrices. Changing a matrix behind a
// Solver's back is the same as a fault in its replacement, which the check must see.
func TestTheCheckReadsTheCallersOwnMatrices(t *testing.T) {
	stages := oracle.Spec{N: 120, F: "blocks", D: "chains", A: "budget"}
	for _, c := range []struct {
		matrix, storage string
		spec            oracle.Spec
	}{
		{"Q", "CSR", stages},
		{"D", "CSR", stages},
		{"A", "dense", oracle.Spec{N: 200, F: "dense", D: "chain", A: "sparse"}},
		{"X", "CSR", oracle.Spec{N: 60, F: "tall", D: "chain", A: "none"}},
		{"X", "CSR", oracle.Spec{N: 100, F: "denoising", D: "chain", A: "none"}},
		{"D", "CSR", oracle.Spec{N: 100, F: "denoising", D: "chain", A: "none"}},
		{"X", "CSR", oracle.Spec{N: 100, F: "denoising", D: "trend", A: "none"}},
	} {
		p := oracle.Stored(oracle.Plant(1, c.spec).Problem, oracle.Storages[c.storage])
		if p.Tau2 = 0.01; c.spec.F == "denoising" {
			p.Tau1 = 0
		}
		op := map[string]linalg.Operator{"D": p.D, "A": p.A}[c.matrix]
		if f, ok := p.F.(*loss.Quadratic); ok && c.matrix == "Q" {
			op = f.Q
		} else if c.matrix == "X" {
			op = p.F.(*loss.LeastSquares).X
		}
		solver := ok(bregman.NewSolver(p, nil))
		if dense, ok := op.(*linalg.Dense); ok {
			floats.Scale(1.5, dense.RawMatrix().Data)
		} else {
			for i := range 30 {
				_, vals := op.(*linalg.CSR).Row(i)
				floats.Scale(1.5, vals)
			}
		}
		if res, _ := solver.Solve(t.Context()); res.Status == bregman.Optimal && oracle.Check(p, res) != nil {
			t.Errorf("%s as %s in %+v: %v", c.matrix, c.storage, c.spec, oracle.Check(p, res))
		}
	}
}
