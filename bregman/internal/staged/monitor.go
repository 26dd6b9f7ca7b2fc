package staged

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A monitor compares the state of the sweeps with that at its last look.
type monitor struct {
	pattern       []uint8   // per entry: whether it was zero, and whether it was tied
	z, dual       []float64 // dual = ρw
	moved, turned []float64 // per stage
	looks         int
	rhoChanges    int
}

func (m *monitor) reset() {
	clear(m.pattern)
	m.looks, m.rhoChanges = 0, 0
}

// changes returns the number of entries that became, or ceased to be, zero or tied.
func (m *monitor) changes(x *iterate) int {
	m.pattern = scratch.Resize(m.pattern, len(x.u)+len(x.y))
	var count int
	for i, z := range x.u {
		var pattern uint8
		if lower, upper := x.p.model.Bounds(i); z == 0 || z == lower || z == upper {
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
	for k, y := range x.y {
		var pattern uint8
		if y != 0 {
			pattern = 1
		}
		if i := len(x.u) + k; pattern != m.pattern[i] {
			count, m.pattern[i] = count+1, pattern
		}
	}
	return count
}

// adaptRho takes each stage's ρ halfway, in logarithm, to the ratio ‖Δ(ρw)‖/‖Δz‖
// of the movements near it since the last call. It reports false, and leaves rho
// as it is, if that is too small a change.
func (m *monitor) adaptRho(rho []float64, w *sweeper) bool {
	if m.z == nil {
		carve(len(w.v), &m.z, &m.dual)
		carve(len(rho), &m.moved, &m.turned)
	}
	for j, rho := range w.rho {
		v, lastZ, lastDual := w.p.at(w.v, j), w.p.at(m.z, j), w.p.at(m.dual, j)
		var moved, turned float64
		for i, z := range w.p.at(w.x.u, j) {
			now := rho * (v[i] - z)
			moved += (z - lastZ[i]) * (z - lastZ[i])
			turned += (now - lastDual[i]) * (now - lastDual[i])
			lastZ[i], lastDual[i] = z, now
		}
		m.moved[j], m.turned[j] = moved*rho, turned/rho
	}
	if m.looks++; m.looks == 1 || m.rhoChanges == maxRhoChanges {
		return false
	}
	blur(m.moved)
	blur(m.turned)
	factors, change := m.moved, 0.0
	for j := range factors {
		factors[j] = simd.Clamp(math.Pow(m.turned[j]/m.moved[j], rhoPower), 1/maxRhoChange, maxRhoChange)
		change += math.Abs(math.Log(factors[j])) / float64(len(factors))
	}
	if !(change > math.Log(minRhoChange)) {
		return false
	}
	m.rhoChanges++
	floats.Mul(rho, factors)
	return true
}

// blur mixes each entry with its neighbours, with weights that fall geometrically.
func blur(v []float64) {
	for j := 1; j < len(v); j++ {
		v[j] += smooth * v[j-1]
	}
	v[len(v)-1] /= 1 - smooth*smooth
	for j := len(v) - 2; j >= 0; j-- {
		v[j] += smooth * v[j+1]
	}
}
