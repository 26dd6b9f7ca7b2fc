package bregman_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/loss"
)

// The kinds of stress case in this file have no solution, or barely one.

func oneOf[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

// engineSpecs change a kind of problem to one that suits each engine.
var engineSpecs = []func(oracle.Spec, *rand.Rand) oracle.Spec{
	inStages,
	func(s oracle.Spec, rng *rand.Rand) oracle.Spec { // graph
		s.F, s.D, s.A, s.Limits, s.MatrixFree = "denoising", oneOf(rng, "chain", "grid", "graph"), "none", false, false
		return s
	},
	func(s oracle.Spec, _ *rand.Rand) oracle.Spec { // trend
		s.F, s.D, s.A, s.Limits, s.Bounds, s.MatrixFree = "denoising", "trend", "none", false, false, false
		return s
	},
	func(s oracle.Spec, rng *rand.Rand) oracle.Spec { // regression
		s.F, s.D, s.A = oneOf(rng, "tall", "wide", "wide", "logistic"), oneOf(rng, "none", "chain", "graph"), oneOf(rng, "none", "sum", "dense")
		s.N, s.Limits, s.MatrixFree = s.N+oneOf(rng, 0, 0, 0, 100), false, false
		return s
	},
	func(s oracle.Spec, _ *rand.Rand) oracle.Spec { // newton, with any f of which a ray can prove something
		if s.F == "custom" || s.F == "gradient-only" {
			s.F = "singular"
		}
		return s
	},
}

func inStages(s oracle.Spec, rng *rand.Rand) oracle.Spec {
	s.N, s.MatrixFree = (1+rng.IntN(12))*(1+rng.IntN(12)), false
	s.F, s.D, s.A = "blocks", "chains", oneOf(rng, "budget", "budget", "sum", "none")
	return s
}

// plantForAnEngine favours the two engines that take every kind of constraint.
func plantForAnEngine(seed uint64, spec oracle.Spec, rng *rand.Rand) oracle.Case {
	return oracle.Plant(seed, engineSpecs[oneOf(rng, 0, 0, 0, 1, 2, 3, 3, 4, 4, 4)](spec, rng))
}

// isTrue checks any verdict on p, given a point that is known to be feasible, or nil.
func isTrue(p bregman.Problem, feasible []float64, res *bregman.Result) error {
	switch {
	case res.Status == bregman.Infeasible && feasible != nil:
		return errors.New("it is called infeasible, but a feasible point is known")
	case res.Status != bregman.Optimal:
		return oracle.CheckCertificate(p, res)
	case feasible != nil && isWorse(p, res.U, feasible):
		return fmt.Errorf("the optimum %.12g is above a known feasible point", res.Objective)
	}
	return oracle.Check(p, res)
}

// isWorse reports whether the objective is plainly higher at u than at other. The
// size of the terms at u does not count, as a point that has run off would excuse itself.
func isWorse(p bregman.Problem, u, other []float64) bool {
	value, own := oracle.Objective(p, u)
	known, size := oracle.Objective(p, other)
	return !(value <= known+oracle.Tol*max(size, min(own, 1e4*(1+size)))+max(1e-12, min(oracle.Rounding(p, u)+oracle.Rounding(p, other), 1e-9)))
}

func stressFeasible(c oracle.Case, p bregman.Problem) stressCase {
	return stressCase{name: c.Name, problem: p, judge: func(res *bregman.Result) error { return isTrue(p, c.U, res) }}
}

// stressNullSpace has a linear term that may fall for ever where f is flat.
func stressNullSpace(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	if rng.IntN(4) == 0 {
		return stressFeasible(oracle.Case{Name: "whole numbers", U: make([]float64, 2*spec.N)}, oracle.WholeNumbers(seed, 2*spec.N))
	}
	spec.F = oneOf(rng, "wide", "singular", "rounded", "low-rank", "linear", "sparse", "sparse-samples", "wide-logistic")
	c := plantForAnEngine(seed, spec, rng)
	return stressFeasible(c, oracle.Tilted(c.Problem, seed))
}

func stressRedundant(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	c := oracle.Redundant(plantForAnEngine(seed, spec, rng), seed)
	if rng.IntN(2) == 0 {
		c.Problem.Linear = nil
	}
	return stressFeasible(c, c.Problem)
}

func stressDusty(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	c := plantForAnEngine(seed, spec, rng)
	if rng.IntN(2) == 0 {
		c.Problem.Linear = nil
	}
	return stressFeasible(c, oracle.Dusty(c, seed))
}

// stressSqueezed limits a norm to about the least that the other constraints allow.
func stressSqueezed(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	c := plantForAnEngine(seed, spec, rng)
	if rng.IntN(2) == 0 {
		c = oracle.Redundant(c, seed)
	}
	squeeze := oracle.NewSqueeze(c, seed)
	least, err := bregman.Solve(context.Background(), squeeze.Least, nil)
	if err != nil || oracle.Feasible(c.Problem, least.U) != nil {
		return stressFeasible(c, squeeze.Least) // The fault is then counted.
	}
	c.U = least.U
	return loosening(c, rng, func(share float64) bregman.Problem { return squeeze.At(c.U, share) })
}

// stressPinched has a row that leaves the other constraints hardly any room.
func stressPinched(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	spec.Bounds = true
	c := plantForAnEngine(seed, spec, rng)
	if rng.IntN(2) == 0 {
		c.Problem = oracle.Tilted(c.Problem, seed)
	}
	return loosening(c, rng, func(share float64) bregman.Problem { return oracle.Pinched(c, seed, share) })
}

// loosening returns a series of problems whose limit passes from just too tight to just
// loose enough for c.U. None may be infeasible, or have a worse optimum, after one that is not.
func loosening(c oracle.Case, rng *rand.Rand, at func(share float64) bregman.Problem) stressCase {
	near := func() float64 { return math.Pow(10, -4-8*rng.Float64()) }
	shares := []float64{-near(), -near(), oneOf(rng, 0, near()), near()}
	slices.Sort(shares)
	var series []stressCase
	solvedAt := math.Inf(1) // Within the tolerance of the edge, either verdict is true.
	var known []float64     // a feasible point, or one whose violations gain it nothing
	for _, share := range shares {
		p := at(share)
		series = append(series, stressCase{name: fmt.Sprintf("%.1e %s", shares, c.Name), problem: p, judge: func(res *bregman.Result) error {
			if res.Status == bregman.Infeasible && share > solvedAt+100*oracle.Tol {
				return errors.New("it is called infeasible, but a tighter limit was not")
			}
			if share >= 0 && known == nil {
				known = c.U
			}
			err := isTrue(p, known, res)
			if res.Status != bregman.Infeasible {
				solvedAt = min(solvedAt, share)
			}
			if _, size := oracle.Objective(p, res.U); res.Status == bregman.Optimal && known != nil && res.Residuals.Gap <= oracle.Tol*size {
				known = res.U
			}
			return err
		}})
	}
	return linked(series)
}

func linked(series []stressCase) stressCase {
	for k := range series[1:] {
		series[k].next = &series[k+1]
	}
	return series[0]
}

// A change is a setter, and a way to draw a new value for it from another problem of the same shape.
type change struct {
	draw func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand)
	set  func(*bregman.Solver, bregman.Problem) error
}

// moved returns v times a factor near one or far from it, or nil.
func moved(v []float64, rng *rand.Rand, factors ...float64) []float64 {
	factor := oneOf(rng, factors...)
	if v = slices.Clone(v); math.IsNaN(factor) {
		return nil
	}
	for i := range v {
		if !math.IsInf(v[i], 0) {
			v[i] *= factor
		}
	}
	return v
}

var changes = []change{
	{
		func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand) {
			p.Tau1, p.Tau2 = oneOf(rng, 0, 0, first.Tau1, 0.05, 3), oneOf(rng, 0, first.Tau2, first.Tau2, 0.05, 3)
		},
		func(s *bregman.Solver, p bregman.Problem) error { return s.SetTau(p.Tau1, p.Tau2) },
	},
	{
		func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand) {
			p.Linear = moved(first.Linear, rng, math.NaN(), math.NaN(), 0, 1, 1.01, -1)
		},
		func(s *bregman.Solver, p bregman.Problem) error { return s.SetLinear(p.Linear) },
	},
	{
		func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand) {
			p.B = moved(first.B, rng, 0, 1, 1.01, 0.5, 30)
		},
		func(s *bregman.Solver, p bregman.Problem) error { return s.SetB(p.B) },
	},
	{
		func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand) {
			p.Lower, p.Upper = oneOf(rng, nil, first.Lower), oneOf(rng, nil, first.Upper)
		},
		func(s *bregman.Solver, p bregman.Problem) error { return s.SetBounds(p.Lower, p.Upper) },
	},
	{
		func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand) {
			p.GLower, p.GUpper = oneOf(rng, nil, first.GLower), oneOf(rng, nil, first.GUpper)
		},
		func(s *bregman.Solver, p bregman.Problem) error { return s.SetInequalities(p.GLower, p.GUpper) },
	},
	{
		func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand) {
			p.Budgets = slices.Clone(first.Budgets)
			for k := range p.Budgets {
				p.Budgets[k].Limit += oneOf(rng, 0, -0.1, 1, math.Inf(1))
			}
		},
		func(s *bregman.Solver, p bregman.Problem) error {
			limits := make([]float64, len(p.Budgets))
			for k, b := range p.Budgets {
				limits[k] = b.Limit
			}
			return s.SetBudgetLimits(limits)
		},
	},
	{
		func(p *bregman.Problem, first bregman.Problem, rng *rand.Rand) {
			p.F = oracle.ScaleObjective(first, oneOf(rng, 1, 1.01, 0.01, 100)).F
			if f, ok := p.F.(*loss.Logistic); ok {
				f.Y = moved(f.Y, rng, 1, -1)
			}
		},
		func(s *bregman.Solver, p bregman.Problem) error { return s.SetF(p.F) },
	},
}

// stressSetters changes a Solver's problem at random. After each change it must agree
// with a cold solve, and have chosen the same engines.
func stressSetters(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	c := plantForAnEngine(seed, spec, rng)
	var series []stressCase
	for p := c.Problem; len(series) < 10; {
		change := oneOf(rng, changes...)
		change.draw(&p, c.Problem, rng)
		var cold *bregman.Result
		now := p
		series = append(series, stressCase{name: c.Name, problem: now, judge: func(res *bregman.Result) error {
			cold = res
			return isTrue(now, nil, res)
		}}, stressCase{problem: now, set: change.set, judge: func(res *bregman.Result) error {
			return errors.Join(isTrue(now, nil, res), agrees(now, res, cold))
		}})
	}
	return linked(series)
}

func agrees(p bregman.Problem, warm, cold *bregman.Result) error {
	switch {
	case cold == nil:
	case warm.Status != cold.Status:
		return fmt.Errorf("the status is %v, but %v from cold", warm.Status, cold.Status)
	case len(warm.Declined) != len(cold.Declined):
		return fmt.Errorf("these engines declined: %v; but from cold these: %v", warm.Declined, cold.Declined)
	case warm.Status == bregman.Optimal && (isWorse(p, warm.U, cold.U) || isWorse(p, cold.U, warm.U)):
		return fmt.Errorf("the objective is %.12g, but %.12g from cold", warm.Objective, cold.Objective)
	}
	return nil
}
