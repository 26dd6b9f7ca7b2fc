package split

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// polish mends the rounding that the method of multipliers leaves in p, which the check will not
// excuse where all the terms are near zero. Rounding errors of zero become zeros. An entry that
// a row of A fixes by itself gets that very value, along with those tied to it, and the row's
// multiplier takes up the entry's residual.
func polish(m *model.Model, p *model.Point) {
	var singles []int
	fixed := map[float64]float64{}
	for i := 0; i < len(m.B) && model.Explicit(m.A); i++ {
		if cols, values := m.SparseA().Row(i); len(cols) == 1 && values[0] != 0 {
			singles, fixed[p.U[cols[0]]] = append(singles, i), m.B[i]/values[0]
		}
	}
	least := dust * simd.MaxAbs(p.U)
	for j, u := range p.U {
		if value, ok := fixed[u]; ok || math.Abs(u) <= least {
			p.U[j] = value
		}
	}
	if singles == nil {
		return
	}
	for _, i := range singles {
		p.Y[i] = 0
	}
	residual := make([]float64, m.N)
	model.Stack(m.D, m.A, m.G).ApplyT(residual, slices.Concat(p.Z, p.Y, p.V))
	_, gradient := m.Gradient(p.U)
	cblas.Axpy(1, gradient, residual)
	for j, u := range p.U {
		if residual[j] += m.Linear[j]; u != 0 {
			residual[j] += math.Copysign(m.L1[j], u)
		}
	}
	for _, i := range singles {
		cols, values := m.SparseA().Row(i)
		p.Y[i], residual[cols[0]] = -residual[cols[0]]/values[0], 0
	}
}
