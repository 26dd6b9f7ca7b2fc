package model

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// steepest limits the gradient at the origin of a caller's f, relative to the
// terms at the point. Such an f may be as steep as it likes there, as a
// logarithm is above a small bound, with no bearing on rounding elsewhere.
const steepest = 1e3

// smooth knows the terms that cancel inside f and its gradient.
type smooth struct {
	m *Model
	// f is a quadratic, a loss of samples, or neither.
	quadratic *loss.Quadratic
	samples   *Samples

	abs      linalg.Operator // of Q or X, once it is needed
	constant []float64       // the terms of ∇f at the origin, once they are needed
	roots    []float64       // of the diagonal of Q, once they are needed
	value    float64         // f at the point that is being checked
	atOrigin float64         // f at the origin, roughly
	spare    [2][]float64
	probe    Probe
}

// Samples describes an f that is Σ wᵢℓ(xᵢᵀu, yᵢ).
type Samples struct {
	X          linalg.Operator // nil for the identity
	Y, Weights []float64       // nil weights are ones
	Logistic   bool            // or else ℓ is half the squared error
}

// Samples returns f in that form, or nil.
func (d *Data) Samples() *Samples {
	switch f := d.Loss.(type) {
	case *loss.LeastSquares:
		return &Samples{f.X, f.Y, f.Weights, false}
	case *loss.Logistic:
		return &Samples{f.X, f.Y, f.Weights, true}
	}
	return nil
}

// Weight returns wᵢ.
func (s *Samples) Weight(i int) float64 {
	if s.Weights == nil {
		return 1
	}
	return s.Weights[i]
}

// ofPredictions returns the loss of some of the samples, as a function of their xᵢᵀu.
func (s *Samples) ofPredictions(from, to int) *loss.Evaluator {
	var weights []float64
	if s.Weights != nil {
		weights = s.Weights[from:to]
	}
	var f loss.Function = &loss.LeastSquares{Y: s.Y[from:to], Weights: weights}
	if s.Logistic {
		f = &loss.Logistic{Y: s.Y[from:to], Weights: weights}
	}
	e, _ := loss.NewEvaluator(f) // The whole was valid.
	return e
}

// slopeAtZero returns |wᵢℓ′(0, yᵢ)|.
func (s *Samples) slopeAtZero(i int) float64 {
	if s.Logistic {
		return s.Weight(i) / 2
	}
	return s.Weight(i) * math.Abs(s.Y[i])
}

// design returns X, with an operator in place of nil.
func (s *Samples) design() linalg.Operator {
	if s.X == nil {
		return Identity(len(s.Y))
	}
	return s.X
}

// Identity is the identity matrix of that order.
type Identity int

// Dims implements linalg.Operator.
func (n Identity) Dims() (r, c int) { return int(n), int(n) }

// Apply implements linalg.Operator.
func (Identity) Apply(dst, x []float64) { copy(dst, x) }

// ApplyT implements linalg.Operator.
func (Identity) ApplyT(dst, x []float64) { copy(dst, x) }

func newSmooth(m *Model) smooth {
	quadratic, _ := m.Loss.(*loss.Quadratic)
	return smooth{m: m, quadratic: quadratic, samples: m.Samples(), probe: Probe{Stop: m.canceled}}
}

// magnitude returns |Q| or |X|.
func (s *smooth) magnitude() linalg.Operator {
	switch {
	case s.abs != nil:
	case s.quadratic != nil:
		s.abs = s.m.Magnitude(s.quadratic.Q)
	case s.samples.X == nil:
		s.abs = s.samples.design()
	default:
		s.abs = s.m.Magnitude(s.samples.X)
	}
	return s.abs
}

func (s *smooth) vector(k, n int) []float64 {
	s.spare[k] = scratch.Resize(s.spare[k], n)
	return s.spare[k]
}

// constants returns the size of the terms of ∇f that do not vanish with u, or nil.
func (s *smooth) constants() []float64 {
	if s.constant != nil || s.quadratic != nil {
		return s.constant
	}
	s.constant = make([]float64, s.m.N)
	if s.samples == nil {
		origin := s.m.NewPoint().U
		s.m.F.Gradient(s.constant, origin)
		for j, g := range s.constant {
			s.constant[j] = simd.FiniteOrZero(math.Abs(g))
		}
		return s.constant
	}
	slopes := s.vector(0, len(s.samples.Y))
	for i, y := range s.samples.Y {
		slopes[i] = s.samples.slopeAtZero(i)
		s.atOrigin += slopes[i] * math.Abs(y) / 2
	}
	s.magnitude().ApplyT(s.constant, slopes)
	return s.constant
}

// unsaturated returns the share of the constants that is left at the point. The slopes of
// a logistic loss fade along with its value.
func (s *smooth) unsaturated() float64 {
	if s.samples.Logistic && s.value < s.atOrigin {
		return s.value / s.atOrigin
	}
	return 1
}

// rounding sets dst to the most that the given errors in u, and relative ones of
// noise in its own terms, can change ∇f. It returns the same for ∇fᵀu.
func (s *smooth) rounding(dst, u, errors, terms []float64, noise float64) float64 {
	constant := s.constants()
	switch {
	case s.samples != nil:
		return s.sampleRounding(dst, u, errors, noise)
	case s.quadratic != nil:
		s.magnitude().ApplyT(dst, errors)
		cblas.Scale(cmp.Or(s.quadratic.Scale, 1), dst)
	default:
		s.probe.Norms(dst, s.m.F.Hessian(u).Apply, errors, len(u))
		for j, curved := range dst {
			curved = simd.FiniteOrZero(curved)
			dst[j] = curved + min(noise*constant[j], steepest*(noise*terms[j]+curved))
		}
	}
	return weightedNorm(dst, u)
}

// sampleRounding is rounding for a loss of samples. There an error in u reaches ∇fᵀu
// only by way of Xu, which is far smaller than |X||u| when columns are nearly
// parallel. So the gap still sees along that direction where the gradient cannot.
func (s *smooth) sampleRounding(dst, u, errors []float64, noise float64) float64 {
	n := len(s.samples.Y)
	slopes, predictions := s.vector(0, n), s.vector(1, n)
	s.m.F.Hessian(u)
	s.magnitude().Apply(slopes, errors)
	floats.Mul(slopes, s.m.F.Curvatures())
	s.magnitude().ApplyT(dst, slopes)
	noise *= s.unsaturated()
	cblas.Axpy(noise, s.constant, dst)

	s.samples.design().Apply(predictions, u)
	return weightedNorm(slopes, predictions) + noise*weightedNorm(s.constant, u)
}

// valueAtOrigin returns the size of the terms that may cancel inside f at u, as
// they do when a fit is perfect.
func (s *smooth) valueAtOrigin(u []float64) float64 {
	constant := s.constants()
	if s.quadratic == nil && s.samples == nil {
		return weightedNorm(constant, u)
	}
	return s.atOrigin
}

// isHomogeneous reports whether the objective's gradient has no constant term that
// is known, as that of a variance has none.
func (s *smooth) isHomogeneous() bool {
	return simd.MaxAbs(s.constants()) == 0 && simd.MaxAbs(s.m.Linear) == 0
}
