package face

import (
	"math"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// roundedTie is the relative size of a difference that is all rounding, so that
// its sign says nothing about its multiplier.
const roundedTie = 0x1p-46

// Chains is the penalty Σ L1ᵢ|uᵢ| + Σ L2ₖ|uₖ₊ₛ - uₖ| within bounds, on s = Stride
// interleaved chains. L1, Lower and Upper may each be nil.
type Chains struct {
	Stride               int
	L1, L2, Lower, Upper []float64

	most []float64
}

// Multipliers sets z, which has an entry per difference, to the multipliers that
// come nearest to proving u optimal, where grad is the gradient of the smooth part.
//
// Along a chain they must obey zₖ = zₖ₋ₛ + gradₖ + a subgradient at uₖ, and be
// zero beyond both ends. A forward pass finds the range of zₖ that the entries so
// far can reach, and a backward pass chooses within those ranges.
func (c *Chains) Multipliers(z, u, grad []float64) {
	s := c.Stride
	c.most = scratch.Resize(c.most, len(z))
	least, most := z, c.most
	for k := range z {
		lo, hi := c.slopes(k, u, grad)
		if k >= s {
			lo, hi = lo+least[k-s], hi+most[k-s]
		}
		a, b := -c.L2[k], c.L2[k]
		if step := u[k+s] - u[k]; math.Abs(step) > roundedTie*math.Abs(u[k]) {
			a = math.Copysign(b, step)
			b = a
		}
		least[k], most[k] = simd.Clamp(lo, a, b), simd.Clamp(hi, a, b)
	}
	for k := len(z) - 1; k >= 0; k-- {
		var next float64
		if k+s < len(z) {
			next = z[k+s]
		}
		lo, hi := c.slopes(k+s, u, grad)
		z[k] = simd.Clamp(simd.Clamp(0, next-hi, next-lo), least[k], most[k])
	}
}

// slopes returns the range of gradᵢ plus a subgradient at uᵢ.
func (c *Chains) slopes(i int, u, grad []float64) (lo, hi float64) {
	weight, lower, upper := 0.0, math.Inf(-1), math.Inf(1)
	if i < len(c.L1) {
		weight = c.L1[i]
	}
	if i < len(c.Lower) {
		lower = c.Lower[i]
	}
	if i < len(c.Upper) {
		upper = c.Upper[i]
	}
	lo, hi = Subdifferential(u[i], weight, lower, upper)
	return grad[i] + lo, grad[i] + hi
}
