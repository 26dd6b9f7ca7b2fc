package model

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
)

// Cone returns the ends that a ray must keep to: zero for each that is finite.
func Cone(ends []float64) []float64 {
	moved := slices.Clone(ends)
	for i, end := range ends {
		if !math.IsInf(end, 0) {
			moved[i] = 0
		}
	}
	return moved
}

// Drive returns the largest of the numbers that move u away from zero: the linear term, and
// the ends and bounds that exclude zero. It returns early with any that exceeds enough.
func (m *Model) Drive(enough float64) (drive float64) {
	for _, ends := range [...][2][]float64{{m.B, m.B}, {m.Linear, m.Linear}, {m.GLower, m.GUpper}, {m.Lower, m.Upper}, {nil, m.Budgets.Limit}} {
		for _, lower := range ends[0] {
			if drive = max(drive, lower); drive > enough {
				return drive
			}
		}
		for _, upper := range ends[1] {
			drive = max(drive, -upper)
		}
	}
	return drive
}

// Ends returns B, GLower, GUpper and the budgets' limits.
func (d *Data) Ends() [][]float64 { return [][]float64{d.B, d.GLower, d.GUpper, d.Budgets.Limit} }

// HasFiniteBound reports whether any entry of u is bounded.
func (d *Data) HasFiniteBound() bool {
	return slices.ContainsFunc(d.Lower, simd.IsFinite) || slices.ContainsFunc(d.Upper, simd.IsFinite)
}

// WithOwnEnds returns m's data with copies of those vectors.
func (m *Model) WithOwnEnds() Data {
	d := m.Data
	d.B, d.GLower, d.GUpper, d.Budgets.Limit = slices.Clone(d.B), slices.Clone(d.GLower), slices.Clone(d.GUpper), slices.Clone(d.Budgets.Limit)
	return d
}
