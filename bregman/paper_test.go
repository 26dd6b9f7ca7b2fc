package bregman_test

import (
	"context"
	"errors"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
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

var (
	paperMethods   = []bregman.Method{bregman.SBSA, bregman.SBSALSA, bregman.SB, bregman.ALSOP}
	paperBregmans  = paperMethods[:3]
	paperTightness = bregman.PaperSettings{
		FeasibilityTol: 1e-8, FISTATol: 1e-13, MaxFISTAIterations: 20000, StrictSafeguard: true,
	}
)

// paperMethodsFor returns the paper's methods that take p.
func paperMethodsFor(p bregman.Problem) []bregman.Method {
	switch p.F.(type) {
	case *loss.Logistic, *loss.Func:
		return paperBregmans
	}
	return paperMethods
}

// paperPortfolio is a small synthetic problem of the paper's kind.
func paperPortfolio(t *testing.T) bregman.Problem {
	t.Helper()
	m, err := market.Config{Assets: 8, Factors: 2, Seed: 1}.Estimate(5, 36, 0)
	if err != nil {
		t.Fatal(err)
	}
	p, err := portfolio.Model{Market: m, Tau1: 1e-3, Tau2: 1e-3}.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func paperSolve(t *testing.T, p bregman.Problem, s bregman.Settings) *bregman.Result {
	t.Helper()
	res, err := bregman.Solve(t.Context(), p, &s)
	if err != nil {
		t.Fatalf("%v: %v", s.Method, err)
	}
	return res
}

func TestPaperMethodsReachTheOptimum(t *testing.T) {
	// The paper's methods do not rescale, and crawl when A or Q is badly conditioned.
	losses := slices.DeleteFunc(slices.Clone(oracle.Losses), func(kind string) bool { return kind == "graded" })
	seeds := uint64(len(losses))
	if os.Getenv("SBSA_LONG") == "1" {
		seeds *= 6
	}
	for seed := range seeds {
		spec := oracle.RandomSpec(seed, 1)
		spec.N, spec.F, spec.A = 10, losses[int(seed)%len(losses)], []string{"none", "sum", "dense"}[seed%3]
		c := oracle.Plant(seed, spec)
		optimum := paperSolve(t, c.Problem, bregman.Settings{})
		_, size := oracle.Objective(c.Problem, c.U)
		for _, method := range paperMethodsFor(c.Problem) {
			s := bregman.Settings{Method: method, Paper: paperTightness}
			res, err := bregman.Solve(t.Context(), c.Problem, &s)
			if errors.Is(err, bregman.ErrIterationLimit) {
				// Bounds can leave A nearly singular on the rest, which needs a larger λ.
				t.Logf("%s by %v: λ = 1 is too small", c.Name, method)
				s.Paper.Lambda = 100
				res, err = bregman.Solve(t.Context(), c.Problem, &s)
			}
			if err == nil && res.Status == bregman.Optimal {
				err = oracle.Check(c.Problem, res)
			}
			if err != nil {
				t.Errorf("%s by %v: %v", c.Name, method, err)
				continue
			}
			// The u of ALSOP has no exact zeros, so its dual residual stays large.
			if math.Abs(res.Objective-optimum.Objective) > 1e-7*(1+size) || method != bregman.ALSOP && res.Residuals.Dual > 1e-5 {
				t.Errorf("%s by %v: objective %v, want %v; %+v", c.Name, method, res.Objective, optimum.Objective, res.Residuals)
			}
		}
	}
}

func TestPaperRuleIsApproximateWithTrueResiduals(t *testing.T) {
	p := paperPortfolio(t)
	for _, method := range paperMethods {
		res := paperSolve(t, p, bregman.Settings{Method: method})
		residual := make([]float64, len(p.B))
		p.A.Apply(residual, res.U)
		floats.Sub(residual, p.B)
		objective, _ := oracle.Objective(p, res.U)
		if res.Status != bregman.Approximate || floats.Norm(residual, 2) > 1e-4 || res.Residuals.Dual == 0 ||
			res.Residuals.Primal != floats.Norm(residual, math.Inf(1)) || math.Abs(res.Objective/objective-1) > 1e-12 {
			t.Errorf("%v: %v with %+v, but Au - b = %v", method, res.Status, res.Residuals, residual)
		}
		if res.InnerIterations <= res.Iterations || method == bregman.SB && res.Accelerations > 0 ||
			method == bregman.SBSALSA && res.Accelerations == 0 {
			t.Errorf("%v counts %+v", method, res.Counts)
		}
	}
}

// Here the face CG is a single steepest descent step. Keeping each step that
// lowers ‖Mx - s‖ makes the iterates diverge.
func TestPaperStrictSafeguardConvergesWithPoorFaceSolves(t *testing.T) {
	c := oracle.Plant(265, oracle.Spec{N: 1, F: "rounded", D: "sparse", A: "fixing", Degenerate: true})
	if res := paperSolve(t, c.Problem, bregman.Settings{Method: bregman.SBSA, Paper: paperTightness}); !floats.EqualApprox(res.U, c.U, 1e-6) {
		t.Errorf("u = %v, want %v", res.U, c.U)
	}
}

// With no constraint that pulls on u, the first ADMM iterate is feasible.
func TestALSOPDoesNotStopAtItsFirstIterate(t *testing.T) {
	y := []float64{3, -2}
	res := paperSolve(t, bregman.Problem{F: &loss.LeastSquares{Y: y, Weights: []float64{1, 5}}}, bregman.Settings{Method: bregman.ALSOP})
	if !floats.EqualApprox(res.U, y, 1e-2) {
		t.Errorf("u = %v, want %v", res.U, y)
	}
}

func TestPaperMethodsOnTheFamaFrenchCases(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	cases, err := folder.Cases()
	if err != nil {
		t.Fatal(err)
	}
	if cases = cases[:6]; os.Getenv("SBSA_LONG") != "1" {
		cases = cases[:1]
	}
	for _, c := range cases {
		m, err := folder.Model(c)
		if err != nil {
			t.Fatal(err)
		}
		for _, method := range paperBregmans {
			plan, err := portfolio.Solve(t.Context(), m, &bregman.Settings{Method: method})
			if err != nil {
				t.Fatalf("%s by %v: %v", c.Name, method, err)
			}
			objective, ratio := plan.Result.Objective/c.Objective-1, plan.Metrics.Ratio/c.Metrics.Ratio-1
			if !(math.Abs(objective) <= 1e-3 && math.Abs(ratio) <= 3e-3) {
				t.Errorf("%s by %v: the objective is off by %.1e, and the ratio by %.1e", c.Name, method, objective, ratio)
			}
		}
	}
}

func TestPaperPreconditionerKeepsTheAnswer(t *testing.T) {
	p := oracle.Plant(2, oracle.Spec{N: 20, F: "blocks", D: "chains", A: "budget"}).Problem
	s := bregman.Settings{Method: bregman.SBSALSA, Paper: paperTightness}
	s.Paper.Precondition = true
	res, optimum := paperSolve(t, p, s), paperSolve(t, p, bregman.Settings{})
	if math.Abs(res.Objective/optimum.Objective-1) > 1e-7 || res.Factorizations != res.Accelerations {
		t.Errorf("the objective is %v after %+v, want %v", res.Objective, res.Counts, optimum.Objective)
	}
}

func TestPaperMethodsRefuseWhatTheyCannotTake(t *testing.T) {
	logistic, hidden := bregman.Problem{F: &loss.Logistic{Y: []float64{1}}, Tau1: 0.1}, paperPortfolio(t)
	hidden.A = oracle.Opaque{Operator: hidden.A}
	preconditioned := bregman.Settings{Method: bregman.SBSA, Paper: bregman.PaperSettings{Precondition: true}}
	for i, c := range []struct {
		p bregman.Problem
		s bregman.Settings
	}{{logistic, bregman.Settings{Method: bregman.ALSOP}}, {logistic, preconditioned}, {hidden, preconditioned}} {
		if res, err := bregman.Solve(t.Context(), c.p, &c.s); res != nil || !errors.Is(err, bregman.ErrUnsupported) {
			t.Errorf("case %d: the error is %v", i, err)
		}
	}
}

func TestPaperSettings(t *testing.T) {
	p := paperPortfolio(t)
	solve := func(s bregman.PaperSettings) (*bregman.Result, error) {
		return bregman.Solve(t.Context(), p, &bregman.Settings{Method: bregman.SBSALSA, Paper: s})
	}
	byDefault, _ := solve(bregman.PaperSettings{})
	published := bregman.PaperSettings{
		Lambda: 1, FeasibilityTol: 1e-4, FISTATol: 1e-5, MaxFISTAIterations: 5000, CGTol: 1e-2, MaxCGFraction: 0.5,
		Eta: 0.1, Gamma: 10, GammaShrink: 0.9, GammaGrow: 1.1, FirstAcceleration: 6,
	}
	if res, err := solve(published); err != nil || !reflect.DeepEqual(res, byDefault) {
		t.Errorf("the defaults are not the paper's: %v", err)
	}
	bad := map[string][]float64{"CGTol": {1}, "Eta": {1}, "GammaShrink": {1.5}, "GammaGrow": {0.5}}
	for _, field := range reflect.VisibleFields(reflect.TypeOf(published)) {
		values := map[reflect.Kind][]float64{reflect.Float64: {-1, math.NaN(), math.Inf(1)}, reflect.Int: {-1}}
		for _, v := range append(bad[field.Name], values[field.Type.Kind()]...) {
			s := published
			reflect.ValueOf(&s).Elem().FieldByIndex(field.Index).Set(reflect.ValueOf(v).Convert(field.Type))
			if _, err := solve(s); !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), "Paper."+field.Name+" ") {
				t.Errorf("%s = %v: the error is %v", field.Name, v, err)
			}
		}
	}
}

func TestPaperMethodsStartWarm(t *testing.T) {
	p := oracle.Plant(1, oracle.Spec{N: 12, F: "dense", D: "chain", A: "dense"}).Problem
	optimum := paperSolve(t, p, bregman.Settings{})
	for _, method := range paperMethods {
		if res := paperSolve(t, p, bregman.Settings{Method: method, Start: optimum}); res.Status != bregman.Optimal || res.Iterations > 0 {
			t.Errorf("%v from the optimum: %v after %+v", method, res.Status, res.Counts)
		}
		near := *optimum
		near.U = slices.Clone(optimum.U)
		near.U[0] += 1e-7
		if res := paperSolve(t, p, bregman.Settings{Method: method, Start: &near}); res.Iterations > 2 {
			t.Errorf("%v from near the optimum: %+v", method, res.Counts)
		}

		solver, err := bregman.NewSolver(p, &bregman.Settings{Method: method, Paper: paperTightness, Start: optimum})
		if err != nil {
			t.Fatal(err)
		}
		q := p
		for range 2 {
			q.Tau1, q.Tau2, q.B = 2*q.Tau1, q.Tau2/3, floats.ScaleTo(slices.Clone(q.B), 1.1, q.B)
			setErr := errors.Join(solver.SetTau(q.Tau1, q.Tau2), solver.SetB(q.B))
			res, err := solver.Solve(t.Context())
			if want := paperSolve(t, q, bregman.Settings{}); errors.Join(setErr, err) != nil || math.Abs(res.Objective/want.Objective-1) > 1e-6 {
				t.Errorf("%v: a re-solve gives %v, want %v; %v, %v", method, res.Objective, want.Objective, setErr, err)
			}
		}
	}
}

func TestPaperMethodsReportProgressAndLimits(t *testing.T) {
	p := paperPortfolio(t)
	for _, method := range paperMethods {
		var seen []int
		res := paperSolve(t, p, bregman.Settings{Method: method, Progress: func(p bregman.Progress) { seen = append(seen, p.Iterations) }})
		if !reflect.DeepEqual(res, paperSolve(t, p, bregman.Settings{Method: method})) || len(slices.Compact(seen)) != res.Iterations {
			t.Errorf("%v: progress changed the result, or missed one of %d iterations", method, res.Iterations)
		}
		res, err := bregman.Solve(t.Context(), p, &bregman.Settings{Method: method, MaxIterations: 2})
		if !errors.Is(err, bregman.ErrIterationLimit) || res.Iterations != 2 || floats.Norm(res.U, 1) == 0 {
			t.Errorf("%v: %+v, error %v", method, res.Counts, err)
		}
	}
}

// paperSpy calls a function at each product of an operator.
type paperSpy struct {
	linalg.Operator
	call func()
}

func (s paperSpy) Apply(dst, x []float64) { s.call(); s.Operator.Apply(dst, x) }

// Wherever the cancellation falls, only a few products may follow it.
func TestPaperMethodsStopSoonAfterCancellation(t *testing.T) {
	p := paperPortfolio(t)
	d := p.D
	for _, method := range paperMethods {
		s := bregman.Settings{Method: method, Paper: bregman.PaperSettings{
			MaxFISTAIterations: 40, FirstAcceleration: 1, CGTol: 1e-12, MaxCGFraction: 2, FeasibilityTol: 1e-12,
		}}
		for at := 10; at < 500; at += 7 {
			ctx, cancel := context.WithCancel(t.Context())
			products := 0
			p.D = paperSpy{d, func() {
				if products++; products == at {
					cancel()
				}
			}}
			res, err := bregman.Solve(ctx, p, &s)
			cancel()
			if !errors.Is(err, context.Canceled) || res.Status != bregman.Canceled || products > at+8 || floats.HasNaN(res.U) {
				t.Fatalf("%v canceled at product %d: %d products, error %v", method, at, products, err)
			}
		}
	}
}

func TestPaperMethodsNameABrokenFunction(t *testing.T) {
	problem := oracle.Plant(3, oracle.Spec{N: 12, F: "custom", D: "chain", A: "sum"}).Problem
	good := problem.F.(*loss.Func)
	for _, method := range paperBregmans {
		for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			for _, after := range []int{0, 1, 30, 200} {
				calls := 0
				spoil := func(v *float64) {
					if calls++; calls > after {
						*v = bad
					}
				}
				value, gradient := *good, *good
				value.Value = func(u []float64) float64 { v := good.Value(u); spoil(&v); return v }
				gradient.Gradient = func(g, u []float64) { good.Gradient(g, u); spoil(&g[1]) }
				for _, f := range []*loss.Func{&value, &gradient} {
					problem.F, calls = f, 0
					res, err := bregman.Solve(t.Context(), problem, &bregman.Settings{Method: method})
					if !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), "f or its gradient") ||
						res.Status != bregman.Failed || floats.HasNaN(res.U) {
						t.Errorf("%v, %v after %d calls: the error is %v", method, bad, after, err)
					}
				}
			}
		}
	}
	hessian := *good
	hessian.HessVec = func(dst, _, _ []float64) { dst[0] = math.NaN() }
	problem.F = &hessian
	if _, err := bregman.Solve(t.Context(), problem, &bregman.Settings{Method: bregman.SBSA}); !errors.Is(err, bregman.ErrInput) {
		t.Errorf("a NaN Hessian gives the error %v", err)
	}
}

// Σ uᵢ·tᵢ - log(1 + uᵢ) has its minimum at uᵢ = 1/tᵢ - 1, close to where it is infinite.
func TestPaperMethodsKeepToTheDomain(t *testing.T) {
	f := &loss.Func{
		N:        2,
		Value:    func(u []float64) float64 { return -math.Log(max(1+u[0], 0)) - math.Log(max(1+u[1], 0)) },
		Gradient: func(g, u []float64) { g[0], g[1] = -1/(1+u[0]), -1/(1+u[1]) },
	}
	for _, method := range paperBregmans {
		res := paperSolve(t, bregman.Problem{F: f, Linear: []float64{10, 0.5}}, bregman.Settings{Method: method, Paper: paperTightness})
		if !floats.EqualApprox(res.U, []float64{-0.9, 1}, 1e-6) {
			t.Errorf("%v: u = %v", method, res.U)
		}
	}
}

func TestPaperMethodsCertifyProblemsWithoutASolution(t *testing.T) {
	twice, _ := linalg.NewTriplets(2, 2, []int{0, 1}, []int{0, 0}, []float64{1, 1})
	flat, _ := linalg.NewDiagonal([]float64{1, 0})
	// The paper's stopping rule holds on each of the first three.
	problems := []bregman.Problem{
		{F: &loss.Quadratic{Q: flat}, A: twice, B: []float64{1, 1 + 1e-5}},
		{F: &loss.Quadratic{Q: flat}, A: twice, B: []float64{1, 1}, Upper: []float64{1 - 1e-5, 1}},
		{F: &loss.Quadratic{Q: flat}, Linear: []float64{1, 1e-6}},
	}
	for seed := range uint64(15) {
		spec := oracle.RandomSpec(seed, 12)
		problems = append(problems, oracle.Infeasible(seed, spec), oracle.Unbounded(seed, spec))
	}
	for i, p := range problems {
		for _, method := range paperMethodsFor(p) {
			res, err := bregman.Solve(t.Context(), p, &bregman.Settings{Method: method, Paper: bregman.PaperSettings{MaxFISTAIterations: 500}})
			if !errors.Is(err, bregman.ErrInfeasible) && !errors.Is(err, bregman.ErrUnbounded) {
				t.Errorf("problem %d by %v: the error is %v", i, method, err)
			} else if err := oracle.CheckCertificate(p, res); err != nil || res.Iterations > 20 {
				t.Errorf("problem %d by %v, after %d iterations: %v", i, method, res.Iterations, err)
			}
		}
	}
	// No certificate can speak for a caller's own f, but it is no success either.
	slope := &loss.Func{N: 1, Value: func(u []float64) float64 { return u[0] }, Gradient: func(g, _ []float64) { g[0] = 1 }}
	for _, method := range paperBregmans {
		if res, err := bregman.Solve(t.Context(), bregman.Problem{F: slope}, &bregman.Settings{Method: method}); err == nil {
			t.Errorf("%v: an unbounded Func ends %v", method, res.Status)
		}
	}
}
