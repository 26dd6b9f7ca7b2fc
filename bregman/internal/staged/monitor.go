package staged

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A monitor compares the state of the sweeps with that at their last review.
type monitor struct {
	sweeps   int
	residual float64 // ‖u - z‖∞ relative to z
	changes  int     // entries that lately came or ceased to be fixed or tied, and rows to be active
	diverged bool

	size    float64 // of the state
	least   float64 // the residual when it was last halved,
	leastAt int     // and the sweeps by then
	pattern []uint8 // per entry, and then per row

	z, dual             []float64 // dual = ρw
	moved, turned       []float64 // their movements, per stage
	reviews, rhoChanges int
}

func (m *monitor) reset() {
	clear(m.pattern)
	m.sweeps, m.reviews, m.rhoChanges, m.size, m.least = 0, 0, 0, math.Inf(1), math.Inf(1)
	m.leastAt = 0
}

// idle reports whether the residual has not halved for long.
func (m *monitor) idle() bool { return m.sweeps-m.leastAt > idleSweeps }

func (m *monitor) observe(w *sweeper) {
	x, last := w.x, m.size
	m.size = simd.MaxAbs(w.v)
	m.diverged = !(m.size <= divergence*last)
	m.residual = floats.Distance(w.u, x.u, math.Inf(1)) / max(simd.MaxAbs(x.u), math.SmallestNonzeroFloat64)
	if m.residual < m.least/2 {
		m.least, m.leastAt = m.residual, m.sweeps
	}
	m.compare(x)
}

// compare counts the changes since its last call.
func (m *monitor) compare(x *iterate) {
	m.pattern, m.changes = scratch.Resize(m.pattern, len(x.u)+len(x.y)), 0
	for j := range x.p.stages {
		z, next, pattern := x.p.at(x.u, j), x.p.at(x.u, j+1), m.pattern[j*x.p.width:]
		lower, upper := x.p.at(x.p.model.Lower, j), x.p.at(x.p.model.Upper, j)
		for i, v := range z {
			m.note(&pattern[i], flag(v == 0)|flag(v == lower[i])|flag(v == upper[i])|flag(v == next[i])<<1)
		}
	}
	for k, y := range x.y {
		m.note(&m.pattern[len(x.u)+k], flag(y != 0))
	}
}

func (m *monitor) note(pattern *uint8, now uint8) {
	m.changes += int(flag(*pattern != now))
	*pattern = now
}

func flag(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}

// betterRho returns each stage's ratio ‖Δ(ρw)‖/‖Δz‖ of the movements near it since
// the last call, which is the ρ that balances them. It returns nil if that is near ρ.
func (m *monitor) betterRho(w *sweeper, first []float64) []float64 {
	if m.z == nil {
		carve(len(w.v), &m.z, &m.dual)
		carve(len(w.rho), &m.moved, &m.turned)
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
	if m.reviews++; m.reviews == 1 || m.rhoChanges == maxRhoChanges {
		return nil
	}
	blur(m.moved)
	blur(m.turned)
	better, change := m.moved, 0.0
	for j, rho := range w.rho {
		factor := simd.Clamp(math.Sqrt(m.turned[j]/m.moved[j]), 1/maxRhoChange, maxRhoChange)
		better[j] = max(simd.Clamp(factor*rho, first[j]/rhoBelow, first[j]*rhoAbove), w.leastRho)
		change += math.Abs(math.Log(better[j] / rho))
	}
	if !(change > math.Log(minRhoChange)*float64(len(better))) {
		return nil
	}
	m.rhoChanges++
	return better
}

// blur mixes each entry with its neighbours, by weights that halve with each stage.
func blur(v []float64) {
	for j := 1; j < len(v); j++ {
		v[j] += v[j-1] / 2
	}
	for j := len(v) - 2; j >= 0; j-- {
		v[j] += v[j+1] / 2
	}
}
