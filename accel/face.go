package accel

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// Face is the set of points around x on which H is smooth. Entries of x that are
// on a bound, or are zero and have a weight, are fixed. The others are free to
// move within their bounds, and keep their sign if they have a weight.
//
// The zero value is ready for [Face.Reset].
type Face struct {
	penalty Penalty
	x       []float64
	free    []int
}

// Reset makes f the face of x, which it copies. The slices of p must not change
// while f is in use. Only the first call for a length allocates.
func (f *Face) Reset(p *Penalty, x []float64) {
	p.mustFit(x)
	f.penalty, f.x = *p, append(f.x[:0], x...)
	f.free = slices.Grow(f.free[:0], len(x))
	for i, v := range x {
		if p.smoothAt(i, v) {
			f.free = append(f.free, i)
		}
	}
}

// Free returns the indices of the free entries in order. The slice belongs to f.
func (f *Face) Free() []int { return f.free }

// Gradient sets dst, which has an entry per free entry, to the gradient of H
// along the face: gᵢ + δᵢ·sign(xᵢ), where grad is ∇G.
func (f *Face) Gradient(dst, grad []float64) {
	f.penalty.mustFit(grad)
	if len(dst) != len(f.free) {
		panic(badLength)
	}
	for k, i := range f.free {
		dst[k] = grad[i] + f.nu(i)
	}
}

// nu returns the derivative of the penalty in the free entry i.
func (f *Face) nu(i int) float64 { return math.Copysign(f.penalty.Weights[i], f.x[i]) }

// Project sets dst to the point of the closed face nearest to z. Entries that
// would change sign become exactly zero. dst must not overlap z.
func (f *Face) Project(dst, z []float64) {
	f.penalty.mustFit(dst, z)
	prox.ProjectOrthant(dst, z, f.x)
	for i, x := range f.x {
		lower, upper := f.penalty.bounds(i)
		switch {
		case !f.penalty.smoothAt(i, x):
			dst[i] = x
		case f.penalty.Weights[i] == 0:
			dst[i] = simd.Clamp(z[i], lower, upper)
		default:
			dst[i] = simd.Clamp(dst[i], lower, upper)
		}
	}
}
