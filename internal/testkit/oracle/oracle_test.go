package oracle

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// byHand is ½‖u - (3, 0, 1)‖² + ‖u‖₁/2 + ‖Du‖₁/4 with u₀ + u₂ = 2 and u₂ ≥ ½.
func byHand() (bregman.Problem, *bregman.Result) {
	var a triplets
	a.add(0, 0, 1)
	a.add(0, 2, 1)
	p := bregman.Problem{
		F: &loss.LeastSquares{Y: []float64{3, 0, 1}}, Tau1: 0.5, Tau2: 0.25, D: must(linalg.NewDifference(3, 1)),
		A: a.build(1, 3), B: []float64{2}, Lower: []float64{-9, -9, 0.5},
	}
	return p, &bregman.Result{
		Status: bregman.Optimal, U: []float64{1.5, 0, 0.5}, Y: []float64{0.75}, Z: []float64{-0.25, 0.25}, Objective: 2.75,
	}
}

func TestCheckAcceptsTheOptimumAndNothingNearIt(t *testing.T) {
	if err := Check(byHand()); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*bregman.Result){
		"status":            func(r *bregman.Result) { r.Status = bregman.Approximate },
		"objective":         func(r *bregman.Result) { r.Objective += 1e-6 },
		"constraint":        func(r *bregman.Result) { r.U[0] += 1e-6 },
		"bound":             func(r *bregman.Result) { r.U[2] -= 1e-15 },
		"inexact bound":     func(r *bregman.Result) { r.U[2] += 1e-15 },
		"inexact zero":      func(r *bregman.Result) { r.U[1] = -1e-20 },
		"multiplier":        func(r *bregman.Result) { r.Y[0] += 1e-6 },
		"NaN":               func(r *bregman.Result) { r.Y[0] = math.NaN() },
		"large subgradient": func(r *bregman.Result) { r.Z[1] += 1e-10 },
		"small subgradient": func(r *bregman.Result) { r.Z[1] -= 1e-4 },
	} {
		p, res := byHand()
		if spoil(res); Check(p, res) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

// A large unknown, or a large row, excuses nothing in another.
func TestCheckJudgesEachRowAndEntryByItself(t *testing.T) {
	rows := func(entries ...float64) linalg.Operator {
		return must(linalg.NewDense(mat.NewDense(len(entries)/2, 2, entries)))
	}
	diagonal := func(d ...float64) loss.Function { return &loss.Quadratic{Q: must(linalg.NewDiagonal(d))} }
	wide := bregman.Problem{F: diagonal(1, 1e12), Linear: []float64{-1, -1e12}}
	bigM := bregman.Problem{F: diagonal(0, 0), A: rows(1, 0, 1, 1), B: []float64{1, 1e12}}
	small := bregman.Problem{F: diagonal(0, 0), Linear: []float64{0, -1}, A: rows(1, 1e-10), B: []float64{2}, Lower: []float64{0, 0}, Upper: []float64{1, math.Inf(1)}}
	for name, err := range map[string]error{
		"a wrong entry": Check(wide, &bregman.Result{Status: bregman.Optimal, U: []float64{0, 1}, Objective: -5e11}),
		"a broken row":  Check(bigM, &bregman.Result{Status: bregman.Optimal, U: []float64{0.4, 1e12}, Y: []float64{0, 0}}),
		"a false y":     CheckCertificate(small, &bregman.Result{Status: bregman.Infeasible, U: []float64{0, 0}, Certificate: []float64{-1}}),
		"a false ray":   CheckCertificate(small, &bregman.Result{Status: bregman.Unbounded, U: []float64{1, 1e10}, Certificate: []float64{0, 1}}),
	} {
		if err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestCheckCertificateTellsProofsFromNonProofs(t *testing.T) {
	infeasible, _ := byHand()
	infeasible.B = []float64{-9}
	unbounded := bregman.Problem{
		F: &loss.Quadratic{Q: must(linalg.NewDiagonal([]float64{1, 0}))}, Linear: []float64{-5, -2}, Tau1: 1,
	}
	separable := bregman.Problem{F: &loss.Logistic{Y: []float64{1, -1}}}
	feasible, _ := byHand()
	for i, c := range []struct {
		p      bregman.Problem
		status bregman.Status
		v      []float64
		proof  bool
	}{
		{infeasible, bregman.Infeasible, []float64{1}, true},
		{infeasible, bregman.Infeasible, []float64{-1}, false},
		{feasible, bregman.Infeasible, []float64{1}, false},
		{unbounded, bregman.Unbounded, []float64{0, 1}, true},
		{unbounded, bregman.Unbounded, []float64{0, -1}, false},
		{unbounded, bregman.Unbounded, []float64{1, 1}, false},
		{unbounded, bregman.Unbounded, nil, false},
		{separable, bregman.Unbounded, []float64{1, 0}, true},
		{separable, bregman.Unbounded, []float64{1, 0.01}, false},
	} {
		n := must(loss.NewEvaluator(c.p.F)).Dim()
		err := CheckCertificate(c.p, &bregman.Result{Status: c.status, U: make([]float64, n), Certificate: c.v})
		if (err == nil) != c.proof {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestPlantedPointsBeatTheirNeighbours(t *testing.T) {
	for seed := range uint64(300) {
		spec := RandomSpec(seed, 20)
		spec.A = "none"
		c, g := Plant(seed, spec), newGenerator(seed, spec)
		best, size := Objective(c.Problem, c.U)
		for range 10 {
			v := slices.Clone(c.U)
			j := g.IntN(len(v))
			lower, upper := ends(c.Problem.Lower, c.Problem.Upper, j)
			v[j] = min(max(v[j]+1e-4*g.NormFloat64(), lower), upper)
			if value, _ := Objective(c.Problem, v); value < best-1e-13*size {
				t.Fatalf("%s: moving u[%d] lowers the objective by %g", c.Name, j, best-value)
			}
		}
	}
}
