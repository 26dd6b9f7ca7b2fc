package bregman_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func ok[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func denseOf(r, c int, data ...float64) linalg.Operator {
	return ok(linalg.NewDense(mat.NewDense(r, c, data)))
}

// pair is a good problem in two unknowns, whose solution is (0.5, 0.5).
func pair() bregman.Problem {
	return bregman.Problem{
		F: &loss.Quadratic{Q: denseOf(2, 2, 2, 1, 1, 2)}, Tau1: 0.1, Tau2: 0.1,
		D: ok(linalg.NewDifference(2, 1)), A: denseOf(1, 2, 1, 1), B: []float64{1},
	}
}

// lopsided's two products belong to different matrices.
type lopsided struct{ linalg.Operator }

func (l lopsided) ApplyT(dst, x []float64) { l.Operator.ApplyT(dst, x); dst[0] *= 2 }

// accumulating adds to its destination.
type accumulating struct{ linalg.Operator }

func (accumulating) Apply(dst, x []float64) { dst[0] += x[0] + x[1] }

func TestBadInputNamesItsCause(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	type (
		problem  = bregman.Problem
		settings = bregman.Settings
	)
	withQ := func(q linalg.Operator) func(*problem, *settings) {
		return func(p *problem, _ *settings) {
			n, _ := q.Dims()
			*p = problem{F: &loss.Quadratic{Q: q}, Linear: make([]float64, n)}
		}
	}
	withBudget := func(b bregman.Budget) func(*problem, *settings) {
		return func(p *problem, _ *settings) { p.Budgets = []bregman.Budget{{}, b} }
	}
	saddle := denseOf(2, 2, 1, 2, 2, 1)
	wide := make([]float64, 600)
	for i := range wide {
		wide[i] = 1 + float64(i%7)
	}
	wide[17] = -0.5
	cases := []struct {
		want   string
		change func(*problem, *settings)
	}{
		{"F is nil", func(p *problem, _ *settings) { p.F = nil }},
		{"function is nil", func(p *problem, _ *settings) { p.F = (*loss.Quadratic)(nil) }},
		{"F.Q: it is a nil", func(p *problem, _ *settings) { p.F = &loss.Quadratic{Q: (*linalg.Dense)(nil)} }},
		{"no variables", func(p *problem, _ *settings) { p.F = &loss.LeastSquares{} }},
		{"not square", withQ(denseOf(1, 2, 1, 1))},
		{"F.Q: entry (1, 0) is NaN", withQ(denseOf(2, 2, 1, 0, nan, 1))},
		{"F.Q: entry (1, 1) is +Inf", withQ(denseOf(2, 2, 1, 0, 0, inf))},
		{"not symmetric: entry (0, 1)", withQ(denseOf(2, 2, 2, 1, 0, 2))},
		{"not symmetric: entry (0, 1)", withQ(linalg.ToCSR(denseOf(2, 2, 2, 1, 0, 2)))},
		{"not positive semidefinite", withQ(saddle)},
		{"not positive semidefinite", withQ(linalg.ToCSR(saddle))},
		{"not positive semidefinite", withQ(oracle.Opaque{Operator: saddle})},
		{"not positive semidefinite", withQ(denseOf(2, 2, 1e9, 0, 0, -0.5))},
		{"not positive semidefinite", withQ(oracle.Opaque{Operator: ok(linalg.NewDiagonal(wide))})},
		{"not positive semidefinite", withQ(denseOf(2, 2, 1e20, 0, 0, -1))},
		{"not positive semidefinite", withQ(denseOf(3, 3, 1e20, 1, 0, 1, 1, 2, 0, 2, 1))},
		{"diagonal entry 17 is -0.5", withQ(ok(linalg.NewDiagonal(wide)))},
		{"block 1: it is not positive", withQ(ok(linalg.NewBlockDiagonal(denseOf(1, 1, 1), saddle)))},
		{"factor entry (0, 1) is NaN", withQ(ok(linalg.NewLowRank(nil, mat.NewDense(1, 2, []float64{1, nan}))))},
		{"F.X: entry (0, 1) is NaN", func(p *problem, _ *settings) {
			p.F = &loss.LeastSquares{X: denseOf(1, 2, 1, nan), Y: []float64{1}}
		}},
		{"Y[1] is +Inf", func(p *problem, _ *settings) { p.F = &loss.LeastSquares{Y: []float64{1, inf}} }},
		{"Tau1 is -1", func(p *problem, _ *settings) { p.Tau1 = -1 }},
		{"Tau2 is NaN", func(p *problem, _ *settings) { p.Tau2 = nan }},
		{"Tau2 is +Inf", func(p *problem, _ *settings) { p.Tau2 = inf }},
		{"Tau1 times", func(p *problem, _ *settings) { p.Tau1, p.Weights1 = 1e300, []float64{1, 1e300} }},
		{"Weights1[1] is -1", func(p *problem, _ *settings) { p.Weights1 = []float64{1, -1} }},
		{"Weights2 has 2 entries but D has 1 rows", func(p *problem, _ *settings) { p.Weights2 = []float64{1, 1} }},
		{"Linear[0] is NaN", func(p *problem, _ *settings) { p.Linear = []float64{nan, 0} }},
		{"Linear has 1 entries", func(p *problem, _ *settings) { p.Linear = []float64{0} }},
		{"D is 2×3 but u has 2", func(p *problem, _ *settings) { p.D = ok(linalg.NewDifference(3, 1)) }},
		{"D: it is a nil", func(p *problem, _ *settings) { p.D = (*linalg.Graph)(nil) }},
		{"D: entry (0, 0) is NaN", func(p *problem, _ *settings) {
			p.D = ok(linalg.NewGraph(2, []linalg.Edge{{From: 0, To: 1, Weight: nan}}))
		}},
		{"A: entry (0, 1) is +Inf", func(p *problem, _ *settings) { p.A = denseOf(1, 2, 1, inf) }},
		{"A: ApplyT is not the transpose", func(p *problem, _ *settings) { p.A = lopsided{p.A} }},
		{"must overwrite all of dst", func(p *problem, _ *settings) { p.A = accumulating{p.A} }},
		{"B has 0 entries but A has 1 rows", func(p *problem, _ *settings) { p.B = nil }},
		{"B has 1 entries but A has 0 rows", func(p *problem, _ *settings) { p.A = nil }},
		{"B[0] is NaN", func(p *problem, _ *settings) { p.B = []float64{nan} }},
		{"Lower[1] is +Inf", func(p *problem, _ *settings) { p.Lower = []float64{0, inf} }},
		{"Upper[0] is NaN", func(p *problem, _ *settings) { p.Upper = []float64{nan, 1} }},
		{"Upper has 1 entries", func(p *problem, _ *settings) { p.Upper = []float64{1} }},
		{"Lower[1] = 2 is above Upper[1] = 1", func(p *problem, _ *settings) { p.Lower, p.Upper = []float64{0, 2}, []float64{1, 1} }},
		{"G is 1×3 but u has 2", func(p *problem, _ *settings) { p.G = denseOf(1, 3, 1, 1, 1) }},
		{"G: entry (0, 1) is NaN", func(p *problem, _ *settings) { p.G = denseOf(1, 2, 1, nan) }},
		{"GUpper has 1 entries but G has 0 rows", func(p *problem, _ *settings) { p.GUpper = []float64{1} }},
		{"GLower[0] is NaN", func(p *problem, _ *settings) { p.G, p.GLower = p.A, []float64{nan} }},
		{"GLower[0] = 2 is above GUpper[0] = 1", func(p *problem, _ *settings) { p.G, p.GLower, p.GUpper = p.A, []float64{2}, []float64{1} }},
		{"Budgets[1].Abs[1] is -1", withBudget(bregman.Budget{Abs: []float64{1, -1}})},
		{"Budgets[1].AbsD[0] is NaN", withBudget(bregman.Budget{AbsD: []float64{nan}})},
		{"Budgets[1].Linear has 1 entries but u has 2", withBudget(bregman.Budget{Linear: []float64{1}})},
		{"Budgets[1].Abs has 2 entries but Budgets[1].Entries has 1", withBudget(bregman.Budget{Abs: []float64{1, 1}, Entries: []int{0}})},
		{"Budgets[1].Rows[0] is 1 but D has 1 rows", withBudget(bregman.Budget{AbsD: []float64{1}, Rows: []int{1}})},
		{"Budgets[1].Limit is NaN", withBudget(bregman.Budget{Limit: nan})},
		{"term 1: it is not positive", withQ(ok(linalg.NewSum(denseOf(2, 2, 1, 0, 0, 1), saddle)))},
		{"Tol is NaN", func(_ *problem, s *settings) { s.Tol = nan }},
		{"Threads is -1", func(_ *problem, s *settings) { s.Threads = -1 }},
		{"MaxIterations is -1", func(_ *problem, s *settings) { s.MaxIterations = -1 }},
		{"Method(9)", func(_ *problem, s *settings) { s.Method = 9 }},
		{"Start.U has 3 entries", func(_ *problem, s *settings) { s.Start = &bregman.Result{U: make([]float64, 3)} }},
		{"Start.Y[0] is NaN", func(_ *problem, s *settings) { s.Start = &bregman.Result{U: make([]float64, 2), Y: []float64{nan}} }},
	}
	for _, c := range cases {
		p, s := pair(), settings{}
		c.change(&p, &s)
		res, err := bregman.Solve(t.Context(), p, &s)
		if res != nil || !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
		if _, again := bregman.NewSolver(p, &s); !errors.Is(again, bregman.ErrInput) {
			t.Errorf("%s: NewSolver gave %v", c.want, again)
		}
	}
}

func TestRoundingInAHessianIsAccepted(t *testing.T) {
	for _, q := range []linalg.Operator{denseOf(2, 2, 1, 1+1e-12, 1, 1), denseOf(2, 2, 1, 1, 1, 1-1e-12), denseOf(2, 2, 0, 0, 0, 0)} {
		for _, q := range []linalg.Operator{q, linalg.ToCSR(q), oracle.Opaque{Operator: q}} {
			p := pair()
			p.F = &loss.Quadratic{Q: q}
			res, err := bregman.Solve(t.Context(), p, nil)
			if err != nil || res.U[0] != res.U[1] || math.Abs(res.U[0]-0.5) > 1e-9 {
				t.Errorf("%T: %v, %v", q, res, err)
			}
		}
	}
}

func TestARisklessAssetMayHaveRoundingForItsVariance(t *testing.T) {
	for _, unit := range []float64{1e-8, 1, 1e8} {
		res, err := bregman.Solve(t.Context(), bregman.Problem{
			F: &loss.Quadratic{Q: denseOf(2, 2, 1, 1e-17*unit, 1e-17*unit, -1e-17*unit*unit)}, Linear: []float64{-0.25, 0},
			A: denseOf(1, 2, 1, unit), B: []float64{1},
		}, nil)
		if err != nil || math.Abs(res.U[0]-0.25) > 1e-9 {
			t.Errorf("in units of %g: %v, %v", unit, res, err)
		}
	}
}

func TestNamesRoundTrip(t *testing.T) {
	for m := bregman.Auto; m <= bregman.ALSOP; m++ {
		if got, err := bregman.ParseMethod(m.String()); got != m || err != nil {
			t.Errorf("%v parses as %v, %v", m, got, err)
		}
	}
	if _, err := bregman.ParseMethod("simplex"); !errors.Is(err, bregman.ErrInput) {
		t.Errorf("an unknown method gave %v", err)
	}
	if got := (bregman.Result{}).Status.String(); got != "failed" {
		t.Errorf("the zero status is %q", got)
	}
}
