package regression

import (
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
)

// Force returns the engine for any m on a graph, whether or not New would.
func Force(m *model.Model) (driver.Engine, error) {
	g, ok := graph.EdgesOf(m.D)
	if !ok {
		return nil, driver.ErrUnsupported
	}
	return newEngine(m, g), nil
}
