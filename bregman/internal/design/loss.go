package design

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Predictions are t = Ju less a constant, and the derivatives of h there. The
// constant is b for the rows of A, and the targets for least squares.
type Predictions struct {
	T, Slope []float64
	// Curvature is the diagonal of h's Hessian, if that is all of it.
	Curvature []float64
	value     float64 // of a general link
}

// Loss is h: a link for the samples, and yᵢtᵢ + ½βᵢtᵢ² for each row of A, which
// makes it the augmented Lagrangian.
type Loss struct {
	Samples int
	// Multipliers is y, and Penalties is β.
	Multipliers, Penalties []float64
	// Quadratic says that the Hessian is constant, and Separable that it is diagonal.
	Quadratic, Separable bool

	link    link
	targets []float64
}

// A link is the part of h that comes from f. Its vectors have an entry per sample.
type link interface {
	// evaluate sets the first n slopes of p from its T, and the curvatures that vary.
	evaluate(p *Predictions, n int)
	curvature(p *Predictions, q []float64) float64
	remainder(p *Predictions, q []float64, alpha float64) float64
}

// NewLoss writes an f that is known to be valid as h(Xu). If f has no samples, X
// is the identity, and is returned as nil.
func NewLoss(f loss.Function, constraints int) (*Loss, linalg.Operator) {
	h := &Loss{Multipliers: make([]float64, constraints), Penalties: make([]float64, constraints), Separable: true}
	switch f := f.(type) {
	case *loss.LeastSquares:
		h.Samples, h.Quadratic, h.targets = len(f.Y), true, f.Y
		h.link = squared{orOnes(f.Weights, len(f.Y))}
		return h, f.X
	case *loss.Logistic:
		h.Samples, h.link = len(f.Y), logistic{f.Y, orOnes(f.Weights, len(f.Y))}
		return h, f.X
	}
	// The model's own evaluator would lose its Hessian at every check.
	e, _ := loss.NewEvaluator(f)
	_, h.Quadratic = f.(*loss.Quadratic)
	h.Samples, h.Separable = e.Dim(), false
	h.link = &general{f: e, t: make([]float64, e.Dim()), slope: make([]float64, e.Dim())}
	return h, nil
}

func orOnes(w []float64, n int) []float64 {
	if w == nil {
		return slices.Repeat([]float64{1}, n)
	}
	return w
}

// Len returns the number of rows of J.
func (h *Loss) Len() int { return h.Samples + len(h.Penalties) }

// NewPredictions returns predictions of zero, not yet evaluated.
func (h *Loss) NewPredictions() *Predictions {
	n := h.Len()
	p := &Predictions{T: make([]float64, n), Slope: make([]float64, n), Curvature: make([]float64, n)}
	if s, constant := h.link.(squared); constant {
		copy(p.Curvature, s.weights)
	}
	return p
}

// Shift turns Ju into t.
func (h *Loss) Shift(t, b []float64) {
	cblas.Axpy(-1, h.targets, t[:len(h.targets)])
	cblas.Axpy(-1, b, t[h.Samples:])
}

// Evaluate sets the derivatives of p from its T.
func (h *Loss) Evaluate(p *Predictions) {
	n := h.Samples
	h.link.evaluate(p, n)
	for i, beta := range h.Penalties {
		p.Slope[n+i], p.Curvature[n+i] = h.Multipliers[i]+beta*p.T[n+i], beta
	}
}

// Curvature returns qᵀ∇²h(t)q.
func (h *Loss) Curvature(p *Predictions, q []float64) float64 {
	return h.link.curvature(p, q[:h.Samples]) + weightedSquares(h.Penalties, q[h.Samples:])
}

// Remainder returns h(t + αq) - h(t) - α∇h(t)ᵀq, or a close bound from above. It
// stays accurate for steps that a difference of values would lose in rounding.
func (h *Loss) Remainder(p *Predictions, q []float64, alpha float64) float64 {
	if h.Quadratic {
		return alpha * alpha * h.Curvature(p, q) / 2
	}
	return h.link.remainder(p, q[:h.Samples], alpha) + alpha*alpha*weightedSquares(h.Penalties, q[h.Samples:])/2
}

func weightedSquares(w, q []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(q) >= 4 && len(w) >= 4; w, q = w[4:], q[4:] {
		s0 += w[0] * q[0] * q[0]
		s1 += w[1] * q[1] * q[1]
		s2 += w[2] * q[2] * q[2]
		s3 += w[3] * q[3] * q[3]
	}
	for i, v := range q {
		s0 += w[i] * v * v
	}
	return (s0 + s1) + (s2 + s3)
}

type squared struct{ weights []float64 }

func (s squared) evaluate(p *Predictions, n int) {
	simd.Mul(p.Slope[:n], s.weights, p.T[:n])
}

func (s squared) curvature(_ *Predictions, q []float64) float64 { return weightedSquares(s.weights, q) }

func (s squared) remainder(p *Predictions, q []float64, alpha float64) float64 {
	return alpha * alpha * s.curvature(p, q) / 2
}

type logistic struct{ labels, weights []float64 }

func (l logistic) evaluate(p *Predictions, n int) {
	simd.Logistic(p.Slope[:n], p.Curvature[:n], p.T[:n], l.labels, l.weights)
}

func (logistic) curvature(p *Predictions, q []float64) float64 {
	return weightedSquares(p.Curvature, q)
}

// Over a step of length x the curvature grows by eˣ at most, so the remainder is at
// most eˣ - 1 - x times the curvature. Up to x = 1 that is below x²(½ + (e - 2½)x).
func (l logistic) remainder(p *Predictions, q []float64, alpha float64) float64 {
	if x := math.Abs(alpha) * simd.MaxAbs(q); x <= 1 {
		return alpha * alpha * l.curvature(p, q) * (0.5 + (math.E-2.5)*x)
	}
	var sum float64
	for i, v := range q {
		step := alpha * v
		if x := math.Abs(step); x <= 1 {
			sum += p.Curvature[i] * x * x * (0.5 + (math.E-2.5)*x)
			continue
		}
		y, t := l.labels[i], p.T[i]
		sum += l.weights[i]*(softPlus(-y*(t+step))-softPlus(-y*t)) - p.Slope[i]*step
	}
	return sum
}

// softPlus is log(1 + eˣ).
func softPlus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

// general is an f without samples.
type general struct {
	f        *loss.Evaluator
	t, slope []float64
}

func (g *general) evaluate(p *Predictions, n int) { p.value = g.f.Gradient(p.Slope[:n], p.T[:n]) }

func (g *general) curvature(p *Predictions, q []float64) float64 {
	g.f.Hessian(p.T[:len(q)]).Apply(g.slope, q)
	return cblas.Dot(g.slope, q)
}

// The trapezoidal rule takes over where the values agree in half their digits.
func (g *general) remainder(p *Predictions, q []float64, alpha float64) float64 {
	copy(g.t, p.T)
	cblas.Axpy(alpha, q, g.t)
	slope := p.Slope[:len(q)]
	if r := g.f.Gradient(g.slope, g.t) - p.value - alpha*cblas.Dot(slope, q); !(math.Abs(r) <= 0x1p-26*math.Abs(p.value)) {
		return r
	}
	cblas.Axpy(-1, slope, g.slope)
	return alpha * cblas.Dot(g.slope, q) / 2
}
