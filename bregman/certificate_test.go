package bregman_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func TestCertificatesProveThatThereIsNoSolution(t *testing.T) {
	for _, kind := range []struct {
		name   string
		status bregman.Status
		err    error
		plant  func(uint64, oracle.Spec) bregman.Problem
	}{
		{"infeasible", bregman.Infeasible, bregman.ErrInfeasible, oracle.Infeasible},
		{"unbounded", bregman.Unbounded, bregman.ErrUnbounded, oracle.Unbounded},
		{"separable", bregman.Unbounded, bregman.ErrUnbounded, func(seed uint64, s oracle.Spec) bregman.Problem {
			return oracle.Separable(seed, s.N, seed%2 == 0)
		}},
	} {
		for _, r := range bothRoutes {
			for seed := range uint64(60) {
				spec := oracle.RandomSpec(seed, 30)
				p := oracle.ScaleObjective(kind.plant(seed, spec), math.Pow(1e8, float64(seed%3)-1))
				name := fmt.Sprintf("%s, %s, seed %d %+v", r.name, kind.name, seed, spec)
				res, err := r.solve(t.Context(), p, nil)
				if fault := oracle.CheckCertificate(p, res); fault != nil || res.Status != kind.status || !errors.Is(err, kind.err) {
					t.Errorf("%s: %v; %v", name, err, fault)
				} else if r.name == byGeneral.name && res.Iterations > 30 {
					t.Errorf("%s: %d iterations", name, res.Iterations)
				}
			}
		}
	}
}

// A direction of descent proves nothing when there is no point to start from.
func TestInfeasibleOutranksUnbounded(t *testing.T) {
	a, _ := linalg.NewTriplets(2, 2, []int{0, 1}, []int{0, 0}, []float64{1, 1})
	q, _ := linalg.NewDiagonal([]float64{0, 0})
	p := bregman.Problem{F: &loss.Quadratic{Q: q}, Linear: []float64{0, -1}, A: a, B: []float64{1, 1.0001}}
	for _, r := range bothRoutes {
		res, err := r.solve(t.Context(), p, nil)
		if fault := oracle.CheckCertificate(p, res); fault != nil || !errors.Is(err, bregman.ErrInfeasible) {
			t.Errorf("%s: %v; %v", r.name, err, fault)
		}
	}
}

func TestASmallPenaltyGivesSeparableDataAMinimizer(t *testing.T) {
	for seed := range uint64(20) {
		p := oracle.Separable(seed, 8, seed%2 == 0)
		p.Tau1 = math.Pow(10, -float64(seed%7))
		for _, r := range bothRoutes {
			r.certified(t, fmt.Sprint("seed ", seed), p)
		}
	}
}

// Far along a separating direction, the residuals pass any tolerance.
func TestAWarmStartDoesNotHideSeparation(t *testing.T) {
	p := oracle.Separable(1, 6, false)
	far := byGeneral.certified(t, "penalised", bregman.Problem{F: p.F, Tau1: 1e-6})
	floats.Scale(10, far.U)
	for _, r := range bothRoutes {
		res, err := r.solve(t.Context(), p, &bregman.Settings{Start: far})
		if fault := oracle.CheckCertificate(p, res); fault != nil {
			t.Errorf("%s: %v; %v", r.name, err, fault)
		}
	}
}

func TestAnInfimumThatIsNeverReachedIsNotOptimal(t *testing.T) {
	p := bregman.Problem{F: &loss.Func{
		N:        2,
		Value:    func(u []float64) float64 { return math.Exp(u[0]) + (u[1]-1)*(u[1]-1) },
		Gradient: func(g, u []float64) { g[0], g[1] = math.Exp(u[0]), 2*(u[1]-1) },
	}}
	for _, r := range bothRoutes {
		if res, err := r.solve(t.Context(), p, nil); !errors.Is(err, bregman.ErrStalled) {
			t.Errorf("%s: %v at %v", r.name, res.Status, res.U)
		}
	}
}

func TestThePapersMethodsFindSeparation(t *testing.T) {
	for seed := range uint64(4) {
		p := oracle.Separable(seed, 6, seed%2 == 0)
		far := byGeneral.certified(t, "penalised", bregman.Problem{F: p.F, Tau1: 1e-6})
		floats.Scale(10, far.U)
		for _, method := range paperBregmans {
			for _, start := range []*bregman.Result{nil, {U: far.U}} {
				res, err := bregman.Solve(t.Context(), p, &bregman.Settings{Method: method, Start: start})
				if fault := oracle.CheckCertificate(p, res); fault != nil || !errors.Is(err, bregman.ErrUnbounded) {
					t.Errorf("seed %d, %v, warm %t: %v; %v", seed, method, start != nil, res.Status, fault)
				}
			}
		}
	}
}
