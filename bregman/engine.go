package bregman

import (
	"errors"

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
	{"graph", port("graph", graph.New)},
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

func port(name string, construct func(*model.Model) model.OldEngine) func(*model.Model) (model.Engine, error) {
	return func(m *model.Model) (model.Engine, error) {
		if m.Inequalities() == 0 {
			if e := construct(m); e != nil {
				return model.Port(name, e), nil
			}
		}
		return nil, errors.New("the structure does not fit")
	}
}
