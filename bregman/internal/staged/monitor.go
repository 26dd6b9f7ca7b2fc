package staged

import (
	"math"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A monitor compares the state of the sweeps with that at its last look.
type monitor struct {
	pattern    []uint8   // per entry: whether it was zero, and whether it was tied
	z, dual    []float64 // dual = ρw
	looks      int
	rhoChanges int
}

func (m *monitor) reset() {
	clear(m.pattern)
	m.looks, m.rhoChanges = 0, 0
}

// changes returns the number of entries that became, or ceased to be, zero or tied.
func (m *monitor) changes(x *iterate) int {
	m.pattern = scratch.Resize(m.pattern, len(x.u))
	var count int
	for i, z := range x.u {
		var pattern uint8
		if z == 0 {
			pattern = 1
		}
		if i < len(x.weights.tie) && x.u[i+x.p.width] == z {
			pattern |= 2
		}
		if pattern != m.pattern[i] {
			count++
		}
		m.pattern[i] = pattern
	}
	return count
}

// rhoFactor returns the factor that takes ρ halfway, in logarithm, to the ratio
// ‖Δ(ρw)‖/‖Δz‖ of the movements since the last call. It is one if that is near.
func (m *monitor) rhoFactor(w *sweeper) float64 {
	if m.z == nil {
		carve(len(w.v), &m.z, &m.dual)
	}
	var primal, dual float64
	for j, rho := range w.rho {
		v, lastZ, lastDual := w.p.at(w.v, j), w.p.at(m.z, j), w.p.at(m.dual, j)
		var moved, turned float64
		for i, z := range w.p.at(w.x.u, j) {
			now := rho * (v[i] - z)
			moved += (z - lastZ[i]) * (z - lastZ[i])
			turned += (now - lastDual[i]) * (now - lastDual[i])
			lastZ[i], lastDual[i] = z, now
		}
		primal, dual = primal+moved*rho, dual+turned/rho
	}
	m.looks++
	factor := math.Pow(dual/primal, 0.25)
	if m.looks == 1 || m.rhoChanges == maxRhoChanges || !(max(factor, 1/factor) > minRhoChange) {
		return 1
	}
	m.rhoChanges++
	return simd.Clamp(factor, 1/maxRhoChange, maxRhoChange)
}
