package loss

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// LeastSquares is f(u) = ½ Σ wᵢ(xᵢᵀu - yᵢ)².
type LeastSquares struct {
	// X has a row xᵢ per sample, and any number of columns. Nil means the
	// identity, which makes the problem one of denoising Y.
	X linalg.Operator
	// Y holds the targets.
	Y []float64
	// Weights holds wᵢ ≥ 0. Nil means ones.
	Weights []float64
}

func (f *LeastSquares) bind() (term, error) {
	if f == nil {
		return nil, errNil
	}
	if !simd.Finite(f.Y) {
		return nil, checkEach("Y", f.Y, "finite", simd.IsFinite)
	}
	return newSamples(squared{}, f.X, f.Y, f.Weights)
}

// Logistic is f(u) = Σ wᵢ log(1 + exp(-yᵢxᵢᵀu)).
type Logistic struct {
	// X has a row xᵢ per sample. Nil means the identity.
	X linalg.Operator
	// Y holds the labels, each -1 or +1.
	Y []float64
	// Weights holds wᵢ ≥ 0. Nil means ones.
	Weights []float64
}

func (f *Logistic) bind() (term, error) {
	if f == nil {
		return nil, errNil
	}
	if err := checkEach("Y", f.Y, "-1 or +1", func(y float64) bool { return math.Abs(y) == 1 }); err != nil {
		return nil, err
	}
	return newSamples(logistic{}, f.X, f.Y, f.Weights)
}

// A link is the loss ℓ(t, y) of one sample with prediction t. Its methods may
// be given the same slice for their first two arguments.
type link interface {
	// eval returns Σ wᵢℓ(tᵢ, yᵢ) and sets slopeᵢ = wᵢℓ′(tᵢ, yᵢ).
	eval(slope, t, y, w []float64) float64
	// curve sets dstᵢ = ℓ″(tᵢ).
	curve(dst, t []float64)
}

// weight returns w[i], where nil means ones.
func weight(w []float64, i int) float64 {
	if w == nil {
		return 1
	}
	return w[i]
}

type squared struct{}

func (squared) eval(slope, t, y, w []float64) float64 {
	var sum float64
	for i := range y {
		r := t[i] - y[i]
		slope[i] = weight(w, i) * r
		sum += slope[i] * r
	}
	return sum / 2
}

func (squared) curve(dst, _ []float64) {
	for i := range dst {
		dst[i] = 1
	}
}

// logistic takes exponentials of negative numbers only, so that none overflows.
type logistic struct{}

func (logistic) eval(slope, t, y, w []float64) float64 {
	var sum float64
	for i := range y {
		margin := y[i] * t[i]
		e := math.Exp(-math.Abs(margin))
		wrong := 1 / (1 + e) // the probability of the other label
		if margin > 0 {
			wrong *= e
		}
		slope[i] = -weight(w, i) * y[i] * wrong
		sum += weight(w, i) * (max(-margin, 0) + math.Log1p(e))
	}
	return sum
}

func (logistic) curve(dst, t []float64) {
	for i := range dst {
		e := math.Exp(-math.Abs(t[i]))
		dst[i] = e / ((1 + e) * (1 + e))
	}
}

// samples is f(u) = Σ wᵢℓ(xᵢᵀu, yᵢ).
type samples struct {
	link link
	x    linalg.Operator // nil for the identity
	y, w []float64
	n    int
	// These have an entry per sample, and are made on first use: denoising a
	// long signal needs neither.
	scratch, curvature []float64
}

func newSamples(l link, x linalg.Operator, y, w []float64) (term, error) {
	if nilptr.In(x) {
		return nil, fmt.Errorf("loss: X is a nil %T", x)
	}
	rows, n := len(y), len(y)
	if x != nil {
		rows, n = x.Dims()
	}
	if rows != len(y) {
		return nil, fmt.Errorf("loss: X has %d rows but Y has %d entries", rows, len(y))
	}
	if w != nil && len(w) != len(y) {
		return nil, fmt.Errorf("loss: Weights has %d entries but Y has %d", len(w), len(y))
	}
	if err := checkEach("Weights", w, "a finite number ≥ 0", func(w float64) bool { return w >= 0 && simd.IsFinite(w) }); err != nil {
		return nil, err
	}
	return &samples{link: l, x: x, y: y, w: w, n: n}, nil
}

func (s *samples) dim() int { return s.n }

// perSample returns *v, after making it if need be.
func (s *samples) perSample(v *[]float64) []float64 {
	if *v == nil {
		*v = make([]float64, len(s.y))
	}
	return *v
}

// predict returns Xu, which is u itself or the scratch vector.
func (s *samples) predict(u []float64) []float64 {
	if s.x == nil {
		return u
	}
	s.x.Apply(s.perSample(&s.scratch), u)
	return s.scratch
}

func (s *samples) eval(grad, u []float64) float64 {
	if s.x == nil && grad != nil {
		return s.link.eval(grad, u, s.y, s.w)
	}
	slope := s.perSample(&s.scratch)
	value := s.link.eval(slope, s.predict(u), s.y, s.w)
	if grad != nil {
		s.x.ApplyT(grad, slope)
	}
	return value
}

func (s *samples) setPoint(u []float64) {
	if _, constant := s.link.(squared); !constant {
		u = s.predict(u)
	}
	s.link.curve(s.perSample(&s.curvature), u)
	if s.w != nil {
		floats.Mul(s.curvature, s.w)
	}
}

func (s *samples) hessVec(dst, v []float64) {
	if s.x == nil {
		floats.MulTo(dst, s.curvature, v)
		return
	}
	t := s.predict(v)
	floats.Mul(t, s.curvature)
	s.x.ApplyT(dst, t)
}
