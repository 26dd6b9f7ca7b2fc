package design

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// relief divides the damping after a whole step. leastDamping is too little to slow
	// Newton's method on a face that is not singular.
	relief       = 3
	leastDamping = 1e-10
)

// Damping lends curvature to the samples that have none, as the outliers of a Huber loss do.
// Newton's step may otherwise have no end. As in the method of Levenberg and Marquardt, it
// lends more after a step that had to be shortened, and less after one that did not.
type Damping struct {
	// Typical holds the most that each sample may borrow.
	Typical []float64
	share   float64
}

// Reset is for a cold start.
func (d *Damping) Reset() { d.share = 1 }

// Apply replaces the zeros among the curvatures.
func (d *Damping) Apply(curvatures []float64) {
	for i, curvature := range curvatures[:len(d.Typical)] {
		if math.Float64bits(curvature) == 0 { // Integers compare faster.
			curvatures[i] = d.share * d.Typical[i]
		}
	}
}

// Observe takes note of the part of a step that a line search has accepted.
func (d *Damping) Observe(part float64) {
	if part == 1 {
		part = relief
	}
	d.share = simd.Clamp(d.share/part, leastDamping, 1)
}
