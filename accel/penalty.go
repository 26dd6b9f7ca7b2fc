package accel

import (
	"math"

	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/simd"
)

// Penalty is the part of H that is not smooth: Σ δᵢ|xᵢ| and the bounds.
type Penalty struct {
	// Weights holds δᵢ ≥ 0.
	Weights []float64
	// Lower and Upper bound each entry. An infinite entry, or a nil slice, is no bound.
	Lower, Upper []float64
}

// Violations sets β and φ at a point x within the bounds, where grad is ∇G(x).
// Both are zero exactly when x minimises H. Without bounds,
//
//	βᵢ = gᵢ + δᵢ if that is negative, gᵢ - δᵢ if that is positive  where xᵢ = 0,
//	φᵢ = min(gᵢ + δᵢ, max(xᵢ, gᵢ - δᵢ))                            where xᵢ > 0,
//	φᵢ = max(gᵢ - δᵢ, min(xᵢ, gᵢ + δᵢ))                            where xᵢ < 0,
//
// and every other entry is zero. In general β + φ is x less the proximal
// gradient step of length one from x, with φ on the free entries of the [Face]
// of x and β on the rest.
func (p *Penalty) Violations(beta, phi, x, grad []float64) {
	p.mustFit(beta, phi, x, grad)
	for i, delta := range p.Weights {
		lower, upper := p.bounds(i)
		r := min(max(x[i], grad[i]-delta), grad[i]+delta) // NaN if the gradient is
		r = simd.Clamp(r, x[i]-upper, x[i]-lower)
		if p.smoothAt(i, x[i]) {
			beta[i], phi[i] = 0, r
		} else {
			beta[i], phi[i] = r, 0
		}
	}
}

// smoothAt reports whether the penalty on entry i is differentiable at x.
func (p *Penalty) smoothAt(i int, x float64) bool {
	lower, upper := p.bounds(i)
	return !face.Fixed(x, p.Weights[i], lower, upper)
}

func (p *Penalty) bounds(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

const badLength = "accel: the lengths of the vectors differ"

func (p *Penalty) mustFit(vectors ...[]float64) {
	n := len(p.Weights)
	if p.Lower != nil && len(p.Lower) != n || p.Upper != nil && len(p.Upper) != n {
		panic(badLength)
	}
	for _, v := range vectors {
		if len(v) != n {
			panic(badLength)
		}
	}
}
