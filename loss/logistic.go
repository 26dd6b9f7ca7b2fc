package loss

import (
	"errors"
	"math"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// Logistic is f(u) = Σ wᵢ log(1 + exp(-yᵢxᵢᵀu)). It is short for [Samples] with the [LogLoss].
type Logistic struct {
	// X has a row xᵢ per sample. Nil means the identity.
	X linalg.Operator
	// Y holds the labels, each -1 or +1.
	Y []float64
	// Weights holds wᵢ ≥ 0. Nil means ones.
	Weights []float64
}

func (f *Logistic) bind() (term, error) { return bindSamples(f) }

// LogLoss is the [Scalar] log(1 + exp(-yt)), for labels y of -1 and +1.
type LogLoss struct{}

// Check implements [Scalar].
func (LogLoss) Check(y float64) error {
	if math.Abs(y) != 1 {
		return errors.New("not -1 or +1")
	}
	return nil
}

// Values implements [Scalar]. It takes exponentials of negative numbers only, so that none overflows.
func (LogLoss) Values(dst, t, y []float64) {
	for i, v := range t {
		dst[i] = -math.Abs(v)
	}
	simd.Exp(dst, dst)
	for i, v := range t {
		dst[i] = max(-y[i]*v, 0) + math.Log1p(dst[i])
	}
}

// Derivatives implements [Scalar].
func (LogLoss) Derivatives(slope, curvature, t, y []float64) { simd.Logistic(slope, curvature, t, y) }

// Tails implements [Scalar].
func (LogLoss) Tails(y float64) (left, right Tail) {
	if y > 0 {
		return Tail{Slope: 1}, Tail{Falls: true}
	}
	return Tail{Falls: true}, Tail{Slope: 1}
}

// Mean returns the probability of the label +1.
func (LogLoss) Mean(t float64) float64 { return 1 / (1 + math.Exp(-t)) }
