package graph

import (
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

const (
	// maxConstraints is the most rows of A that the fitter takes. Each one is a
	// dense row of its Newton systems.
	maxConstraints = 32
	// The general engine is as fast below these numbers of variables: with any
	// f, and on a graph with the fill of a volume.
	leastFitted = 32
	leastVolume = 10000
)

// New returns the engine for m, or nil if m is better left to the general one.
func New(m *model.Model) model.OldEngine {
	if len(m.B) > maxConstraints {
		return nil
	}
	g, ok := edgesOf(m.D)
	if !ok {
		return nil
	}
	rho, separable := curvatures(m)
	if separable && len(m.B) == 0 {
		return newDenoiser(m, g, rho)
	}
	volume := m.N >= leastVolume && g.count > 2*m.N
	if m.N < leastFitted || !(separable || volume || hasDesign(m)) {
		return nil
	}
	return newFitter(m, g)
}

// hasDesign reports whether f is a loss of samples whose Hessian, over all the
// variables, would be dense or singular.
func hasDesign(m *model.Model) bool {
	var x linalg.Operator
	switch f := m.Loss.(type) {
	case *loss.LeastSquares:
		x = f.X
	case *loss.Logistic:
		x = f.X
	}
	if x == nil {
		return false
	}
	_, dense := x.(*linalg.Dense)
	samples, _ := x.Dims()
	return dense || 2*samples < m.N
}
