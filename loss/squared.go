package loss

import (
	"math"

	"github.com/sbsa/sbsa/linalg"
)

// LeastSquares is f(u) = ½ Σ wᵢ(xᵢᵀu - yᵢ)². It is short for [Samples] with the [Squared] loss.
type LeastSquares struct {
	// X has a row xᵢ per sample, and any number of columns. Nil means the
	// identity, which makes the problem one of denoising Y.
	X linalg.Operator
	// Y holds the targets.
	Y []float64
	// Weights holds wᵢ ≥ 0. Nil means ones.
	Weights []float64
}

func (f *LeastSquares) bind() (term, error) { return bindSamples(f) }

// Squared is the [Scalar] ½(t - y)².
type Squared struct{}

// Check implements [Scalar]. Any target will do.
func (Squared) Check(float64) error { return nil }

// Values implements [Scalar].
func (Squared) Values(dst, t, y []float64) {
	for i, v := range t {
		dst[i] = (v - y[i]) * (v - y[i]) / 2
	}
}

// Derivatives implements [Scalar].
func (Squared) Derivatives(slope, curvature, t, y []float64) {
	for i, v := range t {
		slope[i], curvature[i] = v-y[i], 1
	}
}

// Tails implements [Scalar].
func (Squared) Tails(float64) (left, right Tail) {
	return Tail{Slope: math.Inf(1)}, Tail{Slope: math.Inf(1)}
}

// Deviance returns the squared error.
func (Squared) Deviance(t, y float64) float64 { return (t - y) * (t - y) }

// sumOfSquares returns ½ Σ wᵢ(tᵢ - yᵢ)² and sets its slopes, in the one pass that denoising
// a long signal can afford. slope may be t.
func sumOfSquares(slope, t, y, w []float64) float64 {
	var sum float64
	for i := range y {
		r := t[i] - y[i]
		if slope[i] = r; w != nil {
			slope[i] *= w[i]
		}
		sum += slope[i] * r
	}
	return sum / 2
}
