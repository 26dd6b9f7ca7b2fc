package oracle

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// smooth returns f(u) and its gradient.
func smooth(f loss.Function, u []float64) (value float64, gradient []float64) {
	switch f := f.(type) {
	case *loss.Quadratic:
		gradient = scaled(cmp.Or(f.Scale, 1), apply(f.Q, u))
		return dot(gradient, u) / 2, gradient
	case *loss.LeastSquares:
		return sumOverSamples(f.X, f.Weights, u, func(i int, t float64) (float64, float64) {
			return (t - f.Y[i]) * (t - f.Y[i]) / 2, t - f.Y[i]
		})
	case *loss.Logistic:
		return sumOverSamples(f.X, f.Weights, u, func(i int, t float64) (float64, float64) {
			margin := f.Y[i] * t
			if margin < -40 {
				return -margin, -f.Y[i]
			}
			return math.Log1p(math.Exp(-margin)), -f.Y[i] / (1 + math.Exp(margin))
		})
	case *loss.Func:
		gradient = make([]float64, len(u))
		f.Gradient(gradient, u)
		return f.Value(u), gradient
	}
	panic("oracle: unknown loss")
}

// predictions returns Xu, where a nil X is the identity.
func predictions(x linalg.Operator, u []float64) []float64 {
	if x == nil {
		return scaled(1, u)
	}
	return apply(x, u)
}

func sumOverSamples(x linalg.Operator, weights, u []float64, term func(i int, t float64) (value, slope float64)) (sum float64, gradient []float64) {
	t := predictions(x, u)
	for i := range t {
		value, slope := term(i, t[i])
		sum += entry(weights, i, 1) * value
		t[i] = entry(weights, i, 1) * slope
	}
	if x == nil {
		return sum, t
	}
	return sum, applyT(x, t)
}

// hiddenForce returns the size of the terms that may cancel inside ∇f(u): the rate
// at which the gradient moves when each entry of u changes by a random share.
func hiddenForce(f loss.Function, u []float64) (size float64) {
	const share = 1e-4
	rng := rand.New(rand.NewPCG(1, 1))
	_, here := smooth(f, u)
	for range 3 {
		v := scaled(1, u)
		for i := range v {
			v[i] *= 1 + share*rng.NormFloat64()
		}
		_, there := smooth(f, v)
		add(there, scaled(-1, here))
		size = math.Max(size, maxAbs(there)/share)
	}
	// A constant may cancel too. A caller's f need not be finite at the origin.
	if _, origin := smooth(f, make([]float64, len(u))); maxAbs(origin) < math.Inf(1) {
		size = math.Max(size, maxAbs(origin))
	}
	return size
}

// apply and applyT take a nil operator for one with no rows.
func apply(op linalg.Operator, x []float64) []float64 {
	if op == nil {
		return nil
	}
	rows, _ := op.Dims()
	dst := make([]float64, rows)
	op.Apply(dst, x)
	return dst
}

func applyT(op linalg.Operator, x []float64) []float64 {
	if op == nil {
		return nil
	}
	_, cols := op.Dims()
	dst := make([]float64, cols)
	op.ApplyT(dst, x)
	return dst
}

// rowNorms returns the lengths of the rows of op, or estimates if they are many.
func rowNorms(op linalg.Operator) []float64 {
	if op == nil {
		return nil
	}
	rows, cols := op.Dims()
	norms := make([]float64, rows)
	if rows > 500 {
		g := newGenerator(1, Spec{})
		for range 25 {
			for i, v := range apply(op, g.normals(cols)) {
				norms[i] = math.Hypot(norms[i], v/5)
			}
		}
		return norms
	}
	for i := range norms {
		unit := make([]float64, rows)
		unit[i] = 1
		row := applyT(op, unit)
		norms[i] = math.Sqrt(dot(row, row))
	}
	return norms
}

// entry returns v[i], or otherwise if v is nil.
func entry(v []float64, i int, otherwise float64) float64 {
	if v == nil {
		return otherwise
	}
	return v[i]
}

func add(dst, x []float64) {
	for i, v := range x {
		dst[i] += v
	}
}

func scaled(a float64, x []float64) []float64 {
	if x == nil {
		return nil
	}
	dst := make([]float64, len(x))
	for i, v := range x {
		dst[i] = a * v
	}
	return dst
}

func dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func maxAbs(x []float64) (largest float64) {
	for _, v := range x {
		largest = math.Max(largest, math.Abs(v))
	}
	return largest
}

func sumAbs(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}
