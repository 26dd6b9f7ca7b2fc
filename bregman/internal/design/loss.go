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
}

// Loss is h: a link for the samples, and the augmented Lagrangian of the other rows.
type Loss struct {
	Samples int
	Rows
	// Quadratic says that h is least squares with equalities, and Separable that its Hessian is diagonal.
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

// NewLoss writes an f that is known to be valid as h(Xu), with the given number of rows after the
// samples. If f has no samples, X is the identity, and is returned as nil.
func NewLoss(f loss.Function, equalities, rows int) (*Loss, linalg.Operator) {
	h := &Loss{Rows: Rows{Multipliers: make([]float64, rows), Penalties: make([]float64, rows), Equalities: equalities}, Separable: true}
	if f, ok := loss.SamplesOf(f); ok {
		if h.Samples, h.Quadratic = len(f.Y), IsSquared(f) && rows == equalities; IsSquared(f) {
			h.link, h.targets = squared{orOnes(f.Weights, len(f.Y))}, f.Y
		} else {
			h.link, h.offsets = newScalar(f), f.Offset
		}
		return h, f.X
	}
	// The model's own evaluator would lose its Hessian at every check.
	e, _ := loss.NewEvaluator(f)
	h.Samples, h.Separable, h.link = e.Dim(), false, &expansion{f: e, image: make([]float64, e.Dim())}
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
	cblas.Axpy(-1, b, t[h.Samples:][:len(b)])
}

// Evaluate sets the derivatives of p from its T.
func (h *Loss) Evaluate(p *Predictions) {
	h.link.evaluate(p, h.Samples)
	h.Damping.Apply(p.Curvature)
	h.EvaluateRows(p)
}

// EvaluateRows is Evaluate without the samples.
func (h *Loss) EvaluateRows(p *Predictions) {
	h.evaluate(p.Slope[h.Samples:], p.Curvature[h.Samples:], p.T[h.Samples:])
}

// Curvature returns qᵀ∇²h(t)q.
func (h *Loss) Curvature(p *Predictions, q []float64) float64 {
	return h.link.curvature(p, q[:h.Samples]) + WeightedSquares(p.Curvature[h.Samples:], q[h.Samples:])
}

// Advance evaluates next at t + αq, and returns the remainder h(t + αq) - h(t) - α∇h(t)ᵀq, or a close
// bound from above. It stays accurate for steps that a difference of values would lose in rounding.
// If h is quadratic the remainder is known without next, which is then left alone.
func (h *Loss) Advance(next, p *Predictions, q []float64, alpha float64) float64 {
	if h.Quadratic {
		return alpha * alpha * h.Curvature(p, q) / 2
	}
	simd.AddScaled(next.T, p.T, alpha, q)
	h.Evaluate(next)
	return h.link.remainder(p, next, q[:h.Samples], alpha) + h.remainder(p, next, h.Samples, q, alpha)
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

func (s *scalar) curvature(p *Predictions, q []float64) float64 {
	simd.Mul(s.spare, p.Curvature[:len(q)], q)
	return cblas.Dot(s.spare, q)
}

// modelRange is the factor by which the mean curvature over a step may differ from that at its
// start, while the loss counts as quadratic along it.
const modelRange = 1.5

// The remainder is the integral of the rise in the slope along the step, so it needs no values,
// which are dear. The trapezoidal rule gives it while the loss is nearly quadratic. Otherwise,
// as the slope only rises, its rises at the middle and the end of the step bound the integral.
func (s *scalar) remainder(p, next *Predictions, q []float64, alpha float64) float64 {
	rise := func(slope []float64) float64 {
		simd.AddScaled(s.spare, slope[:len(q)], -1, p.Slope[:len(q)])
		return alpha * cblas.Dot(s.spare, q)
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

// expansion is the quadratic expansion of an f without samples. Its slopes are carried from
// one point to the next, so that a step costs one product with the Hessian.
type expansion struct {
	f       *loss.Evaluator
	hessian linalg.Operator
	image   []float64 // of the last direction
	known   bool      // no step has used it yet
}

// Expand expands an f without samples about u, where it has the given gradient, and sets p there.
func (h *Loss) Expand(p *Predictions, u, gradient []float64) {
	if e, ok := h.link.(*expansion); ok {
		e.hessian = e.f.Hessian(u)
		copy(p.Slope, gradient)
	}
}

func (*expansion) evaluate(*Predictions, int) {}

func (e *expansion) curvature(_ *Predictions, q []float64) float64 {
	e.hessian.Apply(e.image, q)
	e.known = true
	return cblas.Dot(e.image, q)
}

func (e *expansion) remainder(p, next *Predictions, q []float64, alpha float64) float64 {
	if !e.known {
		e.curvature(p, q)
	}
	e.known = false
	simd.AddScaled(next.Slope[:len(q)], p.Slope[:len(q)], alpha, e.image)
	return alpha * alpha * cblas.Dot(e.image, q) / 2
}
