package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Predictions are t = Ju plus a constant, and the derivatives of h there. The
// constant is the offset of a sample, -y for least squares, and -b for the rows of A.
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

	Damping Damping

	link             link
	targets, offsets []float64
}

// A link is the part of h that comes from f. Its vectors have an entry per sample.
type link interface {
	// evaluate sets the first n slopes of p from its T, and the curvatures that vary.
	evaluate(p *Predictions, n int)
	curvature(p *Predictions, q []float64) float64
	// remainder is that of [Loss.Advance], where next is p after the step.
	remainder(p, next *Predictions, q []float64, alpha float64) float64
}

// NewLoss writes an f that is known to be valid as h(Xu). If f has no samples, X
// is the identity, and is returned as nil.
func NewLoss(f loss.Function, constraints int) (*Loss, linalg.Operator) {
	h := &Loss{Multipliers: make([]float64, constraints), Penalties: make([]float64, constraints), Separable: true}
	if f, ok := loss.SamplesOf(f); ok {
		if h.Samples, h.Quadratic = len(f.Y), IsSquared(f); h.Quadratic {
			h.link, h.targets = squared{orOnes(f.Weights, len(f.Y))}, f.Y
		} else {
			h.link, h.offsets = newScalar(f), f.Offset
		}
		return h, f.X
	}
	// The model's own evaluator would lose its Hessian at every check.
	e, _ := loss.NewEvaluator(f)
	_, h.Quadratic = f.(*loss.Quadratic)
	h.Samples, h.Separable = e.Dim(), false
	h.link = &general{f: e, slope: make([]float64, e.Dim())}
	return h, nil
}

// IsSquared reports whether f is least squares, with or without a ridge.
func IsSquared(f loss.Samples) bool {
	_, squared := f.Loss.(loss.Squared)
	return squared && f.Offset == nil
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
	cblas.Axpy(1, h.offsets, t[:len(h.offsets)])
	cblas.Axpy(-1, b, t[h.Samples:])
}

// Evaluate sets the derivatives of p from its T.
func (h *Loss) Evaluate(p *Predictions) {
	n := h.Samples
	h.link.evaluate(p, n)
	h.Damping.Apply(p.Curvature)
	for i, beta := range h.Penalties {
		p.Slope[n+i], p.Curvature[n+i] = h.Multipliers[i]+beta*p.T[n+i], beta
	}
}

// Curvature returns qᵀ∇²h(t)q.
func (h *Loss) Curvature(p *Predictions, q []float64) float64 {
	return h.link.curvature(p, q[:h.Samples]) + WeightedSquares(h.Penalties, q[h.Samples:])
}

// Advance evaluates next at t + αq, and returns the remainder h(t + αq) - h(t) - α∇h(t)ᵀq, or a close
// bound from above. It stays accurate for steps that a difference of values would lose in rounding.
// If h is quadratic the remainder is known without next, which is then left alone.
func (h *Loss) Advance(next, p *Predictions, q []float64, alpha float64) float64 {
	if h.Quadratic {
		return alpha * alpha * h.Curvature(p, q) / 2
	}
	floats.AddScaledTo(next.T, p.T, alpha, q)
	h.Evaluate(next)
	return h.link.remainder(p, next, q[:h.Samples], alpha) + alpha*alpha*WeightedSquares(h.Penalties, q[h.Samples:])/2
}

// WeightedSquares returns Σ wᵢqᵢ². w may be the longer.
func WeightedSquares(w, q []float64) float64 {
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

func (s squared) curvature(_ *Predictions, q []float64) float64 { return WeightedSquares(s.weights, q) }

func (s squared) remainder(p, _ *Predictions, q []float64, alpha float64) float64 {
	return alpha * alpha * s.curvature(p, q) / 2
}

// scalar is any other loss of samples.
type scalar struct {
	loss.Samples
	t, slope, spare []float64
}

func newScalar(f loss.Samples) *scalar {
	if !slices.ContainsFunc(f.Weights, func(w float64) bool { return w != 1 }) {
		f.Weights = nil
	}
	return &scalar{f, make([]float64, len(f.Y)), make([]float64, len(f.Y)), make([]float64, len(f.Y))}
}

func (s *scalar) evaluate(p *Predictions, n int) {
	s.derivatives(p.Slope[:n], p.Curvature[:n], p.T[:n])
}

func (s *scalar) derivatives(slope, curvature, t []float64) {
	if s.Loss.Derivatives(slope, curvature, t, s.Y); s.Weights != nil {
		simd.Mul(slope, slope, s.Weights)
		simd.Mul(curvature, curvature, s.Weights)
	}
}

func (*scalar) curvature(p *Predictions, q []float64) float64 { return WeightedSquares(p.Curvature, q) }

// modelRange is the factor by which the mean curvature over a step may differ from that at its
// start, while the loss counts as quadratic along it.
const modelRange = 1.5

// The remainder is the integral of the rise in the slope along the step, so it needs no values,
// which are dear. The trapezoidal rule gives it while the loss is nearly quadratic. Otherwise,
// as the slope only rises, its rises at the middle and the end of the step bound the integral.
func (s *scalar) remainder(p, next *Predictions, q []float64, alpha float64) float64 {
	rise := func(slope []float64) float64 {
		return alpha * cblas.Dot(floats.SubTo(s.spare, slope[:len(q)], p.Slope[:len(q)]), q)
	}
	whole, predicted := rise(next.Slope), alpha*alpha*s.curvature(p, q)
	if !simd.IsFinite(whole) || whole <= modelRange*predicted && predicted <= modelRange*whole {
		return math.Abs(whole) / 2
	}
	var terms float64
	for i, v := range q {
		terms += math.Abs(v) * (math.Abs(p.Slope[i]) + p.Curvature[i]*math.Abs(p.T[i]))
	}
	if math.Abs(whole-predicted) <= slopeNoise*math.Abs(alpha)*terms {
		return predicted / 2
	}
	s.derivatives(s.slope, s.spare, floats.AddScaledTo(s.t, p.T[:len(q)], alpha/2, q))
	return (rise(s.slope) + whole) / 2
}

// slopeNoise is the rounding in a slope, as a share of its terms.
const slopeNoise = 0x1p-49

// general is an f without samples.
type general struct {
	f     *loss.Evaluator
	slope []float64
}

func (g *general) evaluate(p *Predictions, n int) { p.value = g.f.Gradient(p.Slope[:n], p.T[:n]) }

func (g *general) curvature(p *Predictions, q []float64) float64 {
	g.f.Hessian(p.T[:len(q)]).Apply(g.slope, q)
	return cblas.Dot(g.slope, q)
}

// The trapezoidal rule takes over where the values agree in half their digits.
func (g *general) remainder(p, next *Predictions, q []float64, alpha float64) float64 {
	slope := p.Slope[:len(q)]
	if r := next.value - p.value - alpha*cblas.Dot(slope, q); !(math.Abs(r) <= 0x1p-26*math.Abs(p.value)) {
		return r
	}
	return alpha * cblas.Dot(floats.SubTo(g.slope, next.Slope[:len(q)], slope), q) / 2
}
