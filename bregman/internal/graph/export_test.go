package graph

import "github.com/sbsa/sbsa/bregman/internal/model"

// ForceFitter returns the fitter for any m on a graph, whether or not NewFitter would.
func ForceFitter(m *model.Model) (model.Engine, error) {
	g, ok := edgesOf(m.D)
	if !ok {
		return nil, model.ErrUnsupported
	}
	return newFitter(m, g), nil
}
