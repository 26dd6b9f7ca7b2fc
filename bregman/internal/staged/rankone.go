package staged

import (
	"math"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A rankOne is a block H = ffᵀ + R, where f follows its leading eigenvector. If ρ is
// large beside R, a sweep can take R by its gradient at z, and needs no inverse
// but that of ffᵀ + ρI. That is so when the penalties outweigh the risk, and then
// z is sparse and its product with H cheap.
type rankOne struct {
	f    []float64
	norm float64 // an estimate of ‖R‖
}

// newRankOne takes two steps of the power method on H, and then some on R.
func newRankOne(h block, all []int32, work *workspace) rankOne {
	s, vectors := rankOne{f: make([]float64, len(all))}, work.matrix(0, 2, len(all))
	x, image := cblas.Row(vectors, 0), cblas.Row(vectors, 1)
	for i := range x {
		x[i], image[i] = 0, 1
	}
	h.addProduct(x, image, all, true)
	h.addProduct(s.f, x, all, true)
	cblas.Scale(simd.FiniteOrZero(1/math.Sqrt(cblas.Dot(s.f, x))), s.f) // Then R is semidefinite.
	copy(x, image)
	for range powerSteps {
		cblas.Scale(simd.FiniteOrZero(1/math.Sqrt(cblas.Dot(x, x))), x)
		clear(image)
		s.addRest(image, x, h, all)
		x, image = image, x
	}
	s.norm = math.Sqrt(cblas.Dot(x, x))
	return s
}

// addRest adds Rz to dst, for a z that is zero outside support.
func (s *rankOne) addRest(dst, z []float64, h block, support []int32) {
	h.addProduct(dst, z, support, true)
	cblas.Axpy(-cblas.Dot(s.f, z), s.f, dst)
}

// solve sets dst = (ffᵀ + ρI)⁻¹x.
func (s *rankOne) solve(dst, x []float64, rho float64) {
	copy(dst, x)
	cblas.Axpy(-cblas.Dot(s.f, x)/(rho+cblas.Dot(s.f, s.f)), s.f, dst)
	cblas.Scale(1/rho, dst)
}

// nonzeros lists the entries of v that are not zero, in the storage of dst.
func nonzeros(dst []int32, v []float64) []int32 {
	dst = scratch.Resize(dst, len(v))
	var n int
	for i, value := range v {
		dst[n] = int32(i)
		n += int(flag(simd.Nonzero(value)))
	}
	return dst[:n]
}
