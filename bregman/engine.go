package bregman

import (
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/newton"
	"github.com/sbsa/sbsa/bregman/internal/regression"
	"github.com/sbsa/sbsa/bregman/internal/split"
	"github.com/sbsa/sbsa/bregman/internal/staged"
	"github.com/sbsa/sbsa/bregman/internal/structure"
	"github.com/sbsa/sbsa/bregman/internal/trend"
)

// fastPaths lists the engines that need some structure, in the order in which they are
// offered a problem. A constructor's error says why the problem does not fit.
var fastPaths = []struct {
	name      string
	construct func(*model.Model) (driver.Engine, error)
}{
	{"staged", structure.InStages(staged.New)},
	{"graph", graph.New},
	{"trend", trend.New},
	{"split", split.New},
	{"regression", regression.New},
}

// autoEngines returns the first fast path that fits m, if any, and then the general
// engine. It also says why each fast path before them does not fit.
func autoEngines(m *model.Model) (engines []driver.Engine, declined []EngineNote) {
	general := newton.New(m)
	for _, path := range fastPaths {
		engine, err := path.construct(m)
		if err == nil {
			return []driver.Engine{engine, general}, declined
		}
		declined = append(declined, EngineNote{path.name, err.Error()})
	}
	return []driver.Engine{general}, declined
}

// A pattern is all that a fast path may read of a model's vectors, to decide whether it fits.
type pattern struct {
	penalised, fused    bool // there is a first penalty, and a second
	sloped              bool // there is a linear term
	slopedWhereFlat     bool // the linear term reaches an entry in which a separable f has no curvature
	bounds, finiteBound bool
}

func patternOf(m *model.Model) pattern {
	p := pattern{
		penalised: !m.ZeroL1, fused: slices.ContainsFunc(m.L2, func(w float64) bool { return w != 0 }), sloped: !m.ZeroLinear, bounds: m.Lower != nil,
		finiteBound: m.HasFiniteBound(),
	}
	if f, separable := m.Separable(); separable && p.sloped {
		for j, w := range f.Weights {
			p.slopedWhereFlat = p.slopedWhereFlat || w == 0 && m.Linear[j] != 0
		}
	}
	return p
}

// reconsider chooses the engines again if a setter has changed the pattern. If the choice
// is the same it keeps the old ones, with their factorisations, unless bounds came or went.
func (s *Solver) reconsider() error {
	before, engines := s.pattern, s.driver.Engines
	s.pattern = patternOf(s.model)
	sameStorage := s.pattern.bounds == before.bounds
	if s.pattern == before || sameStorage && s.settings.Method != Auto {
		return nil
	}
	err := s.chooseEngines()
	if sameStorage && engines[0].Traits().Name == s.driver.Engines[0].Traits().Name {
		s.driver.Engines = engines
	}
	return err
}
