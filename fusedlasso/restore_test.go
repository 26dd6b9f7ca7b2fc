package fusedlasso_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func ExampleRestore() {
	// A step from 1 to 5, after a moving average of three.
	blur, err := linalg.NewConvolution([]int{8}, []float64{0.25, 0.5, 0.25}, []int{3}, linalg.Reflected)
	if err != nil {
		panic(err)
	}
	m := fusedlasso.Measurements{Operator: blur, Y: []float64{1, 1, 1, 2, 4, 5, 5, 5}}
	e, err := fusedlasso.Restore(context.Background(), m, fusedlasso.Penalty{Tau2: 0.01}, nil)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.1f %v\n", e.Values, e.ChangePoints())
	// Output: [1.0 1.0 1.0 1.0 5.0 5.0 5.0 5.0] [4]
}

func built[T linalg.Operator](op T, err error) T {
	if err != nil {
		panic(err)
	}
	return op
}

// blocks is a square image of two rectangles on a dark ground.
func blocks(side int) []float64 {
	u := make([]float64, side*side)
	for k := range u {
		if i, j := 8*(k/side)/side, 8*(k%side)/side; i >= 1 && i < 4 && j >= 2 && j < 7 {
			u[k] = 1
		} else if i >= 5 && j < 4 {
			u[k] = 0.5
		}
	}
	return u
}

func measured(op linalg.Operator, u []float64) []float64 {
	rows, _ := op.Dims()
	y := make([]float64, rows)
	op.Apply(y, u)
	return y
}

func restored(t *testing.T, m fusedlasso.Measurements, penalty fusedlasso.Penalty) *fusedlasso.Estimate {
	t.Helper()
	e, err := fusedlasso.Restore(t.Context(), m, penalty, nil)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestRestorePosesItsFormula(t *testing.T) {
	const side, n = 12, 12 * 12
	rng, shape := rand.New(rand.NewPCG(1, 2)), []int{side, side}
	blur := built(linalg.NewConvolution(shape, []float64{0.1, 0.2, 0.1, 0, 0.4, 0.2}, []int{2, 3}, linalg.Reflected))
	y, weights := measured(blur, blocks(side)), make([]float64, n)
	for i := range y {
		y[i], weights[i] = y[i]+0.05*rng.NormFloat64(), float64(rng.IntN(4))
	}
	lower, upper := make([]float64, n), slices.Repeat([]float64{0.9}, n)
	want, err := bregman.Solve(t.Context(), bregman.Problem{
		F: &loss.LeastSquares{X: linalg.ToCSR(blur), Y: y, Weights: weights}, D: built(linalg.NewGrid(shape, nil)),
		Tau1: 0.001, Tau2: 0.02, Lower: lower, Upper: upper,
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	missing := slices.Index(weights, 0)
	y[missing] = math.NaN()
	m := fusedlasso.Measurements{Operator: blur, Y: y, Weights: weights, Shape: shape, Lower: lower, Upper: upper}
	e := restored(t, m, fusedlasso.Penalty{Tau1: 0.001, Tau2: 0.02})
	if math.Abs(e.Result.Objective-want.Objective) > 1e-8*want.Objective || floats.Min(e.Values) != 0 || floats.Max(e.Values) != 0.9 {
		t.Errorf("the objective is %v, want %v; the values run from %v to %v", e.Result.Objective, want.Objective, floats.Min(e.Values), floats.Max(e.Values))
	}
	if !math.IsNaN(y[missing]) || e.ChangePoints() != nil {
		t.Error("Y was modified, or an image has change points")
	}
}

func TestRestoreWithNoOperatorDenoises(t *testing.T) {
	y, penalty := []float64{0, 1.2, 1.9, 3, 2.1, 0.8, 0}, fusedlasso.Penalty{Tau2: 0.1}
	for order := range 3 {
		want, err := fusedlasso.Denoise(t.Context(), fusedlasso.Signal{Y: y, Order: order}, penalty, nil)
		if err != nil {
			t.Fatal(err)
		}
		got := restored(t, fusedlasso.Measurements{Y: y, Order: order}, penalty)
		if !slices.Equal(got.Values, want.Values) || !slices.Equal(got.ChangePoints(), want.ChangePoints()) {
			t.Errorf("order %d gives %v, want %v", order, got.Values, want.Values)
		}
	}
}

func TestExactMeasurementsRecoverAnImage(t *testing.T) {
	const side, n = 12, 12 * 12
	shape, u := []int{side, side}, blocks(side)
	// Rectangles have much of their energy on the two axes, so those are kept whole.
	rng, keep := rand.New(rand.NewPCG(3, 4)), []int{}
	for k := range n {
		if k < side || k%side == 0 || rng.Float64() < 0.4 {
			keep = append(keep, k)
		}
	}
	for _, basis := range []linalg.Basis{linalg.Hartley, linalg.Cosine} {
		scan := built(linalg.NewTransform(basis, shape, keep))
		m := fusedlasso.Measurements{Operator: scan, Y: measured(scan, u), Shape: shape, Exact: true}
		if e := restored(t, m, fusedlasso.Penalty{Tau2: 1}); !floats.EqualApprox(e.Values, u, 1e-8) {
			t.Errorf("basis %d: the image is missed by %v, at a variation of %v against its own %v",
				basis, floats.Distance(e.Values, u, math.Inf(1)), e.Result.Objective, floats.Norm(measured(built(linalg.NewGrid(shape, nil)), u), 1))
		}
	}
}

func TestExactLeavesOutWhatHasNoWeight(t *testing.T) {
	double, nan := built(linalg.NewDiagonal([]float64{2, 2, 2, 2})), math.NaN()
	for _, c := range []struct {
		op   linalg.Operator
		want []float64
	}{{nil, []float64{2, 4, 6, 8}}, {double, []float64{1, 2, 3, 4}}} {
		m := fusedlasso.Measurements{Operator: c.op, Y: []float64{2, nan, 99, 8}, Weights: []float64{1, 0, 0, 7}, Order: 2, Exact: true}
		if e := restored(t, m, fusedlasso.Penalty{Tau2: 1}); !floats.EqualApprox(e.Values, c.want, 1e-9) {
			t.Errorf("got %v, want %v", e.Values, c.want)
		}
	}
	none := fusedlasso.Measurements{Operator: double, Y: make([]float64, 4), Weights: make([]float64, 4), Exact: true}
	if e := restored(t, none, fusedlasso.Penalty{Tau1: 1}); !slices.Equal(e.Values, none.Y) {
		t.Errorf("with no measurement, got %v", e.Values)
	}
}

func TestExactMeasurementsCanConflict(t *testing.T) {
	m := fusedlasso.Measurements{Operator: built(linalg.NewSelection(3, []int{1, 1})), Y: []float64{1, 2}, Exact: true}
	if _, err := fusedlasso.Restore(t.Context(), m, fusedlasso.Penalty{Tau2: 1}, nil); !errors.Is(err, bregman.ErrInfeasible) {
		t.Errorf("the error is %v", err)
	}
}

func TestRestoreNamesWhatIsWrong(t *testing.T) {
	op, y := built(linalg.NewSelection(6, []int{0, 5})), []float64{1, 2}
	for want, m := range map[string]fusedlasso.Measurements{
		"Y is empty":                                {Operator: op},
		"Operator is a nil *linalg.Convolution":     {Operator: (*linalg.Convolution)(nil), Y: y},
		"Operator has 2 rows but Y has 1 entries":   {Operator: op, Y: y[:1]},
		"Operator has no columns":                   {Operator: built(linalg.NewTriplets(2, 0, nil, nil, nil)), Y: y},
		"Weights has 1 entries but Y has 2":         {Operator: op, Y: y, Weights: y[:1]},
		"Weights[1] is -1":                          {Operator: op, Y: y, Weights: []float64{1, -1}},
		"Y[1] is NaN":                               {Operator: op, Y: []float64{1, math.NaN()}},
		"Shape is [2 2] but Operator has 6 columns": {Operator: op, Y: y, Shape: []int{2, 2}},
		"Shape is [2 2] but Y has 2 entries":        {Y: y, Shape: []int{2, 2}},
		"only one of Order, Shape and D":            {Operator: op, Y: y, Shape: []int{2, 3}, Order: 2},
		"Lower":                                     {Operator: op, Y: y, Lower: y},
	} {
		for _, m.Exact = range []bool{false, true} {
			e, err := fusedlasso.Restore(t.Context(), m, fusedlasso.Penalty{Tau2: 1}, nil)
			if e != nil || !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), want) {
				t.Errorf("the error is %v, want one with %q", err, want)
			}
		}
	}
}
