package model

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Samples is an f that is a sum over samples, with what the solver has learnt of its loss.
// Between solves the entries of Ridge may change in place.
type Samples struct {
	loss.Samples
	// Quadratic says that f is least squares, with or without a ridge.
	Quadratic bool
	// Fades says that the loss of some sample falls for ever, so that f may have no
	// minimiser although it is bounded below.
	Fades bool

	of       loss.Function
	origin   Origin
	whole    *loss.Evaluator
	t, slope []float64
}

// Samples returns f in that form, or nil.
func (m *Model) Samples() *Samples {
	if m.samples != nil && m.samples.of == m.Loss {
		return m.samples
	}
	f, ok := loss.SamplesOf(m.Loss)
	if !ok {
		return nil
	}
	s := &Samples{Samples: f, of: m.Loss, Quadratic: design.IsSquared(f)}
	for i := 0; i < len(f.Y) && !s.Quadratic && !s.Fades; i++ {
		s.Fades = s.falls(i)
	}
	m.samples = s
	return s
}

// IsQuadratic reports whether f has a constant Hessian.
func (m *Model) IsQuadratic() bool {
	_, quadratic := m.Loss.(*loss.Quadratic)
	return quadratic || m.Samples() != nil && m.samples.Quadratic
}

// Fades is [Samples.Fades] for any f.
func (m *Model) Fades() bool { return m.Samples() != nil && m.samples.Fades }

// Ridge returns the weights of f's ridge, or nil.
func (m *Model) Ridge() []float64 {
	if m.Samples() == nil {
		return nil
	}
	return m.samples.Ridge
}

// Weight returns wᵢ.
func (s *Samples) Weight(i int) float64 { return scratch.At(s.Weights, i, 1) }

// Tail returns that of wᵢℓ(t, yᵢ), on the side to which t moves at the given rate.
func (s *Samples) Tail(i int, rate float64) loss.Tail {
	if s.Weight(i) == 0 {
		return loss.Tail{}
	}
	tail, right := s.Loss.Tails(s.Y[i])
	if rate > 0 {
		tail = right
	}
	tail.Slope *= s.Weight(i)
	return tail
}

func (s *Samples) falls(i int) bool { return s.Tail(i, -1).Falls || s.Tail(i, 1).Falls }

// Design returns X, with an operator in place of nil.
func (s *Samples) Design() linalg.Operator {
	if s.X == nil {
		return Identity(len(s.Y))
	}
	return s.X
}

// Part returns the loss of some of the samples, as a function of their xᵢᵀu.
func (s *Samples) Part(from, to int) *loss.Evaluator {
	f := &loss.Samples{Loss: s.Loss, Y: s.Y[from:to]}
	if s.Weights != nil {
		f.Weights = s.Weights[from:to]
	}
	if s.Offset != nil {
		f.Offset = s.Offset[from:to]
	}
	e, _ := loss.NewEvaluator(f) // The whole was valid.
	return e
}

// At returns Xu, and each sample's weighted slope and curvature there. A nil u is zero.
// The caller may overwrite the vectors, which hold until the next call of any method.
func (s *Samples) At(u []float64) (t, slope, curvature []float64) {
	if s.whole == nil {
		s.whole, s.t, s.slope = s.Part(0, len(s.Y)), make([]float64, len(s.Y)), make([]float64, len(s.Y))
	}
	if clear(s.t); u != nil {
		s.Design().Apply(s.t, u)
	}
	s.whole.Gradient(s.slope, s.t)
	s.whole.Hessian(s.t)
	return s.t, s.slope, s.whole.Curvatures()
}

// Origin describes the samples at u = 0. That gives f its scale before any point is known.
type Origin struct {
	// Slope holds |wᵢℓ′|. If only some samples fall for ever, it is zero for those.
	// Curvature holds wᵢℓ″ or, where that is zero, the curvature of
	// the parabola that has the same value and slope, and a least value of zero.
	Slope, Curvature []float64
	// Value is Σ wᵢ|ℓ|, and Squares is Σ Slopeᵢ²/Curvatureᵢ. For least squares the one is
	// half of ‖y‖², and the other all of it.
	Value, Squares float64
}

// Origin returns the Origin, which it finds once. What is not finite there counts as zero.
func (s *Samples) Origin() *Origin {
	o, n := &s.origin, len(s.Y)
	if o.Slope != nil {
		return o
	}
	t, values := make([]float64, n), make([]float64, n)
	o.Slope, o.Curvature = make([]float64, n), make([]float64, n)
	copy(t, s.Offset)
	s.Loss.Values(values, t, s.Y)
	s.Loss.Derivatives(o.Slope, o.Curvature, t, s.Y)
	var mixed bool
	for i, value := range values {
		w, slope, curvature := s.Weight(i), simd.FiniteOrZero(math.Abs(o.Slope[i])), simd.FiniteOrZero(o.Curvature[i])
		if value = simd.FiniteOrZero(math.Abs(value)); curvature == 0 {
			curvature = cmp.Or(simd.FiniteOrZero(slope*slope/(2*value)), 1)
		}
		o.Slope[i], o.Curvature[i] = w*slope, w*curvature
		o.Value, o.Squares = o.Value+w*value, o.Squares+w*slope*slope/curvature
		mixed = mixed || s.Fades && w > 0 && !s.falls(i)
	}
	// The other samples keep the value of f up, so Share cannot tell how far these have faded.
	for i := 0; mixed && i < n; i++ {
		if s.falls(i) {
			o.Slope[i] = 0
		}
	}
	return o
}

// Share returns the part of the slopes at the origin that counts as rounding's due where f
// has the given value. The targets of least squares are terms of its slopes everywhere, but
// the slopes of another loss may fade along with its value.
func (s *Samples) Share(value float64) float64 {
	if s.Quadratic || !(math.Abs(value) < s.Origin().Value) {
		return 1
	}
	return math.Abs(value) / s.origin.Value
}

// Faded reports whether, at u, some sample whose loss falls for ever has a slope below the
// given share of the largest term in any. Its gradient may then pass for zero.
func (s *Samples) Faded(u []float64, share float64) bool {
	least, largest := math.Inf(1), simd.MaxAbs(s.Origin().Slope)
	t, slopes, curvatures := s.At(u)
	for i, slope := range slopes {
		largest = max(largest, math.Abs(slope)+curvatures[i]*math.Abs(t[i]+scratch.At(s.Offset, i, 0)))
		if s.falls(i) {
			least = min(least, math.Abs(slope))
		}
	}
	return least <= share*largest
}
