package bregman

import (
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/newton"
	"github.com/sbsa/sbsa/bregman/internal/staged"
	"github.com/sbsa/sbsa/bregman/internal/structure"
	"github.com/sbsa/sbsa/bregman/internal/trend"
)

// fastPaths lists the engines that need some structure, in the order in which they are
// offered a problem. A constructor's error says why the problem does not fit.
var fastPaths = []struct {
	name      string
	construct func(*model.Model) (model.Engine, error)
}{
	{"staged", structure.InStages(staged.New)},
	{"graph", graph.NewDenoiser},
	{"trend", trend.New},
	{"regression", graph.NewFitter},
}

// autoEngines returns the first fast path that fits m, if any, and then the general
// engine. It also says why each fast path before them does not fit.
func autoEngines(m *model.Model) (engines []model.Engine, declined []EngineNote) {
	general := newton.New(m)
	for _, path := range fastPaths {
		engine, err := path.construct(m)
		if err == nil {
			return []model.Engine{engine, general}, declined
		}
		declined = append(declined, EngineNote{path.name, err.Error()})
	}
	return []model.Engine{general}, declined
}
