package oracle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// ScalarLosses lists more kinds of f, which are [loss.Samples]. Half have offsets, and
// some a ridge. RandomSpec draws none of them.
var ScalarLosses = []string{"poisson", "huber", "squared", "log-loss", "hinge"}

// Hinge is a caller's own loss: ½max(1 - yt, 0)², which is flat on one side.
type Hinge struct{ loss.LogLoss }

// Values implements [loss.Scalar].
func (h Hinge) Values(dst, t, y []float64) {
	for i := range t {
		dst[i], _ = scalar(h, t[i], y[i])
	}
}

// Derivatives implements [loss.Scalar].
func (h Hinge) Derivatives(slope, curvature, t, y []float64) {
	for i := range t {
		_, slope[i] = scalar(h, t[i], y[i])
		curvature[i] = indicator(slope[i] != 0)
	}
}

// Tails implements [loss.Scalar].
func (Hinge) Tails(y float64) (left, right loss.Tail) {
	if y > 0 {
		return loss.Tail{Slope: math.Inf(1)}, loss.Tail{}
	}
	return loss.Tail{}, loss.Tail{Slope: math.Inf(1)}
}

// scalar returns ℓ(t, y) and its slope, from their definitions.
func scalar(l loss.Scalar, t, y float64) (value, slope float64) {
	switch l := l.(type) {
	case loss.Squared:
		return (t - y) * (t - y) / 2, t - y
	case loss.LogLoss:
		if y*t < -40 {
			return -y * t, -y
		}
		return math.Log1p(math.Exp(-y * t)), -y / (1 + math.Exp(y*t))
	case loss.Poisson:
		return math.Exp(t) - y*t, math.Exp(t) - y
	case loss.Huber:
		if r := t - y; math.Abs(r) > l.Delta {
			return l.Delta*math.Abs(r) - l.Delta*l.Delta/2, math.Copysign(l.Delta, r)
		}
		return scalar(loss.Squared{}, t, y)
	case Hinge:
		short := math.Max(1-y*t, 0)
		return short * short / 2, -y * short
	}
	panic("oracle: unknown scalar")
}

// farAlong returns the limit of ℓ(s·t, y)/s as s grows, and whether ℓ falls all the way.
func farAlong(l loss.Scalar, t, y float64) (slope float64, falls bool) {
	steep := math.Inf(1)
	switch l := l.(type) {
	case loss.LogLoss:
		return math.Max(-y*t, 0), y*t > 0
	case loss.Huber:
		return l.Delta * math.Abs(t), false
	case loss.Poisson:
		if t < 0 {
			return -y * t, y == 0
		}
	case Hinge:
		if y*t > 0 {
			return 0, false
		}
	}
	return steep, false
}

// scalarLoss returns one of the ScalarLosses, whose scores are moderate near u.
func (g *generator) scalarLoss(u []float64) loss.Function {
	rows := pick(g, 1+g.IntN(g.N), 2*g.N+g.IntN(3*g.N))
	x := pick(g, g.dense(rows, g.N), g.dense(rows, g.N), g.sparse(rows, g.N, 4))
	if largest := maxAbs(apply(x, u)); largest > 3 {
		entries := tripletsOf(x)
		floats.Scale(3/largest, entries.vals)
		x = entries.build(rows, g.N)
	}
	f := &loss.Samples{Loss: loss.Squared{}, X: g.hide(x), Y: g.normals(rows), Weights: g.weights(rows)}
	if g.chance(0.5) {
		f.Offset = scaled(pick(g, 0.1, 1, 3), g.normals(rows))
	}
	if g.chance(0.4) {
		f.Ridge = make([]float64, g.N)
		size, share := math.Pow(10, 6*g.Float64()-4), pick(g, 0.5, 1)
		for j := range f.Ridge {
			f.Ridge[j] = size * indicator(g.chance(share))
		}
	}
	mean := pick(g, 0.3, 3, 300)
	for i, y := range f.Y {
		switch g.F {
		case "poisson":
			f.Y[i] = math.Floor(mean * g.ExpFloat64())
		case "log-loss", "hinge":
			f.Y[i] = math.Copysign(1, y)
		}
	}
	f.Loss = map[string]loss.Scalar{
		"poisson": loss.Poisson{}, "huber": loss.Huber{Delta: pick(g, 0.05, 1, 3)},
		"squared": loss.Squared{}, "log-loss": loss.LogLoss{}, "hinge": Hinge{},
	}[g.F]
	return f
}

// sumOverSamples returns f(u) and its gradient.
func sumOverSamples(f loss.Samples, u []float64) (sum float64, gradient []float64) {
	t := predictions(f.X, u)
	for i := range t {
		value, slope := scalar(f.Loss, t[i]+entry(f.Offset, i, 0), f.Y[i])
		if t[i] = 0; entry(f.Weights, i, 1) > 0 {
			sum, t[i] = sum+entry(f.Weights, i, 1)*value, entry(f.Weights, i, 1)*slope
		}
	}
	if gradient = t; f.X != nil {
		gradient = applyT(f.X, t)
	}
	for j, r := range f.Ridge {
		sum, gradient[j] = sum+r*u[j]*u[j]/2, gradient[j]+r*u[j]
	}
	return sum, gradient
}

// sampleTerms is gradientTerms for a sum over samples.
func sampleTerms(f loss.Samples, u, sizes []float64) []float64 {
	t, at := scaled(1, sizes), predictions(f.X, u)
	if f.X != nil {
		t = terms(f.X, sizes)
	}
	for i := range t {
		if t[i] += math.Abs(entry(f.Offset, i, 0)); f.Loss == (loss.Poisson{}) && entry(f.Weights, i, 1) > 0 {
			t[i] = (1 + t[i]) * math.Exp(at[i]+entry(f.Offset, i, 0))
		}
		t[i] = entry(f.Weights, i, 1) * (t[i] + math.Abs(f.Y[i]))
	}
	if f.X != nil {
		t = termsT(f.X, t)
	}
	for j, r := range f.Ridge {
		t[j] += r * sizes[j]
	}
	return t
}

// predictions returns Xu, where a nil X is the identity.
func predictions(x linalg.Operator, u []float64) []float64 {
	if x == nil {
		return scaled(1, u)
	}
	return apply(x, u)
}
