package fusedlasso_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/linalg"
)

var (
	losses = []fusedlasso.Loss{fusedlasso.Squared, fusedlasso.Logistic}
	modest = fusedlasso.Penalty{Tau1: 0.5, Tau2: 1}
)

// synthetic returns data whose columns are far from centred, and whose true
// coefficients are 1 on the middle third.
func synthetic(rows, cols int, loss fusedlasso.Loss) fusedlasso.Regression {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	x, y := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for i := range y {
		y[i] = 0.5 + rng.NormFloat64()
		for j := range cols {
			v := rng.NormFloat64()
			if x.Set(i, j, v+float64(j%3)); 3*j/cols == 1 {
				y[i] += v
			}
		}
		if loss == fusedlasso.Logistic {
			y[i] = math.Copysign(1, y[i])
		}
	}
	return fusedlasso.Regression{X: x, Y: y, Loss: loss}
}

func score(r fusedlasso.Regression, m *fusedlasso.Model, i int) float64 {
	return floats.Dot(mat.Row(nil, i, r.X), m.Coefficients) + m.Intercept
}

// objective evaluates m on r as the documentation defines it, for no Weights or D.
func objective(r fusedlasso.Regression, m *fusedlasso.Model) (total float64) {
	for i, y := range r.Y {
		if s := score(r, m, i); r.Loss == fusedlasso.Squared {
			total += (y - s) * (y - s) / 2
		} else {
			total += math.Log1p(math.Exp(-y * s))
		}
	}
	u := m.Coefficients
	return total + m.Penalty.Tau1*floats.Norm(u, 1) + m.Penalty.Tau2*floats.Distance(u[1:], u[:len(u)-1], 1)
}

func fit(t *testing.T, r fusedlasso.Regression, p fusedlasso.Penalty) *fusedlasso.Model {
	t.Helper()
	m, err := fusedlasso.Fit(t.Context(), r, p, nil)
	check(t, err)
	return m
}

func sameModel(t *testing.T, what string, got, want *fusedlasso.Model) {
	t.Helper()
	if !floats.EqualApprox(got.Result.U, want.Result.U, 1e-6) {
		t.Errorf("%s, %v: %v, want %v", what, got.Loss, got.Result.U, want.Result.U)
	}
}

// No step along one run of neighbours, or in the intercept, may lower the
// objective. For a chain those directions suffice to prove a minimum.
func TestFitMinimisesTheStatedObjective(t *testing.T) {
	for _, loss := range losses {
		for _, size := range [][2]int{{40, 9}, {12, 20}} {
			r := synthetic(size[0], size[1], loss)
			x, y := mat.DenseCopyOf(r.X), slices.Clone(r.Y)
			m := fit(t, r, modest)
			least := objective(r, m)
			near(t, "the objective", m.Result.Objective, least, 1e-12)
			for from := range size[1] + 1 {
				for to := from + 1; to <= size[1]+1; to++ {
					for _, step := range []float64{-1e-5, 1e-5} {
						u := slices.Clone(m.Result.U)
						floats.AddConst(step, u[from:to])
						if moved := objective(r, &fusedlasso.Model{Coefficients: u[:size[1]], Intercept: u[size[1]], Penalty: modest}); moved < least-1e-11 {
							t.Fatalf("%v: a step on [%d, %d) gains %g", loss, from, to, least-moved)
						}
					}
				}
			}
			if !mat.Equal(x, r.X) || !slices.Equal(y, r.Y) {
				t.Error("the data were modified")
			}
		}
	}
}

// opaque hides an operator's type.
type opaque struct{ linalg.Operator }

func TestEquivalentRegressionsAgree(t *testing.T) {
	for _, loss := range losses {
		r := synthetic(30, 9, loss)
		want := fit(t, r, modest)

		other := r
		band := mat.NewBandDense(30, 9, 29, 8, nil) // read as a sparse matrix
		for k := range 30 * 9 {
			band.SetBand(k/9, k%9, r.X.At(k/9, k%9))
		}
		other.X = band
		sameModel(t, "sparse X", fit(t, other, modest), want)

		grid, err := linalg.NewGrid([]int{1, 9}, nil)
		check(t, err)
		other = r
		for _, other.D = range []linalg.Operator{grid, opaque{grid}} {
			sameModel(t, "a chain as D", fit(t, other, modest), want)
		}

		// Weight 2 is a sample twice, and weight 0 none.
		other = r
		other.Weights = append([]float64{2, 0}, slices.Repeat([]float64{1}, 28)...)
		twice, y := mat.DenseCopyOf(r.X), slices.Clone(r.Y)
		twice.SetRow(1, twice.RawRowView(0))
		y[1] = y[0]
		sameModel(t, "weights", fit(t, other, modest), fit(t, fusedlasso.Regression{X: twice, Y: y, Loss: loss}, modest))
	}
}

func TestShiftedColumnsMoveOnlyTheIntercept(t *testing.T) {
	for _, loss := range losses {
		r := synthetic(30, 9, loss)
		want := fit(t, r, modest)
		floats.AddConst(1e6, r.X.(*mat.Dense).RawMatrix().Data)
		got := fit(t, r, modest)
		if !floats.EqualApprox(got.Coefficients, want.Coefficients, 1e-6) {
			t.Errorf("%v: %v, want %v", loss, got.Coefficients, want.Coefficients)
		}
		near(t, "the intercept", got.Intercept, want.Intercept-1e6*floats.Sum(want.Coefficients), 1e-6)
	}
}

func TestSumLeavesOutTheIntercept(t *testing.T) {
	for _, loss := range losses {
		r, sum := synthetic(30, 9, loss), 0.75
		r.Sum = &sum
		near(t, "the sum", floats.Sum(fit(t, r, modest).Coefficients), sum, 1e-8)
	}
}

func TestPredict(t *testing.T) {
	x := mat.NewDense(2, 2, []float64{1, 1, 0, 1000})
	m := &fusedlasso.Model{Coefficients: []float64{2, -3}, Intercept: 1}
	for loss, want := range [][]float64{{0, -2999}, {0.5, 0}} {
		m.Loss = fusedlasso.Loss(loss)
		if got, err := m.Predict(x); err != nil || !slices.Equal(got, want) {
			t.Errorf("%v: %v, %v; want %v", m.Loss, got, err, want)
		}
	}
	_, err := m.Predict(mat.NewDense(1, 3, nil))
	refused(t, err, "X has 3 columns")
}

func TestStartFromAnEarlierFit(t *testing.T) {
	r := synthetic(30, 9, fusedlasso.Logistic)
	first := fit(t, r, modest)
	before := slices.Clone(first.Result.U)
	again, err := fusedlasso.Fit(t.Context(), r, modest, &bregman.Settings{Start: first.Result})
	check(t, err)
	sameModel(t, "a warm start", again, first)
	if !slices.Equal(before, first.Result.U) {
		t.Error("the start was modified")
	}
	if again.Result.InnerIterations > first.Result.InnerIterations/2 {
		t.Errorf("a start at the solution took %+v, and a cold one %+v", again.Result.Counts, first.Result.Counts)
	}
}

func TestFitPathStartsFlatAndMatchesColdFits(t *testing.T) {
	for _, loss := range losses {
		for _, ratio := range []fusedlasso.Penalty{{Tau1: 1, Tau2: 1}, {Tau1: 1}, {Tau2: 5}} {
			r := synthetic(60, 12, loss)
			penalties, err := r.Penalties(t.Context(), ratio, 20)
			check(t, err)
			path, err := fusedlasso.FitPath(t.Context(), r, penalties, nil)
			check(t, err)
			flat := func(m *fusedlasso.Model) bool {
				u := m.Coefficients
				return floats.Max(u) == floats.Min(u) && (ratio.Tau1 == 0 || u[0] == 0)
			}
			if !flat(path[0]) || flat(path[1]) {
				t.Errorf("%v, %+v: the path starts %v, %v", loss, ratio, path[0].Coefficients, path[1].Coefficients)
			}
			for k, p := range penalties {
				near(t, "the objective on the path", objective(r, path[k]), fit(t, r, p).Result.Objective, 1e-8)
			}
		}
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	x, y, nan := mat.NewDense(2, 2, []float64{1, 2, 3, 4}), []float64{1, -1}, math.NaN()
	chain, err := linalg.NewDifference(3, 1)
	check(t, err)
	for cause, r := range map[string]fusedlasso.Regression{
		"X is nil":         {Y: y},
		"X[1, 0] is NaN":   {X: mat.NewDense(2, 2, []float64{1, 2, nan, 4}), Y: y},
		"Y has 1 entries":  {X: x, Y: y[:1]},
		"Y[0] is NaN":      {X: x, Y: []float64{nan, 1}},
		"Y[1] is 0":        {X: x, Y: []float64{1, 0}, Loss: fusedlasso.Logistic},
		"both classes":     {X: x, Y: y, Weights: []float64{1, 0}, Loss: fusedlasso.Logistic},
		"Weights[1] is -1": {X: x, Y: y, Weights: y},
		"add up to 0":      {X: x, Y: y, Weights: []float64{0, 0}},
		"Loss is Loss(7)":  {X: x, Y: y, Loss: 7},
		"Sum is NaN":       {X: x, Y: y, Sum: &nan},
		"D is 2×3":         {X: x, Y: y, D: chain},
		"D is a nil":       {X: x, Y: y, D: (*linalg.Grid)(nil)},
	} {
		_, err := fusedlasso.Fit(t.Context(), r, modest, nil)
		refused(t, err, cause)
	}
}
