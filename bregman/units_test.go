package bregman_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func diagonalQ(d ...float64) loss.Function { return &loss.Quadratic{Q: ok(linalg.NewDiagonal(d))} }

func denseRows(cols int, entries ...float64) linalg.Operator {
	return ok(linalg.NewDense(mat.NewDense(len(entries)/cols, cols, entries)))
}

// lineThrough is the least-squares line through 50 points, at the times first + step·t.
func lineThrough(first, step float64) bregman.Problem {
	var x, y []float64
	for t := range 50 {
		x, y = append(x, 1, first+step*float64(t)), append(y, 0.1*float64(t)+math.Sin(float64(t)))
	}
	return bregman.Problem{F: &loss.LeastSquares{X: denseRows(2, x...), Y: y}}
}

// manyBigM is ½(x₁² + x₂²) with x ≥ 0, x₁ + x₂ = 1 or the given first b, and x₁ - x₂ + sₖ = k·1e14.
func manyBigM(first []float64) bregman.Problem {
	const n = 32
	a, b := mat.NewDense(n-1, n, nil), make([]float64, n-1)
	for i := range b {
		a.Set(i, 0, 1)
		a.Set(i, 1, -1)
		a.Set(i, i+1, 1)
		b[i] = 1e14 * float64(i)
	}
	b[0] = 1
	copy(b, first)
	return bregman.Problem{F: diagonalQ(append([]float64{1, 1}, make([]float64, n-2)...)...), A: ok(linalg.NewDense(a)), B: b, Lower: make([]float64, n)}
}

// Each of these once ended with a false status. A method may give up, but not lie.
func TestStatusesAreTrueInAnyUnits(t *testing.T) {
	inf := math.Inf(1)
	bigM := func(m, most float64, c []float64) bregman.Problem {
		return bregman.Problem{
			F: diagonalQ(1, 1, 0), Linear: c, A: denseRows(3, 1, 1, 0, 1, -1, 1), B: []float64{1, m},
			Lower: []float64{0, 0, -inf}, Upper: []float64{most, most, inf},
		}
	}
	const line = 12.43892
	for name, c := range map[string]struct {
		p         bregman.Problem
		u         []float64 // the first entries
		objective float64
		status    bregman.Status
	}{
		"wide diagonal":      {p: bregman.Problem{F: diagonalQ(1, 1e12), Linear: []float64{-1, -1e12}}, u: []float64{1, 1}},
		"epoch seconds":      {p: lineThrough(1.7e9, 3600), objective: line},
		"epoch milliseconds": {p: lineThrough(1.7e12, 6e4), objective: line},
		"serial days":        {p: lineThrough(45000, 1), objective: line},
		"yyyymmdd":           {p: lineThrough(20240101, 1), objective: line},
		"big M, infeasible":  {p: bigM(1e12, 0.4, nil), status: bregman.Infeasible},
		"big M":              {p: bigM(1e15, 0.6, []float64{-0.3, 2, 0}), u: []float64{0.6, 0.4}},
		"big M, no constant": {p: bregman.Problem{
			F: diagonalQ(1, 1, 1, 0), A: denseRows(4, 1, 1, -1, 0, 1, -1, 0, 1), B: []float64{0, 1e15},
			Lower: []float64{0, 0, 1, -inf}, Upper: []float64{0.4, 0.4, inf, inf},
		}, status: bregman.Infeasible},
		"thirty big-M rows":             {p: manyBigM(nil), u: []float64{0.5, 0.5}},
		"thirty big-M rows, infeasible": {p: manyBigM([]float64{-1}), status: bregman.Infeasible},
		"small column": {p: bregman.Problem{
			F: diagonalQ(1, 1), A: denseRows(2, 1, 1e-10), B: []float64{2}, Lower: []float64{0, 0}, Upper: []float64{1, inf},
		}, u: []float64{1, 1e10}},
		"small column, linear": {p: bregman.Problem{
			F: diagonalQ(0, 0), Linear: []float64{0, -1}, A: denseRows(2, 1, 1e-10), B: []float64{1}, Lower: []float64{0, 0},
		}, u: []float64{0, 1e10}},
	} {
		for _, method := range []bregman.Method{bregman.Auto, bregman.SBSA, bregman.SB, bregman.ALSOP} {
			settings := &bregman.Settings{Method: method}
			if method != bregman.Auto {
				settings.MaxIterations, settings.Paper.MaxFISTAIterations = 50, 200
			}
			res, err := bregman.Solve(t.Context(), c.p, settings)
			promised := res.Status == bregman.Optimal || res.Status == bregman.Infeasible || res.Status == bregman.Unbounded
			if !promised && method != bregman.Auto {
				continue
			}
			right := res.Status == max(c.status, bregman.Optimal) && (c.objective == 0 || math.Abs(res.Objective-c.objective) < 1e-5)
			for j, want := range c.u {
				right = right && math.Abs(res.U[j]-want) <= 1e-8*want
			}
			if !right {
				t.Errorf("%s, %v: %v at %v with the objective %v: %v", name, method, res.Status, res.U, res.Objective, err)
			}
		}
	}
}

// The gradient at each of these starts is lost in its own rounding.
func TestAMisleadingStartIsNotReturnedAsOptimal(t *testing.T) {
	raised := lineThrough(1.7e9, 1)
	floats.AddConst(1e6, raised.F.(*loss.LeastSquares).Y)
	level := floats.Sum(raised.F.(*loss.LeastSquares).Y) / 50
	for name, c := range map[string]struct {
		p         bregman.Problem
		start     bregman.Result
		objective float64
	}{
		"a level line": {raised, bregman.Result{U: []float64{level, 0}}, 12.43892},
		"huge multipliers": {
			bregman.Problem{F: diagonalQ(1, 1), Linear: []float64{-1, -1}, A: denseRows(2, 1, -1, 1, -1), B: []float64{0, 0}},
			bregman.Result{U: []float64{0, 0}, Y: []float64{1e12, -1e12}}, -1,
		},
		"far along a line of minimisers": {
			bregman.Problem{F: &loss.LeastSquares{X: denseRows(2, 1, 1, 2, 2, 3, 3), Y: []float64{1, 2, 4}}},
			bregman.Result{U: []float64{1e13, -1e13}}, 5.0 / 28,
		},
	} {
		if res, _ := bregman.Solve(t.Context(), c.p, &bregman.Settings{Start: &c.start}); res.Status == bregman.Optimal && math.Abs(res.Objective-c.objective) > 1e-4 {
			t.Errorf("%s: optimal at %v, not %v", name, res.Objective, c.objective)
		}
	}
}

func TestALineThatSeparatesIsFreeUnderSecondDifferences(t *testing.T) {
	p := bregman.Problem{F: &loss.Logistic{Y: []float64{-1, -1, 1, 1}}, D: ok(linalg.NewHigherDifference(4, 2)), Tau2: 1}
	if res, _ := bregman.Solve(t.Context(), p, nil); oracle.CheckCertificate(p, res) != nil {
		t.Errorf("%v: %v", res.Status, oracle.CheckCertificate(p, res))
	}
}

func TestOtherUnitsTakeAboutTheSameIterations(t *testing.T) {
	var before, after int
	for seed := range uint64(150) {
		spec := oracle.RandomSpec(seed, 30)
		spec.F, spec.Limits = []string{"dense", "tall", "diagonal"}[seed%3], seed%4 == 0
		c := oracle.Plant(seed, spec)
		before += byGeneral.certified(t, c.Name, c.Problem).Iterations
		p, units := oracle.InOtherUnits(c.Problem, spec.N, 16, seed)
		res, err := byGeneral.solve(t.Context(), p, nil)
		if fault := errors.Join(err, matchesPlanted(c, units.Restore(res))); fault != nil {
			t.Errorf("%s: %v", c.Name, fault)
		}
		after += res.Iterations
	}
	if after > before*5/4 {
		t.Errorf("%d iterations became %d", before, after)
	}
}

func TestBoundsOf1e20AreNone(t *testing.T) {
	for _, none := range []float64{1e20, 1e30, math.Inf(1)} {
		wide := []float64{none, none}
		for want, p := range map[bregman.Status]bregman.Problem{
			bregman.Unbounded:  {F: diagonalQ(1, 0), Linear: []float64{0, -1}, Upper: wide, G: denseRows(2, 1, 1, 0, 1), GUpper: wide},
			bregman.Infeasible: {F: diagonalQ(0, 0), A: denseRows(2, 1, 0.1, 3, 0.3), B: []float64{1, 4}, Lower: []float64{-none, -none}, Upper: wide},
		} {
			if res, _ := bregman.Solve(t.Context(), p, nil); res.Status != want {
				t.Errorf("with bounds of %g the status is %v, want %v", none, res.Status, want)
			}
		}
	}
}

func TestWhatCannotBeCertifiedStopsEarlyAndSaysWhy(t *testing.T) {
	for seed := range uint64(10) {
		c := oracle.Plant(seed, oracle.Spec{N: 36, F: []string{"dense", "blocks", "tall"}[seed%3], D: "chains", A: "budget"})
		res, err := bregman.Solve(t.Context(), c.Problem, &bregman.Settings{Tol: 1e-20})
		if res.Status != bregman.Stalled || !errors.Is(err, bregman.ErrStalled) || !strings.Contains(fmt.Sprint(err), "times what the tolerance allows") {
			t.Fatalf("%s: %v: %v", c.Name, res.Status, err)
		}
		if want, size := oracle.Objective(c.Problem, c.U); res.Iterations > 250 || math.Abs(res.Objective-want) > 1e-9*size {
			t.Errorf("%s: %d iterations reached %v, want %v", c.Name, res.Iterations, res.Objective, want)
		}
	}
}
