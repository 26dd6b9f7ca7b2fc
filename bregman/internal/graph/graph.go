package graph

import "github.com/sbsa/sbsa/bregman/internal/model"

// New returns the denoiser for m, or nil if m is more than one proximal map.
func New(m *model.Model) model.OldEngine {
	rho, separable := curvatures(m)
	if !separable || len(m.B) > 0 {
		return nil
	}
	g, ok := edgesOf(m.D)
	if !ok {
		return nil
	}
	return newDenoiser(m, g, rho)
}
