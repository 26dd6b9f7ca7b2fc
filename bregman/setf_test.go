package bregman_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// One solver goes through losses of other sizes, forms and engines, and must match a new one at each.
// A loss that it refuses must change nothing.
func TestSetF(t *testing.T) {
	const n, stages = 8, 3
	rng := rand.New(rand.NewPCG(1, 2))
	normal := func(r, c int) *mat.Dense {
		m := mat.NewDense(r, c, nil)
		m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, m)
		return m
	}
	ones := func(k int) []float64 { return slices.Repeat([]float64{1}, k) }
	dense := func(k int) linalg.Operator {
		var q mat.SymDense
		q.SymOuterK(1, normal(k, 2*k))
		return ok(linalg.NewDense(&q))
	}
	lowRank := func(k int) linalg.Operator { return ok(linalg.NewLowRank(ones(k), normal(2, k))) }
	inStages := func(block func(int) linalg.Operator) linalg.Operator {
		return ok(linalg.NewBlockDiagonal(block(n), block(n), block(n)))
	}
	losses := []loss.Function{
		&loss.Quadratic{Q: inStages(dense)}, &loss.Quadratic{Q: inStages(dense), Scale: 1e4}, &loss.Quadratic{Q: inStages(lowRank), Scale: 1e-2},
		&loss.Quadratic{Q: ok(linalg.NewSum(inStages(lowRank), ok(linalg.NewDiagonal(ones(n*stages)))))}, &loss.Quadratic{Q: inStages(dense)},
		&loss.Quadratic{Q: dense(n * stages)}, &loss.LeastSquares{Y: normal(1, n*stages).RawRowView(0)}, &loss.Quadratic{Q: inStages(lowRank)},
	}
	p := bregman.Problem{
		F: losses[0], Linear: normal(1, n*stages).RawRowView(0), Tau1: 0.1, Tau2: 0.1, D: ok(linalg.NewDifference(n*stages, n)),
		A: ok(linalg.NewDense(mat.NewDense(1, n*stages, slices.Concat(ones(n), make([]float64, n*(stages-1)))))), B: []float64{1},
		Budgets: []bregman.Budget{{Abs: ones(2), Entries: []int{0, 1}, Limit: 0.1}},
	}
	solver := ok(bregman.NewSolver(p, nil))
	for k, f := range losses {
		p.F = f
		if err := solver.SetF(f); err != nil {
			t.Fatalf("loss %d: %v", k, err)
		}
		for _, bad := range []loss.Function{nil, &loss.Quadratic{Q: dense(n)}, &loss.Quadratic{Q: ok(linalg.NewDense(normal(n*stages, n*stages)))}} {
			if err := solver.SetF(bad); !errors.Is(err, bregman.ErrInput) {
				t.Fatalf("a bad loss gives %v", err)
			}
		}
		got, want := ok(solver.Solve(t.Context())), ok(bregman.Solve(t.Context(), p, nil))
		if off := floats.Distance(got.U, want.U, math.Inf(1)); off > 1e-7 || got.Engine != want.Engine || len(got.Handovers) > len(want.Handovers) {
			t.Errorf("loss %d: %s is off by %.1e from %s, after the handovers %v", k, got.Engine, off, want.Engine, got.Handovers)
		}
	}
}
