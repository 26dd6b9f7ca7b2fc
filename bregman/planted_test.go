package bregman_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// A route is a way to an engine.
type route struct {
	name string
	new  func(bregman.Problem, *bregman.Settings) (*bregman.Solver, error)
}

var (
	byDispatch = route{"auto", bregman.NewSolver}
	byGeneral  = route{"general", bregman.NewGeneralSolver}
	bothRoutes = []route{byDispatch, byGeneral}
)

func (r route) solve(ctx context.Context, p bregman.Problem, s *bregman.Settings) (*bregman.Result, error) {
	solver, err := r.new(p, s)
	if err != nil {
		return nil, err
	}
	return solver.Solve(ctx)
}

// certified returns the result of a solve that the oracle accepts as optimal.
func (r route) certified(t *testing.T, name string, p bregman.Problem) *bregman.Result {
	t.Helper()
	res, err := r.solve(t.Context(), p, nil)
	if fault := oracle.Check(p, res); err != nil || fault != nil {
		t.Fatalf("%s, %s: %v; %v", r.name, name, err, fault)
	}
	return res
}

// matchesPlanted checks res both ways: by its multipliers, and against the planted point.
func matchesPlanted(c oracle.Case, res *bregman.Result) error {
	if err := oracle.Check(c.Problem, res); err != nil {
		return err
	}
	want, size := oracle.Objective(c.Problem, c.U)
	_, own := oracle.Objective(c.Problem, res.U)
	if !(math.Abs(res.Objective-want) <= oracle.Tol*max(size, own)+max(1e-14, min(oracle.Rounding(c.Problem, res.U), 1e-12))) {
		return fmt.Errorf("the objective is %.12g, but %.12g was planted", res.Objective, want)
	}
	return nil
}

func TestPlantedOptimaOfEveryKind(t *testing.T) {
	seed := uint64(0)
	for _, f := range oracle.Losses {
		for _, d := range oracle.Penalties {
			for _, a := range oracle.Constraints {
				seed++
				spec := oracle.RandomSpec(seed, 30)
				spec.F, spec.D, spec.A = f, d, a
				c := oracle.Plant(seed, spec)
				for _, r := range bothRoutes {
					res, err := r.solve(t.Context(), c.Problem, nil)
					if fault := matchesPlanted(c, res); err != nil || fault != nil {
						t.Errorf("%s, %s: %v; %v", r.name, c.Name, err, fault)
					}
				}
			}
		}
	}
}

// With a strictly convex f the solution is unique, so the solver must return the
// planted zeros, active bounds and ties to the last bit, even those that hold
// with nothing to spare.
func TestPlantedFacesAreExact(t *testing.T) {
	for seed := range uint64(120) {
		spec := oracle.Spec{
			N: 24, F: "dense", D: []string{"chain", "grid", "graph", "chains"}[seed%4], A: []string{"none", "sum", "dense"}[seed%3],
			Bounds: seed%5 < 2, Degenerate: seed%7 == 0,
		}
		c := oracle.Plant(seed, spec)
		p := c.Problem
		if p.Tau1 == 0 || p.Tau2 == 0 || !definite(p) {
			continue
		}
		u := byGeneral.certified(t, c.Name, p).U
		for j, want := range c.U {
			pinned := want == 0 || p.Lower != nil && (want == p.Lower[j] || want == p.Upper[j])
			if pinned && u[j] != want || math.Abs(u[j]-want) > 1e-10 {
				t.Errorf("%s: u[%d] = %v, want %v", c.Name, j, u[j], want)
			}
		}
		d := linalg.ToCSR(p.D)
		rows, _ := d.Dims()
		for k := range rows {
			if ends, _ := d.Row(k); c.U[ends[0]] == c.U[ends[1]] && u[ends[0]] != u[ends[1]] {
				t.Errorf("%s: entries %v are %v and %v, not tied", c.Name, ends, u[ends[0]], u[ends[1]])
			}
		}
	}
}

func TestScalingChangesNeitherAnswerNorWork(t *testing.T) {
	variants := map[string]func(bregman.Problem) bregman.Problem{
		"objective × 1e8":  func(p bregman.Problem) bregman.Problem { return oracle.ScaleObjective(p, 1e8) },
		"objective × 1e-8": func(p bregman.Problem) bregman.Problem { return oracle.ScaleObjective(p, 1e-8) },
		"rows × 1e±3":      func(p bregman.Problem) bregman.Problem { return oracle.ScaleRows(p, 1e3) },
	}
	work := func(r *bregman.Result) int { return r.Iterations + r.InnerIterations }
	for _, r := range bothRoutes {
		for name, scale := range variants {
			before, after := 0, 0
			for seed := range uint64(60) {
				c := oracle.Plant(seed, oracle.RandomSpec(seed, 40))
				plain, scaled := r.certified(t, c.Name, c.Problem), r.certified(t, c.Name+", "+name, scale(c.Problem))
				before, after = before+work(plain), after+work(scaled)
				got, size := oracle.Objective(c.Problem, scaled.U)
				if math.Abs(got-plain.Objective) > oracle.Tol*size+1e-14 {
					t.Errorf("%s, %s, %s: objective %v, was %v", r.name, c.Name, name, got, plain.Objective)
				}
				if !definite(c.Problem) {
					continue
				}
				if distance := floats.Distance(plain.U, scaled.U, math.Inf(1)); distance > 1e-6 {
					t.Errorf("%s, %s, %s: u moved by %g", r.name, c.Name, name, distance)
				}
			}
			if 4*after > 5*before {
				t.Errorf("%s, %s: %d steps, was %d", r.name, name, after, before)
			}
		}
	}
}

// definite reports whether f is a quadratic that is far from singular.
func definite(p bregman.Problem) bool {
	f, ok := p.F.(*loss.Quadratic)
	if !ok {
		return false
	}
	q := linalg.ToCSR(f.Q)
	n, _ := q.Dims()
	dense := mat.NewSymDense(n, nil)
	for i := range n {
		cols, vals := q.Row(i)
		for k, j := range cols {
			dense.SetSym(i, j, vals[k])
		}
	}
	var chol mat.Cholesky
	return chol.Factorize(dense) && chol.Cond() < 1e4
}
