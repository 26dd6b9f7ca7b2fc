package graph

import "github.com/sbsa/sbsa/bregman/internal/model"

// NewFitter returns the fitter for any m on a graph, whether or not New would.
func NewFitter(m *model.Model) model.OldEngine {
	g, _ := edgesOf(m.D)
	f := newFitter(m, g)
	// Half of the small problems take the path of large ones.
	if _, explicit := f.entries(); explicit && m.N%2 == 0 {
		f.coarse = newCoarse(f.dual)
	}
	return f
}
