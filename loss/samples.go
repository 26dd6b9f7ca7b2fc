package loss

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// Samples is f(u) = Σ wᵢℓ(xᵢᵀu + oᵢ, yᵢ) + ½ Σ rⱼuⱼ².
type Samples struct {
	// Loss is ℓ.
	Loss Scalar
	// X has a row xᵢ per sample. Nil means the identity.
	X linalg.Operator
	// Y holds the targets.
	Y []float64
	// Weights holds wᵢ ≥ 0. Nil means ones.
	Weights []float64
	// Offset holds oᵢ. Nil means zeros.
	Offset []float64
	// Ridge holds an rⱼ ≥ 0 for each entry of u. Nil means zeros. With the problem's
	// first penalty it makes the elastic net.
	Ridge []float64
}

// SamplesOf returns f as [Samples], if it is a sum over samples. They share f's data.
func SamplesOf(f Function) (s Samples, ok bool) {
	switch f := f.(type) {
	case *Samples:
		if f != nil {
			return *f, true
		}
	case *LeastSquares:
		if f != nil {
			return Samples{Loss: Squared{}, X: f.X, Y: f.Y, Weights: f.Weights}, true
		}
	case *Logistic:
		if f != nil {
			return Samples{Loss: LogLoss{}, X: f.X, Y: f.Y, Weights: f.Weights}, true
		}
	}
	return s, false
}

func (f *Samples) bind() (term, error) { return bindSamples(f) }

func bindSamples(function Function) (term, error) {
	f, ok := SamplesOf(function)
	switch {
	case !ok:
		return nil, errNil
	case f.Loss == nil || nilptr.In(f.Loss):
		return nil, errors.New("loss: Loss is nil")
	case nilptr.In(f.X):
		return nil, fmt.Errorf("loss: X is a nil %T", f.X)
	}
	rows, n := len(f.Y), len(f.Y)
	if f.X != nil {
		rows, n = f.X.Dims()
	}
	switch {
	case rows != len(f.Y):
		return nil, fmt.Errorf("loss: X has %d rows but Y has %d entries", rows, len(f.Y))
	case f.Weights != nil && len(f.Weights) != rows:
		return nil, fmt.Errorf("loss: Weights has %d entries but Y has %d", len(f.Weights), rows)
	case f.Offset != nil && len(f.Offset) != rows:
		return nil, fmt.Errorf("loss: Offset has %d entries but Y has %d", len(f.Offset), rows)
	case f.Ridge != nil && len(f.Ridge) != n:
		return nil, fmt.Errorf("loss: Ridge has %d entries but u has %d", len(f.Ridge), n)
	}
	s := &samples{Samples: f, n: n, squares: f.Loss == Scalar(Squared{}) && f.Offset == nil}
	isWeight := func(w float64) bool { return w >= 0 && simd.IsFinite(w) }
	return s, cmp.Or(s.checkTargets(), checkEach("Offset", f.Offset, "finite", simd.IsFinite),
		checkEach("Weights", f.Weights, "a finite number ≥ 0", isWeight), checkEach("Ridge", f.Ridge, "a finite number ≥ 0", isWeight))
}

// checkTargets checks each target, and the tails that the loss claims for it.
func (s *samples) checkTargets() error {
	if s.squares && simd.Finite(s.Y) {
		return nil
	}
	for i, y := range s.Y {
		err := s.Loss.Check(y)
		if err == nil && !simd.IsFinite(y) {
			err = errors.New("not finite")
		}
		if err != nil {
			return fmt.Errorf("loss: Y[%d] is %v, %w", i, y, err)
		}
		left, right := s.Loss.Tails(y)
		if !(left.Slope >= 0 && right.Slope >= 0) {
			return fmt.Errorf("loss: %#v has the slopes %v and %v in its tails, but they must be ≥ 0", s.Loss, left.Slope, right.Slope)
		}
		if left.Falls && !(left.Slope == 0 && right.Slope > 0) || right.Falls && !(right.Slope == 0 && left.Slope > 0) {
			return fmt.Errorf("loss: %#v has the tails %+v and %+v, but one that falls has a slope of 0, and the other rises", s.Loss, left, right)
		}
	}
	return nil
}

// chunk is the number of samples in one call of a Scalar. Its vectors fit in the first-level cache.
const chunk = 512

type samples struct {
	Samples
	n       int
	squares bool // the loss is Squared, with no offset
	// These are made on first use: denoising a long signal needs none.
	scratch, curvature []float64 // an entry per sample
	shifted, spare     []float64 // an entry per sample of a chunk
}

func (s *samples) dim() int { return s.n }

// perSample returns *v, after making it if need be.
func (s *samples) perSample(v *[]float64) []float64 {
	if *v == nil {
		*v = make([]float64, len(s.Y))
	}
	return *v
}

// predict returns Xu, which is u itself or the scratch vector.
func (s *samples) predict(u []float64) []float64 {
	if s.X == nil {
		return u
	}
	s.X.Apply(s.perSample(&s.scratch), u)
	return s.scratch
}

// shift returns a copy of the chunk of t that starts at from, with its offsets added.
func (s *samples) shift(t []float64, from int) (shifted []float64, to int) {
	to = min(from+chunk, len(t))
	s.shifted, s.spare = append(s.shifted[:0], t[from:to]...), scratch.Resize(s.spare, to-from)
	if s.Offset != nil {
		cblas.Axpy(1, s.Offset[from:to], s.shifted)
	}
	return s.shifted, to
}

// weigh multiplies the entries of v, for the samples that start at from, by their weights.
// A sample of no weight counts for nothing, even where its loss is not finite.
func (s *samples) weigh(v []float64, from int) []float64 {
	if s.Weights != nil {
		for i, w := range s.Weights[from:][:len(v)] {
			if v[i] *= w; w == 0 {
				v[i] = 0
			}
		}
	}
	return v
}

// sum returns Σ wᵢℓ(tᵢ + oᵢ, yᵢ) and sets its slopes. slope may be t.
func (s *samples) sum(slope, t []float64) (value float64) {
	if s.squares {
		return sumOfSquares(slope, t, s.Y, s.Weights)
	}
	for from := 0; from < len(t); from += chunk {
		shifted, to := s.shift(t, from)
		s.Loss.Values(s.spare, shifted, s.Y[from:to])
		value += floats.Sum(s.weigh(s.spare, from))
		s.Loss.Derivatives(slope[from:to], s.spare, shifted, s.Y[from:to])
	}
	s.weigh(slope, 0)
	return value
}

func (s *samples) eval(grad, u []float64) (value float64) {
	if s.X == nil && grad != nil {
		value = s.sum(grad, u)
	} else if value = s.sum(s.perSample(&s.scratch), s.predict(u)); grad != nil {
		s.X.ApplyT(grad, s.scratch)
	}
	for j, r := range s.Ridge {
		if value += r * u[j] * u[j] / 2; grad != nil {
			grad[j] += r * u[j]
		}
	}
	return value
}

func (s *samples) setPoint(u []float64) {
	curvature, t := s.perSample(&s.curvature), s.Y // Any predictions will do for squares.
	if !s.squares {
		t = s.predict(u)
	}
	for from := 0; from < len(t); from += chunk {
		shifted, to := s.shift(t, from)
		s.Loss.Derivatives(s.spare, curvature[from:to], shifted, s.Y[from:to])
	}
	s.weigh(curvature, 0)
}

func (s *samples) hessVec(dst, v []float64) {
	if s.X == nil {
		floats.MulTo(dst, s.curvature, v)
	} else {
		t := s.predict(v)
		floats.Mul(t, s.curvature)
		s.X.ApplyT(dst, t)
	}
	for j, r := range s.Ridge {
		dst[j] += r * v[j]
	}
}
