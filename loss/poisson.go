package loss

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
)

// Poisson is the [Scalar] exp(t) - yt, the negative log-likelihood of a count y whose
// mean is exp(t), less a constant. The count need not be whole. For rates, give the
// logarithm of each sample's exposure as its offset.
type Poisson struct{}

// Check implements [Scalar].
func (Poisson) Check(y float64) error {
	if y < 0 {
		return errors.New("not a count ≥ 0")
	}
	return nil
}

// Values implements [Scalar].
func (Poisson) Values(dst, t, y []float64) {
	simd.Exp(dst, t)
	for i, v := range t {
		dst[i] -= y[i] * v
	}
}

// Derivatives implements [Scalar].
func (Poisson) Derivatives(slope, curvature, t, y []float64) {
	simd.Exp(curvature, t)
	floats.SubTo(slope, curvature, y)
}

// Tails implements [Scalar]. A count of zero is fitted ever better as its mean falls.
func (Poisson) Tails(y float64) (left, right Tail) {
	return Tail{Slope: y, Falls: y == 0}, Tail{Slope: math.Inf(1)}
}

// Mean returns the expected count.
func (Poisson) Mean(t float64) float64 { return math.Exp(t) }

// Deviance returns twice the excess of the loss over its least value for y.
func (Poisson) Deviance(t, y float64) float64 {
	if y == 0 {
		return 2 * math.Exp(t)
	}
	r := t - math.Log(y)
	return 2 * y * (math.Expm1(r) - r)
}
