package loss_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func dense(r, c int, entries ...float64) linalg.Operator {
	return must(linalg.NewDense(mat.NewDense(r, c, entries)))
}

func normal(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// sumOf returns Σ g(uᵢ) with the given derivatives. The second may be nil.
func sumOf(n int, g, first, second func(float64) float64) *loss.Func {
	f := &loss.Func{N: n}
	f.Value = func(u []float64) (sum float64) {
		for _, x := range u {
			sum += g(x)
		}
		return sum
	}
	f.Gradient = func(grad, u []float64) {
		for i, x := range u {
			grad[i] = first(x)
		}
	}
	if second != nil {
		f.HessVec = func(dst, u, v []float64) {
			for i, x := range u {
				dst[i] = second(x) * v[i]
			}
		}
	}
	return f
}

func TestValuesByHand(t *testing.T) {
	ln3, q, x := math.Log(3), dense(2, 2, 2, 1, 1, 4), dense(3, 2, 1, 0, 1, 1, 0, 2)
	for name, c := range map[string]struct {
		f                  loss.Function
		u                  []float64
		value              float64
		grad, hessian, mid []float64 // ∇f, ∇²f·[1 2] and the curvatures
	}{
		"quadratic": {&loss.Quadratic{Q: q}, []float64{1, -2}, 7, []float64{0, -7}, []float64{4, 9}, nil},
		"scaled":    {&loss.Quadratic{Q: q, Scale: 2}, []float64{1, -2}, 14, []float64{0, -14}, []float64{8, 18}, nil},
		"denoising": {&loss.LeastSquares{Y: []float64{3, 1}}, []float64{1, 2}, 2.5, []float64{-2, 1}, []float64{1, 2}, []float64{1, 1}},
		"weighted least squares": { // The residuals are 1, 2 and -1.
			&loss.LeastSquares{X: x, Y: []float64{0, 1, 5}, Weights: []float64{2, 0, 3}}, []float64{1, 2},
			2.5, []float64{2, -6}, []float64{2, 24}, []float64{2, 0, 3},
		},
		"logistic": { // The labels have the probabilities 3/4 and 1/4.
			&loss.Logistic{Y: []float64{1, -1}}, []float64{ln3, ln3},
			math.Log(16.0 / 3), []float64{-0.25, 0.75}, []float64{3.0 / 16, 6.0 / 16}, []float64{3.0 / 16, 3.0 / 16},
		},
		"weighted logistic": {
			&loss.Logistic{X: x, Y: []float64{1, -1, 1}, Weights: []float64{4, 8, 0}}, []float64{0, 0},
			12 * math.Ln2, []float64{2, 4}, []float64{7, 6}, []float64{1, 2, 0},
		},
		"own": {sumOf(2, math.Exp, math.Exp, math.Exp), []float64{0, ln3}, 4, []float64{1, 3}, []float64{1, 6}, nil},
	} {
		e := must(loss.NewEvaluator(c.f))
		grad, product := []float64{math.NaN(), math.NaN()}, []float64{math.NaN(), math.NaN()}
		hessian := e.Hessian(c.u)
		values := []float64{e.Value(c.u), e.Gradient(grad, c.u)}
		e.Value([]float64{5, 5}) // must not disturb the Hessian
		hessian.Apply(product, []float64{1, 2})
		got := slices.Concat(values, grad, product, e.Curvatures())
		if want := slices.Concat([]float64{c.value, c.value}, c.grad, c.hessian, c.mid); !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

// everyKind returns a function of five variables of each kind.
func everyKind(rng *rand.Rand) map[string]loss.Function {
	labels, weights := []float64{1, -1, -1, 1, 1, -1, 1}, []float64{1, 0, 2, 0.5, 3, 1, 1}
	tall, wide := dense(7, 5, normal(rng, 35)...), dense(3, 5, normal(rng, 15)...)
	return map[string]loss.Function{
		"quadratic":      &loss.Quadratic{Q: must(linalg.NewLowRank(nil, mat.NewDense(3, 5, normal(rng, 15)))), Scale: 3},
		"denoising":      &loss.LeastSquares{Y: normal(rng, 5), Weights: weights[:5]},
		"tall":           &loss.LeastSquares{X: tall, Y: normal(rng, 7), Weights: weights},
		"wide":           &loss.LeastSquares{X: wide, Y: normal(rng, 3)},
		"logistic":       &loss.Logistic{X: tall, Y: labels, Weights: weights},
		"plain logistic": &loss.Logistic{Y: labels[:5]},
		"poisson":        &loss.Samples{Loss: loss.Poisson{}, X: wide, Y: weights[:3], Offset: labels[:3], Ridge: weights[:5]},
		"own":            sumOf(5, math.Cosh, math.Sinh, math.Cosh),
		"no Hessian":     sumOf(5, math.Cosh, math.Sinh, nil),
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	u, v := normal(rng, 5), normal(rng, 5)
	kept := slices.Concat(u, v)
	for name, f := range everyKind(rng) {
		e, grad, product := must(loss.NewEvaluator(f)), make([]float64, 5), make([]float64, 5)
		e.Gradient(grad, u)
		if want := fd.Gradient(nil, e.Value, u, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(grad, want, 1e-8) {
			t.Errorf("%s: the gradient is %v, want %v", name, grad, want)
		}
		jacobian := mat.NewDense(5, 5, nil)
		fd.Jacobian(jacobian, func(g, x []float64) { e.Gradient(g, x) }, u, &fd.JacobianSettings{Formula: fd.Central})
		for _, scale := range []float64{1, 1e-30, 1e30} {
			var want mat.VecDense
			want.MulVec(jacobian, mat.NewVecDense(5, v))
			e.Hessian(u).ApplyT(product, floats.ScaleTo(grad, scale, v))
			if floats.Scale(1/scale, product); !floats.EqualApprox(product, want.RawVector().Data, 1e-6) {
				t.Errorf("%s, scale %g: the product is %v, want %v", name, scale, product, want.RawVector().Data)
			}
		}
		if e.Hessian(u).Apply(product, make([]float64, 5)); floats.Norm(product, 1) != 0 {
			t.Errorf("%s: the product with zero is %v", name, product)
		}
		if n := testing.AllocsPerRun(3, func() { e.Value(u); e.Gradient(grad, u); e.Hessian(u).Apply(product, v) }); n != 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
		if !slices.Equal(slices.Concat(u, v), kept) {
			t.Fatalf("%s changed its arguments", name)
		}
	}
}

func TestLogisticAtExtremeMargins(t *testing.T) {
	e, tiny := must(loss.NewEvaluator(&loss.Logistic{Y: []float64{1}})), math.Exp(-700)
	for margin, want := range map[float64][3]float64{
		700: {tiny, -tiny, tiny}, -700: {700, -1, tiny}, 1e300: {0, 0, 0}, -1e300: {1e300, -1, 0},
	} {
		u, got := []float64{margin}, make([]float64, 3)
		got[0] = e.Gradient(got[1:2], u)
		e.Hessian(u).Apply(got[2:], []float64{1})
		for i := range got {
			if !(math.Abs(got[i]-want[i]) <= 1e-15*math.Abs(want[i])) {
				t.Errorf("margin %g: got %v, want %v", margin, got, want)
			}
		}
	}
}

func TestWrongLengthsPanic(t *testing.T) {
	right, long := make([]float64, 5), make([]float64, 6)
	for name, f := range everyKind(rand.New(rand.NewPCG(3, 4))) {
		e := must(loss.NewEvaluator(f))
		for i, call := range []func(){
			func() { e.Value(long) }, func() { e.Gradient(long, right) }, func() { e.Gradient(right, long) },
			func() { e.Hessian(long) }, func() { e.Hessian(right).Apply(long, right) },
		} {
			func() {
				defer func() { _ = recover() }()
				call()
				t.Errorf("%s accepts the wrong length in call %d", name, i)
			}()
		}
	}
}

func TestBadDescriptions(t *testing.T) {
	one, square := []float64{1}, dense(1, 1, 1)
	for _, c := range []struct {
		f    loss.Function
		want string
	}{
		{nil, "is nil"}, {(*loss.Quadratic)(nil), "is nil"}, {(*loss.LeastSquares)(nil), "is nil"},
		{(*loss.Logistic)(nil), "is nil"}, {(*loss.Func)(nil), "is nil"},
		{&loss.Quadratic{}, "Q is nil"},
		{&loss.Quadratic{Q: (*linalg.Dense)(nil)}, "Q is nil"},
		{&loss.Quadratic{Q: dense(1, 2, 1, 1)}, "Q is 1×2"},
		{&loss.Quadratic{Q: square, Scale: -1}, "Scale is -1"},
		{&loss.Quadratic{Q: square, Scale: math.NaN()}, "Scale is NaN"},
		{&loss.LeastSquares{X: (*linalg.CSR)(nil), Y: one}, "X is a nil"},
		{&loss.LeastSquares{X: square}, "X has 1 rows but Y has 0"},
		{&loss.LeastSquares{Y: []float64{0, math.Inf(1)}}, "Y[1] is +Inf"},
		{&loss.LeastSquares{Y: one, Weights: []float64{}}, "Weights has 0"},
		{&loss.LeastSquares{Y: one, Weights: []float64{-1}}, "Weights[0] is -1"},
		{&loss.Logistic{Y: one, Weights: []float64{math.NaN()}}, "Weights[0] is NaN"},
		{&loss.Logistic{Y: []float64{1, 0}}, "Y[1] is 0"},
		{&loss.Func{N: -1}, "N is -1"},
		{&loss.Func{N: 1}, "Value is nil"},
		{&loss.Func{N: 1, Value: floats.Sum}, "Gradient is nil"},
	} {
		if _, err := loss.NewEvaluator(c.f); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("the error is %v, want one with %q", err, c.want)
		}
	}
}
