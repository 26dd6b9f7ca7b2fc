package model

import (
	"math"
	"math/rand/v2"

	"github.com/sbsa/sbsa/internal/scratch"
)

// probes is the number of products behind an estimate. With eight, the chance
// that a row comes out a hundred times too short is about 1e-12.
const probes = 8

// A Probe estimates the sizes of the rows of a matrix from its products with
// vectors that look random, but are the same on every call.
type Probe struct {
	// Stop, unless nil, cuts an estimate short, and so leaves it too small.
	Stop func() bool

	x, image []float64
}

// Norms sets dstᵢ to an estimate of √(Σⱼ Mᵢⱼ²sⱼ²), where apply multiplies by M,
// which has n columns, and a nil s means ones. It never exceeds Σⱼ|Mᵢⱼsⱼ|.
func (p *Probe) Norms(dst []float64, apply func(dst, x []float64), s []float64, n int) {
	p.x, p.image = scratch.Resize(p.x, n), scratch.Resize(p.image, len(dst))
	clear(dst)
	for seed := range uint64(probes) {
		if p.Stop != nil && p.Stop() {
			break
		}
		Random(p.x, seed)
		for j, v := range s {
			p.x[j] *= v
		}
		apply(p.image, p.x)
		for i, v := range p.image {
			dst[i] += v * v
		}
	}
	for i, sum := range dst {
		dst[i] = math.Sqrt(sum / probes)
	}
}

// Random fills x with numbers of either sign and of sizes from ¾ to 1, which
// depend on the seed alone. With equal sizes, a difference of two entries would
// cancel every other time.
func Random(x []float64, seed uint64) []float64 {
	var source rand.PCG
	source.Seed(seed, 1)
	for j := range x {
		bits := source.Uint64()
		x[j] = math.Copysign(0.75+float64(uint32(bits))*0x1p-34, float64(int64(bits)))
	}
	return x
}
