package fusedlasso_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/loss"
)

// withScalar returns synthetic counts with offsets, which each scalar but the logistic can fit.
func withScalar(rows, cols int, l loss.Scalar) fusedlasso.Regression {
	r := synthetic(rows, cols, fusedlasso.Squared)
	for i, y := range r.Y {
		r.Offset = append(r.Offset, math.Sin(float64(i)))
		r.Y[i] = math.Floor(2 * math.Exp(y/4+r.Offset[i]))
	}
	r.Scalar = l
	return r
}

// slopes has the derivative of each loss in its score, from its definition.
var slopes = map[loss.Scalar]func(s, y float64) float64{
	loss.Squared{}:         func(s, y float64) float64 { return s - y },
	loss.Poisson{}:         func(s, y float64) float64 { return math.Exp(s) - y },
	loss.Huber{Delta: 0.7}: func(s, y float64) float64 { return max(-0.7, min(s-y, 0.7)) },
}

func TestElasticNetPathsAreStationary(t *testing.T) {
	for l, slope := range slopes {
		for _, size := range [][2]int{{90, 12}, {20, 45}} {
			r := withScalar(size[0], size[1], l)
			r.Ridge, r.RidgeRatio = 0.3, 2
			penalties, err := r.DefaultPath(t.Context(), fusedlasso.Penalty{Tau1: 1})
			check(t, err)
			path, err := fusedlasso.FitPath(t.Context(), r, penalties, nil)
			check(t, err)
			below := fit(t, r, fusedlasso.Penalty{Tau1: penalties[0].Tau1 * (1 - 1e-6)})
			if floats.Norm(path[0].Coefficients, 1) != 0 || floats.Norm(below.Coefficients, 1) == 0 {
				t.Errorf("%#v: %v is not the largest useful penalty", l, penalties[0])
			}
			for k, m := range append(path, below) {
				tau, gradient, intercept := m.Penalty.Tau1, make([]float64, size[1]), 0.0
				for i, y := range r.Y {
					s := slope(score(r, m, i)+r.Offset[i], y)
					floats.AddScaled(gradient, s, mat.Row(nil, i, r.X))
					intercept += s
				}
				for j, u := range m.Coefficients {
					g := gradient[j] + (0.3+2*tau)*u
					if math.Abs(intercept) > 1e-8 || math.Abs(g) > tau+1e-7 || u != 0 && math.Abs(g+math.Copysign(tau, u)) > 1e-7 {
						t.Fatalf("%#v, %v, point %d: u[%d] = %v has the slope %v, and the intercept %v", l, size, k, j, u, g, intercept)
					}
				}
			}
		}
	}
}

// With a fold for each sample, the error can be worked out from single fits.
func TestValidationOfAScalar(t *testing.T) {
	const rows = 14
	for l, want := range map[loss.Scalar]func(mean, y float64) float64{
		loss.Squared{}: func(mean, y float64) float64 { return (mean - y) * (mean - y) },
		loss.Poisson{}: func(mean, y float64) float64 { return 2 * (y*math.Log((y+1e-300)/mean) - y + mean) },
		loss.Huber{Delta: 0.7}: func(mean, y float64) float64 {
			return ((mean-y)*(mean-y) - math.Pow(max(math.Abs(mean-y)-0.7, 0), 2)) / 2
		},
	} {
		r := withScalar(rows, 3, l)
		r.Ridge, r.RidgeRatio = 2, 0.5
		v, err := fusedlasso.CrossValidate(t.Context(), r, []fusedlasso.Penalty{{Tau1: 0.4, Tau2: 0.2}}, fusedlasso.Folds{K: rows}, nil)
		check(t, err)
		var mean float64
		for i, y := range r.Y {
			rest, share := r, (rows-1.0)/rows
			rest.Weights, rest.Ridge = slices.Repeat([]float64{1}, rows), share*r.Ridge
			rest.Weights[i] = 0
			predicted, err := fit(t, rest, fusedlasso.Penalty{Tau1: 0.4 * share, Tau2: 0.2 * share}).PredictWithOffset(r.X, r.Offset)
			check(t, err)
			mean += want(predicted[i], y) / rows
		}
		if math.Abs(v.Mean[0]-mean) > 1e-8*mean {
			t.Errorf("%#v: the error is %v, want %v", l, v.Mean[0], mean)
		}
	}
}

func TestHuberFarFromZero(t *testing.T) {
	r := withScalar(60, 6, loss.Huber{Delta: 0.5})
	want := fit(t, r, modest)
	floats.AddConst(1e9, r.Y)
	if got := fit(t, r, modest); !floats.EqualApprox(got.Coefficients, want.Coefficients, 1e-6) || math.Abs(got.Intercept-1e9-want.Intercept) > 1e-5 {
		t.Errorf("got %v, want %v but for the intercept", got.Result.U, want.Result.U)
	}
}

func TestScalarFitsThatFail(t *testing.T) {
	for want, spoil := range map[string]func(r *fusedlasso.Regression){
		"Y[3] is -1, not a count": func(r *fusedlasso.Regression) { r.Y[3] = -1 },
		"Offset[2] is -Inf":       func(r *fusedlasso.Regression) { r.Offset[2] = math.Inf(-1) },
		"Offset has 2 entries":    func(r *fusedlasso.Regression) { r.Offset = r.Offset[:2] },
		"Ridge is -1":             func(r *fusedlasso.Regression) { r.Ridge = -1 },
		"Scalar is given too":     func(r *fusedlasso.Regression) { r.Loss = fusedlasso.Logistic },
		"Huber{Delta:NaN}":        func(r *fusedlasso.Regression) { r.Scalar = loss.Huber{Delta: math.NaN()} },
		"Y[4] = 2":                func(r *fusedlasso.Regression) { clear(r.Y); r.Y[4] = 2 },
	} {
		r := withScalar(20, 3, loss.Poisson{})
		spoil(&r)
		if _, err := fusedlasso.CrossValidate(t.Context(), r, nil, fusedlasso.Folds{}, nil); !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	r := withScalar(20, 3, loss.Poisson{})
	clear(r.Y)
	_, errFit := fusedlasso.Fit(t.Context(), r, modest, nil)
	_, errPath := r.DefaultPath(t.Context(), modest)
	if !errors.Is(errFit, bregman.ErrUnbounded) || !errors.Is(errPath, bregman.ErrUnbounded) {
		t.Errorf("with no counts a fit gives %v, and a path %v", errFit, errPath)
	}
}
