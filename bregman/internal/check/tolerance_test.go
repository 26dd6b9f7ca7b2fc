package check_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func dense(cols int, entries ...float64) linalg.Operator {
	m, _ := linalg.NewDense(mat.NewDense(len(entries)/cols, cols, entries))
	return m
}

func diagonal(d ...float64) loss.Function {
	q, _ := linalg.NewDiagonal(d)
	return &loss.Quadratic{Q: q}
}

// modelOf fills in what d leaves out, with a tolerance of 1e-9.
func modelOf(d model.Data) *model.Model {
	d.Tol = 1e-9
	m, _ := model.New(d)
	if m.L1 = make([]float64, m.N); m.Linear == nil {
		m.Linear = make([]float64, m.N)
	}
	return m
}

func passes(d model.Data, p model.Point) bool { return check.New(modelOf(d)).Check(&p).Optimal() }

// passesAtLast is passes with the leeway of a solve that can do no better.
func passesAtLast(d model.Data, p model.Point) bool {
	c := check.New(modelOf(d))
	c.Leeway = check.Moved
	return c.Check(&p).Optimal()
}

type vec = []float64

// Each case has an error e that one tolerance alone must catch. It passes at a tenth of
// the limit and fails at ten times it, so no tolerance can move far unnoticed.
func TestEveryToleranceIsPinned(t *testing.T) {
	inf := math.Inf(1)
	// A last unknown at 1e6 dwarfs the objective, so that the gap sees nothing.
	for name, c := range map[string]struct {
		limit  float64
		passes func(e float64) bool
	}{
		"a row of A": {2e-9, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0), A: dense(1, 1), B: vec{1}}, model.Point{U: vec{1 + e}, Y: vec{0}})
		}},
		"a row of G": {2e-9, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0), G: dense(1, 1), GLower: vec{-inf}, GUpper: vec{1}}, model.Point{U: vec{1 + e}, V: vec{0}})
		}},
		"a slack row with a multiplier": {2e-9, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0, 1), Linear: vec{-1, -1e6}, G: dense(2, 1, 0), GLower: vec{-inf}, GUpper: vec{1}},
				model.Point{U: vec{1 - e, 1e6}, V: vec{1}})
		}},
		"a budget": {2e-9, func(e float64) bool {
			budgets := model.Budgets{Abs: linalg.ToCSR(dense(1, 1)), AbsD: ok(linalg.NewTriplets(1, 0, nil, nil, nil)), Linear: linalg.ToCSR(dense(1, 0)), Limit: vec{1}}
			return passes(model.Data{Loss: diagonal(0), Budgets: budgets}, model.Point{U: vec{-1 - e}, Lambda: vec{0}})
		}},
		"an end beside large terms": {1e-3, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0, 0), A: dense(2, 1, -1), B: vec{1}}, model.Point{U: vec{1e8 + 1 + e, 1e8}, Y: vec{0}})
		}},
		"a saturated logistic loss": {1e-9, func(e float64) bool {
			f := &loss.Logistic{X: dense(1, 1), Y: vec{1}}
			return passes(model.Data{Loss: f, Linear: vec{math.Exp(-30)}}, model.Point{U: vec{30 + e}})
		}},
		"a tie": {2e-9, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0, 0, 1), Linear: vec{0, 0, -1e6}, D: dense(3, -1, 1, 0), L2: vec{1}},
				model.Point{U: vec{1, 1 + e, 1e6}, Z: vec{0}})
		}},
		"the multiplier of a jump": {1e-9, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0, 1), Linear: vec{e - 1, -1e6}, D: dense(2, 1, 0), L2: vec{1}},
				model.Point{U: vec{1, 1e6}, Z: vec{1 - e}})
		}},
		"stationarity": {2e-9, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(1, 1), Linear: vec{-1, -1e6}}, model.Point{U: vec{1 + e, 1e6}})
		}},
		"the gap": {1e-9, func(e float64) bool { // The row's terms are so large that it passes.
			return passes(model.Data{Loss: diagonal(0, 0), Linear: vec{1, 0}, A: dense(2, 1, 1), B: vec{1025}, Lower: vec{-inf, 1024}, Upper: vec{inf, 1024}},
				model.Point{U: vec{1 + e, 1024}, Y: vec{-1}})
		}},
		"rounding in the gradient": {2e-13, func(e float64) bool {
			return passes(model.Data{Loss: &loss.LeastSquares{X: dense(1, 1, 1), Y: vec{0, 2}}}, model.Point{U: vec{1 + e}})
		}},
		"multipliers that cancel": {2e-12, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0), A: dense(1, 1, 1), B: vec{0, 0}}, model.Point{U: vec{0}, Y: vec{1 + e, -1}})
		}},
		"a tie that is all rounding": {0x1p-48, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(0, 0), D: dense(2, -1, 1), L2: vec{1}}, model.Point{U: vec{1, 1 + e}, Z: vec{0}})
		}},
		"the floor": {2e-12, func(e float64) bool {
			return passes(model.Data{Loss: diagonal(1, 1), Linear: vec{-1, 0}}, model.Point{U: vec{1, e}})
		}},
		"uncertainty in the objective": {1e-6, func(e float64) bool { // Huge multipliers would excuse a residual of e.
			return passes(model.Data{Loss: diagonal(0, 0, 2), Linear: vec{1, e - 1, 0}, A: dense(3, 1, -1, 0, 1, -1, 0, 1, -1, 0), B: vec{0, 0, 0},
				Lower: vec{-inf, -inf, 1}, Upper: vec{inf, inf, 1}}, model.Point{U: vec{1, 1, 1}, Y: vec{0x1p27, -0x1p27, -1}})
		}},
		"a steep origin": {1e-10, func(e float64) bool {
			f := &loss.Func{N: 2, Value: func(vec) float64 { return 1e6 }, Gradient: func(g, u vec) {
				if g[0], g[1] = u[0]-1, 0; u[0] == 0 {
					g[0] = -1e30
				}
			}}
			return passes(model.Data{Loss: f}, model.Point{U: vec{1 + e, 0}})
		}},
		"a zero of Farkas's": {2e-13, func(e float64) bool {
			return check.New(modelOf(model.Data{Loss: diagonal(0), A: dense(1, 1, 1+e), B: vec{1, 2}})).Farkas(&model.Point{Y: vec{1, -1}}) != nil
		}},
		"a zero of a ray": {2e-13, func(e float64) bool {
			return check.New(modelOf(model.Data{Loss: diagonal(0, 0), Linear: vec{-1, 0}, A: dense(2, 1, -1-e), B: vec{0}})).Ray(vec{1, 1}) != nil
		}},
		"a flat ray": {2e-13, func(e float64) bool {
			return check.New(modelOf(model.Data{Loss: &loss.Quadratic{Q: dense(2, 1, -1, -1, 1+e)}, Linear: vec{-1, 0}})).Ray(vec{1, 1}) != nil
		}},
		"the margin of Farkas's": {3e-8, func(e float64) bool {
			return check.New(modelOf(model.Data{Loss: diagonal(0), A: dense(1, 1, 1), B: vec{1, 1 + e}})).Farkas(&model.Point{Y: vec{1, -1}}) == nil
		}},
		"the narrow margin of Farkas's": {1.2e-12, func(e float64) bool {
			return check.New(modelOf(model.Data{Loss: diagonal(0), A: dense(1, 1, 1), B: vec{1, 1 + e}})).NarrowFarkas(&model.Point{U: vec{1}, Y: vec{1, -1}}) == nil
		}},
		"an end that is rounding": {1e-13, func(e float64) bool {
			return passesAtLast(model.Data{Loss: diagonal(0, 0), A: dense(2, 1, 0, 1, 1), B: vec{e, 2}}, model.Point{U: vec{0, 2}, Y: vec{0, 0}})
		}},
		"the largest end that is rounding": {1e-7, func(e float64) bool {
			return passesAtLast(model.Data{Loss: diagonal(0, 0), A: dense(2, 1, 0, 1, 1), B: vec{e, 1e15}}, model.Point{U: vec{0, 1e15}, Y: vec{0, 0}})
		}},
		"a slope that is rounding": {1e-13, func(e float64) bool {
			return passesAtLast(model.Data{Loss: diagonal(0, 0), Linear: vec{1, e}, Lower: vec{1, 0}, Upper: vec{9, 9}}, model.Point{U: vec{1, 1}})
		}},
		"a violation in the gap": {1e-6, func(e float64) bool { // The row passes, but has a large multiplier.
			return passesAtLast(model.Data{Loss: diagonal(0, 0), Linear: vec{1, 0}, A: dense(2, 1, 1), B: vec{1e5 + 1}, Lower: vec{-inf, 1e5}, Upper: vec{inf, 1e5}},
				model.Point{U: vec{1 - e, 1e5}, Y: vec{-1}})
		}},
		"the margin of a ray": {2e-8, func(e float64) bool {
			return check.New(modelOf(model.Data{Loss: diagonal(0, 0), Linear: vec{1, -1 - e}, A: dense(2, 1, -1), B: vec{0}})).Ray(vec{1, 1}) == nil
		}},
	} {
		if !c.passes(c.limit / 10) {
			t.Errorf("%s: an error of %g counts", name, c.limit/10)
		}
		if c.passes(c.limit * 10) {
			t.Errorf("%s: an error of %g does not count", name, c.limit*10)
		}
	}
}

func ok[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestAPointFarAlongARayIsNotOptimal(t *testing.T) {
	d := model.Data{Loss: &loss.Quadratic{Q: dense(2, 1, -1, -1, 1)}, Linear: vec{-1e-3, -1e-3}}
	for far := 1.0; far < 1e100; far *= 1e5 {
		if passes(d, model.Point{U: vec{far, far}}) {
			t.Errorf("it passes at %g", far)
		}
	}
}

func TestAPointFarAlongALineOfMinimisersIsNotOptimal(t *testing.T) {
	m := modelOf(model.Data{Loss: &loss.LeastSquares{X: dense(2, 1, 0, 1, 0), Y: vec{0, 2}}, Linear: vec{0, -0.1}})
	m.L1[1] = 0.1
	for far, want := range map[float64]bool{1e3: true, 1e15: false} {
		if got := check.New(m).Check(&model.Point{U: vec{1, far}}); got.Optimal() != want {
			t.Errorf("at %g: %+v", far, got)
		}
	}
}

// The linear term and the penalty cancel along the line, so their size excuses nothing.
func TestAQuadraticFarAlongALineOfMinimisersMustStillBeMinimised(t *testing.T) {
	m := modelOf(model.Data{Loss: &loss.Quadratic{Q: dense(2, 1, -1, -1, 1)}, Linear: vec{-1, 0}})
	m.L1[0] = 1
	m.Linear[1], m.L1[1] = -1+1e-7, 1
	if r := check.New(m).Check(&model.Point{U: vec{1e8, 1e8}}); r.Optimal() {
		t.Errorf("it passes, although zero is better by %v", r.Objective)
	}
}

func TestASubnormalEntryBecomesZero(t *testing.T) {
	p := &model.Point{U: vec{3e-318}}
	if !check.New(modelOf(model.Data{Loss: diagonal(1e-9)})).Check(p).Optimal() || p.U[0] != 0 {
		t.Errorf("the point is %v", p.U)
	}
}

func TestWhatLiesBelowTheFloorBecomesZero(t *testing.T) {
	p := &model.Point{U: vec{1, 1e-20}}
	if !check.New(modelOf(model.Data{Loss: diagonal(1, 1), Linear: vec{-1, 0}})).Check(p).Optimal() || p.U[1] != 0 {
		t.Errorf("the point is %v", p.U)
	}
}

// The rows say that x = 1 and, twice, that x = w. Multipliers on the last two prove nothing,
// but their rounding can hide the slope that one on the first leaves.
func TestSlopesThatCountAsZeroCannotHideAFalseCertificate(t *testing.T) {
	m := modelOf(model.Data{Loss: diagonal(0, 0), A: dense(2, 1, 0, 1, -1, 1, -1), B: vec{1, 0, 0}})
	for hidden := 1e-20; hidden < 1; hidden *= 10 {
		p := &model.Point{U: vec{1, 1}, Y: vec{-hidden, 1, -1}}
		if check.New(m).NarrowFarkas(p) != nil || check.New(m).Farkas(p) != nil || check.New(m).Farkas(&model.Point{U: vec{0, 0}, Y: p.Y}) != nil {
			t.Errorf("a multiplier of %g proves a feasible problem infeasible", hidden)
		}
	}
}

// The rows say that x = w - v and that w = v. Only x has a cost, and it cannot move.
func TestRatesThatCountAsZeroCannotHideAFalseRay(t *testing.T) {
	m := modelOf(model.Data{Loss: diagonal(0, 0, 0), Linear: vec{-1, 0, 0}, A: dense(3, 1, -1, 1, 0, 1, -1), B: vec{0, 0}})
	for hidden := 1e-20; hidden < 1; hidden *= 10 {
		if check.New(m).Ray(vec{hidden, 1, 1}) != nil {
			t.Errorf("a rate of %g proves a bounded problem unbounded", hidden)
		}
	}
}

// The floor grows with the only equation that has a constant term, and must not excuse the objective.
func TestAVarianceFarAlongItsNullSpaceIsNotOptimal(t *testing.T) {
	d := model.Data{Loss: &loss.Quadratic{Q: dense(3, 0.1, 0.1, 0, 0.1, 0.1, 0, 0, 0, 0)}, A: dense(3, 1, 0, 1), B: vec{1e-3}}
	for far, want := range map[float64]bool{1e-3: true, 1e9: false} {
		if got := passes(d, model.Point{U: vec{far, -far * (1 + 0x1p-52), 1e-3 - far}, Y: vec{0}}); got != want {
			t.Errorf("at %g the verdict is %v", far, got)
		}
	}
}

// The cost and the penalty of the second entry cancel, so it may be anything that leaves the first's cost to be seen.
func TestALinearProgrammeFarAlongALineOfMinimisersIsNotOptimal(t *testing.T) {
	m := modelOf(model.Data{Loss: diagonal(0, 0), Linear: vec{1, -0.1}, A: dense(2, 1, 0), B: vec{1}})
	m.L1[1] = 0.1
	for far, want := range map[float64]bool{1e3: true, 1e20: false} {
		if got := check.New(m).Check(&model.Point{U: vec{1, far}, Y: vec{-1}}); got.Optimal() != want {
			t.Errorf("at %g: %+v", far, got)
		}
	}
}

// A row of G repeats that of A, so their multipliers can cancel at any size. They must not hide
// the slope of an entry that is at zero, and would gain by moving.
func TestMultipliersThatCancelHideNothingAtZero(t *testing.T) {
	d := model.Data{
		Loss: diagonal(0, 0), Linear: vec{1, 0.5}, A: dense(2, 1, 1), B: vec{1},
		G: dense(2, -1, -1), GLower: vec{math.Inf(-1)}, GUpper: vec{-1}, Lower: vec{0, 0}, Upper: vec{9, 9},
	}
	for large := 1.0; large < 1e30; large *= 4 {
		if passes(d, model.Point{U: vec{1, 0}, Y: vec{large - 1}, V: vec{large}}) {
			t.Errorf("multipliers of %g make it pass", large)
		}
	}
}

// The last entry could meet the first row at no cost. A row that is slack makes it look small.
func TestTheLeewayExcusesNoSlopeFromAMultiplier(t *testing.T) {
	d := model.Data{
		Loss: diagonal(1, 0, 0), A: dense(3, 1, 0, 1e-8), B: vec{1},
		G: dense(3, 1e-6, 0, 1), GLower: vec{5e-7}, GUpper: vec{math.Inf(1)},
	}
	if passesAtLast(d, model.Point{U: vec{1, 0, 0}, Y: vec{-1}, V: vec{0}}) {
		t.Error("it passes, although the objective could be zero")
	}
}

// A budget's large multiplier makes a tie dear. The rounding that the rows are granted must not pay for it.
func TestATieUnderALargeMultiplierMustHold(t *testing.T) {
	none := ok(linalg.NewTriplets(1, 2, nil, nil, nil))
	d := model.Data{
		Loss: diagonal(1, 1), Linear: vec{-1, -1}, D: dense(2, -1, 1), L2: vec{0},
		Budgets: model.Budgets{Abs: none, AbsD: linalg.ToCSR(dense(1, 1)), Linear: none, Limit: vec{0}},
	}
	for apart, want := range map[float64]bool{0: true, 5e-14: false} {
		if got := passes(d, model.Point{U: vec{1, 1 + apart}, Z: vec{0}, Lambda: vec{4e6}}); got != want {
			t.Errorf("%g apart, the verdict is %v", apart, got)
		}
	}
}

// The optimum moves 1e-10 between entries of order 1. The rounding of a multiplier that only
// balances the penalty is as large as 2e-6 of that objective, and is no reason to refuse it.
func TestATinyObjectiveUnderOrdinaryMultipliersPasses(t *testing.T) {
	const moved = 0x1p-34
	d := model.Data{
		Loss: diagonal(0, 0), A: dense(2, 1, 0), B: vec{1 + moved}, D: dense(2, 1, -1), L2: vec{1},
		Lower: vec{-9, 1}, Upper: vec{9, 1},
	}
	if !passes(d, model.Point{U: vec{1 + moved, 1}, Y: vec{-1}, Z: vec{1}}) {
		t.Error("the exact optimum is refused")
	}
}
