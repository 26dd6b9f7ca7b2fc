package check

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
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

// offsetNoise is the relative error granted to an offset, which is added in one operation.
const offsetNoise = 4 * epsilon

// smooth knows the terms that cancel inside f and its gradient.
type smooth struct {
	c *Checker
	m *model.Model
	// f is a quadratic, a loss of samples, or neither.
	quadratic *loss.Quadratic
	samples   *model.Samples

	abs      linalg.Operator // of Q or X, once it is needed
	constant []float64       // the terms of ∇f at the origin, once they are needed
	roots    []float64       // of the diagonal of Q, once they are needed
	value    float64         // f at the point that is being checked
	atOrigin float64         // f at the origin, roughly
	spare    [2][]float64
	probe    model.Probe
}

func newSmooth(c *Checker) smooth {
	m := c.m
	quadratic, _ := m.Loss.(*loss.Quadratic)
	return smooth{c: c, m: m, quadratic: quadratic, samples: m.Samples(), probe: model.Probe{Stop: c.canceled}}
}

// magnitude returns |Q| or |X|.
func (s *smooth) magnitude() linalg.Operator {
	switch {
	case s.abs != nil:
	case s.quadratic != nil:
		s.abs = s.c.magnitudeOf(s.quadratic.Q)
	case s.samples.X == nil:
		s.abs = s.samples.Design()
	default:
		s.abs = s.c.magnitudeOf(s.samples.X)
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
	origin := s.samples.Origin()
	s.atOrigin = origin.Value
	s.magnitude().ApplyT(s.constant, origin.Slope)
	return s.constant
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
	f, lost := s.samples, s.vector(0, len(s.samples.Y))
	predictions, slopes, curvatures := f.At(u)
	s.magnitude().Apply(lost, errors)
	for i, offset := range f.Offset {
		lost[i] += offsetNoise * math.Abs(offset)
	}
	floats.Mul(lost, curvatures)
	if !f.Quadratic { // The slopes may have outgrown those at the origin.
		cblas.Axpy(noise, abs(slopes, slopes), lost)
	}
	s.magnitude().ApplyT(dst, lost)
	noise *= f.Share(s.value)
	cblas.Axpy(noise, s.constant, dst)
	gap := weightedNorm(lost, predictions) + noise*weightedNorm(s.constant, u)
	for j, ridge := range f.Ridge {
		dst[j] += ridge * errors[j]
		gap += ridge * errors[j] * math.Abs(u[j])
	}
	return gap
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

// steepening returns the most that a sample's curvature has grown from the origin to u, or one. The
// floor rests on the curvature at the origin, and an exponential would make any error of it.
func (s *smooth) steepening(u []float64) float64 {
	most := 1.0
	if f := s.samples; f != nil && !f.Quadratic {
		_, _, curvatures := f.At(u)
		for i, origin := range f.Origin().Curvature {
			if curvatures[i] > most*origin {
				most = curvatures[i] / origin
			}
		}
	}
	return most
}

// isHomogeneous reports whether the objective's gradient has no constant term that
// is known, as that of a variance has none.
func (s *smooth) isHomogeneous() bool {
	return simd.MaxAbs(s.constants()) == 0 && simd.MaxAbs(s.m.Linear) == 0
}

// realCurvature is RealCurvature for f, among the rows whose entries can be had.
func (s *smooth) realCurvature() (h, rounded []float64) {
	var matrices []model.Entries
	for _, op := range [...]linalg.Operator{s.m.A, s.m.G, s.m.D} {
		if model.Explicit(op) || s.m.N <= model.MaxProbed {
			matrices = append(matrices, linalg.ToCSR(op))
		}
	}
	return model.RealCurvature(s.curvatures(), matrices...)
}

// curvatures returns the diagonal of ∇²f, roughly, with zeros where it is not known.
func (s *smooth) curvatures() []float64 {
	h := make([]float64, s.m.N)
	switch {
	case s.quadratic != nil:
		model.AddDiagonal(h, s.quadratic.Q, cmp.Or(s.quadratic.Scale, 1))
	case s.samples != nil:
		roots := s.vector(0, len(s.samples.Y))
		for i, curvature := range s.samples.Origin().Curvature {
			roots[i] = math.Sqrt(curvature)
		}
		s.probe.Norms(h, s.samples.Design().ApplyT, roots, len(roots))
		for j, norm := range h {
			h[j] = norm * norm
		}
	}
	return h
}
