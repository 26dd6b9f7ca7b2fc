package loss

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// Huber is the [Scalar] that is ½r² up to |r| = δ, and δ|r| - ½δ² beyond, where r = t - y.
// An outlier pulls on the fit no harder than a residual of δ does.
type Huber struct {
	// Delta is δ, in the units of the targets. Zero means 1.
	Delta float64
}

func (h Huber) delta() float64 { return cmp.Or(h.Delta, 1) }

// Check implements [Scalar]. Any target will do.
func (Huber) Check(float64) error { return nil }

// Values implements [Scalar].
func (h Huber) Values(dst, t, y []float64) {
	delta := h.delta()
	for i, v := range t {
		r := math.Abs(v - y[i])
		slope := min(r, delta)
		dst[i] = slope * (r - slope/2)
	}
}

// Derivatives implements [Scalar].
func (h Huber) Derivatives(slope, curvature, t, y []float64) {
	delta := h.delta()
	for i, v := range t {
		r := v - y[i]
		if slope[i], curvature[i] = simd.Clamp(r, -delta, delta), 0; slope[i] == r {
			curvature[i] = 1
		}
	}
}

// Tails implements [Scalar].
func (h Huber) Tails(float64) (left, right Tail) {
	return Tail{Slope: h.delta()}, Tail{Slope: h.delta()}
}
