package fusedlasso_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/linalg"
)

var smallDesigns = []reference.Design{
	{Name: "tall", Rows: 300, Cols: 20, Common: 0.8, Runs: 2, RunLength: 4},
	{Name: "wide", Rows: 25, Cols: 900, Serial: 0.8, Runs: 2, RunLength: 4},
	{Name: "sparse", Rows: 60, Cols: 300, PerColumn: 4, Serial: 0.3, Runs: 4, RunLength: 4},
	{Name: "sparse-tall", Rows: 800, Cols: 15, PerColumn: 200, Runs: 2, RunLength: 4},
}

func drawn(d reference.Design, loss fusedlasso.Loss) fusedlasso.Regression {
	x, y := d.Draw(1, loss == fusedlasso.Logistic)
	return fusedlasso.Regression{X: x, Y: y, Loss: loss}
}

// violation returns by how much m misses the optimality conditions along a chain, relative
// to τ1. It follows the range of the multiplier from one end to the other.
func violation(r fusedlasso.Regression, x *mat.Dense, m *fusedlasso.Model) float64 {
	u, p := m.Coefficients, m.Penalty
	gradient, intercept := make([]float64, len(u)), 0.0
	for i, y := range r.Y {
		s := floats.Dot(x.RawRowView(i), u) + m.Intercept
		slope := s - y
		if r.Loss == fusedlasso.Logistic {
			slope = -y / (1 + math.Exp(y*s))
		}
		floats.AddScaled(gradient, slope, x.RawRowView(i))
		intercept += slope
	}
	signs := func(v, weight float64) (float64, float64) {
		if v == 0 {
			return -weight, weight
		}
		return math.Copysign(weight, v), math.Copysign(weight, v)
	}
	worst, low, high := math.Abs(intercept), 0.0, 0.0
	for j, g := range gradient {
		a, b := signs(u[j], p.Tau1)
		var least, most float64
		if low, high = low+g+a, high+g+b; j+1 < len(u) {
			least, most = signs(u[j+1]-u[j], p.Tau2)
		}
		worst = max(worst, low-most, least-high)
		low, high = min(max(low, least), most), max(min(high, most), least)
	}
	return worst / p.Tau1
}

func TestDefaultPathsAreOptimalWithoutAHandover(t *testing.T) {
	for _, d := range smallDesigns {
		for _, loss := range losses {
			for _, ratio := range []fusedlasso.Penalty{{Tau1: 1}, {Tau1: 1, Tau2: 2}} {
				r, name := drawn(d, loss), fmt.Sprint(d.Name, loss, ratio)
				penalties, err := r.DefaultPath(t.Context(), ratio)
				check(t, err)
				depth := map[bool]float64{true: 1e-4, false: 1e-2}[d.Rows > d.Cols]
				near(t, name+": the depth", penalties[99].Tau1/penalties[0].Tau1/depth, 1, 1e-12)
				path, err := fusedlasso.FitPath(t.Context(), r, penalties, nil)
				check(t, err)
				x, iterations := mat.DenseCopyOf(r.X), 0
				for k, m := range path {
					iterations += m.Result.Iterations
					if v := violation(r, x, m); v > 1e-7 || m.Result.Engine != "regression" || len(m.Result.Z) != d.Cols-1 {
						t.Fatalf("%s, point %d: a violation of %g, by the engine %s", name, k, v, m.Result.Engine)
					}
				}
				if iterations > 2*len(path) {
					t.Errorf("%s: %d passes over X", name, iterations)
				}
			}
		}
	}
}

func TestLargestPenaltyIsExact(t *testing.T) {
	zero := 0.0
	for _, loss := range losses {
		for _, c := range []struct {
			ratio fusedlasso.Penalty
			sum   *float64
		}{{ratio: fusedlasso.Penalty{Tau1: 1}}, {fusedlasso.Penalty{Tau1: 1}, &zero}, {ratio: fusedlasso.Penalty{Tau1: 1, Tau2: 3}}, {ratio: fusedlasso.Penalty{Tau2: 1}}} {
			r := synthetic(40, 12, loss)
			r.Sum = c.sum
			p, err := r.LargestPenalty(t.Context(), c.ratio)
			check(t, err)
			flat := func(share float64) bool {
				u := fit(t, r, fusedlasso.Penalty{Tau1: share * p.Tau1, Tau2: share * p.Tau2}).Coefficients
				return floats.Max(u) == floats.Min(u) && (p.Tau1 == 0 || u[0] == 0)
			}
			if !flat(1) || flat(1-1e-6) {
				t.Errorf("%v, %+v: %+v", loss, c, p)
			}
		}
	}
}

// Without a penalty, the units of the columns change neither the fit nor much of the work.
func TestColumnsInAnyUnits(t *testing.T) {
	for _, loss := range losses {
		r := drawn(smallDesigns[0], loss)
		want := fit(t, r, fusedlasso.Penalty{})
		x := r.X.(*mat.Dense)
		unit := func(j int) float64 { return math.Pow(10, float64(j*7%17-8)) }
		x.Apply(func(_, j int, v float64) float64 { return unit(j) * v }, x)
		got := fit(t, r, fusedlasso.Penalty{})
		for j, v := range got.Coefficients {
			near(t, "a coefficient", v*unit(j), want.Coefficients[j], 1e-9)
		}
		if got.Result.InnerIterations > want.Result.InnerIterations+2 || len(got.Result.Handovers) > 0 {
			t.Errorf("%v: %+v against %+v; %v", loss, got.Result.Counts, want.Result.Counts, got.Result.Handovers)
		}
		for _, p := range []fusedlasso.Penalty{{Tau1: 1e-6}, {Tau1: 1}, {Tau1: 1e6}, {Tau1: 1, Tau2: 1}, {Tau2: 1e-4}} {
			if m := fit(t, r, p); len(m.Result.Handovers) > 0 {
				t.Errorf("%v, %+v: %v", loss, p, m.Result.Handovers)
			}
		}
	}
}

// Along a chain, neither a light or empty column nor a long sum may be left with the others' rounding.
func TestFusedPathsOfUnlikeColumnsNeedNoHandover(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	units, counts := mat.NewDense(30, 200, nil), mat.NewDense(30, 200, nil)
	units.Apply(func(_, j int, _ float64) float64 { return math.Pow(10, float64(j*7%17-8)) * rng.NormFloat64() }, units)
	words := rand.NewZipf(rng, 1.1, 2, 199) // Every row has the same sum, and most columns are empty.
	for k := range 30 * 20 {
		j := int(words.Uint64())
		counts.Set(k/20, j, counts.At(k/20, j)+1)
	}
	dense, err := linalg.NewDense(counts)
	check(t, err)
	for _, x := range []mat.Matrix{units, linalg.ToCSR(dense)} {
		for _, loss := range losses {
			r := synthetic(30, 3, loss)
			r.X = x
			penalties, err := r.Penalties(t.Context(), fusedlasso.Penalty{Tau2: 1}, 20)
			check(t, err)
			path, err := fusedlasso.FitPath(t.Context(), r, penalties, nil)
			check(t, err)
			for k, m := range path {
				if len(m.Result.Handovers) > 0 {
					t.Fatalf("%T, %v, point %d: %v", x, loss, k, m.Result.Handovers)
				}
			}
		}
	}
}

// Folds that share a Gram matrix must agree with those that cannot, because a column is repeated
// or X is sparse. Repeating a column changes no fit of the lasso.
func TestSharedGramMatrixChangesNoError(t *testing.T) {
	r := drawn(smallDesigns[3], fusedlasso.Squared)
	for i := range r.Y {
		r.Weights = append(r.Weights, float64(i%4))
	}
	penalties, err := r.Penalties(t.Context(), fusedlasso.Penalty{Tau1: 1}, 8)
	check(t, err)
	want, err := fusedlasso.CrossValidate(t.Context(), r, penalties, fusedlasso.Folds{}, nil)
	check(t, err)
	dense, repeated := mat.DenseCopyOf(r.X), new(mat.Dense)
	repeated.Augment(dense, dense.ColView(3))
	for _, r.X = range []mat.Matrix{dense, repeated} {
		got, err := fusedlasso.CrossValidate(t.Context(), r, penalties, fusedlasso.Folds{}, nil)
		check(t, err)
		if !floats.EqualApprox(got.Mean, want.Mean, 1e-9) || !floats.EqualApprox(got.StdErr, want.StdErr, 1e-9) {
			t.Errorf("%v, want %v", got.Mean, want.Mean)
		}
	}
}

func TestCrossValidationNamesALoneClass(t *testing.T) {
	r := synthetic(10, 3, fusedlasso.Logistic)
	for i := range r.Y {
		r.Y[i] = -1
	}
	r.Y[4] = 1
	_, err := fusedlasso.CrossValidate(t.Context(), r, nil, fusedlasso.Folds{}, nil)
	refused(t, err, "class +1 has a single sample")
}
