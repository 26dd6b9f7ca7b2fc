package model

import (
	"cmp"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Separable describes an f that is ½ Σ hᵢ(uᵢ - yᵢ)².
type Separable struct {
	Weights []float64 // hᵢ = Scale·Weights[i]; nil means ones
	Scale   float64
	Y       []float64 // nil means zeros
}

// Curvature returns hᵢ.
func (s Separable) Curvature(i int) float64 {
	if s.Weights == nil {
		return s.Scale
	}
	return s.Scale * s.Weights[i]
}

// Separable returns f in that form, if it has it. Some hᵢ may be zero.
func (d *Data) Separable() (Separable, bool) {
	if f, ok := loss.SamplesOf(d.Loss); ok {
		return Separable{f.Weights, 1, f.Y}, f.X == nil && f.Ridge == nil && design.IsSquared(f)
	}
	if f, ok := d.Loss.(*loss.Quadratic); ok {
		if q, ok := f.Q.(*linalg.Diagonal); ok {
			return Separable{q.Diag(), cmp.Or(f.Scale, 1), nil}, true
		}
	}
	return Separable{}, false
}
