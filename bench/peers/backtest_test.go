//go:build piqp

package main

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// tightly returns PIQP's solution at its tightest tolerances.
func (t *tradeProblem) tightly() ([]float64, error) { return piqp(t, false).tightest()(0) }

// surely returns the best solution that any of PIQP's settings finds. A yielded
// limit leaves next to no interior, where it can fail at any one of them.
func (t *tradeProblem) surely() (best []float64, err error) {
	least := math.Inf(1)
	for _, l := range piqp(t, false).ladders[:3] {
		for _, rung := range l.rungs[l.start:] {
			plan, _ := rung.prepare()(0) // only the dense backend has errors
			if objective, violation := t.measure(plan); violation <= 1e-10 && objective < least {
				least, best = objective, plan
			}
		}
	}
	if best == nil {
		return nil, errors.New("PIQP finds no plan")
	}
	return best, nil
}

// leastTurnover returns PIQP's answer for the smallest trade that meets the other limits.
func (t *tradeProblem) leastTurnover() (float64, error) {
	smallest := *t
	smallest.Horizon, smallest.RiskAversion, smallest.forecasts = 1, 0, [][]float64{make([]float64, len(t.weights))}
	smallest.Costs = backtest.Costs{Linear: []float64{1}, Impact: []float64{0}, Short: []float64{0}}
	smallest.Limits.MaxTurnover = []float64{math.Inf(1)}
	w, err := smallest.tightly()
	return floats.Distance(w, t.weights, 1) / 2, err
}

// Each variant is traded twice: by sbsa's policy, and by one that leaves every solve to PIQP.
func TestBacktestsAgreeWithPIQP(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for _, c := range reference.BacktestVariants() {
		t.Run(c.Name, func(t *testing.T) {
			sim, ours, err := folder.Simulation(c)
			if err != nil {
				t.Fatal(err)
			}
			theirs, yields := ours, 0
			theirs.Policy = policyFunc(func(_ context.Context, now *backtest.State, weights []float64) error {
				p, err := newTradeProblem(folder, c, ours.Policy.(*backtest.RecedingHorizon), now, weights)
				if err != nil {
					return err
				}
				solve := p.tightly
				if c.MaxTurnover != nil {
					if least, err := p.leastTurnover(); err != nil {
						return err
					} else if least > *c.MaxTurnover {
						p.yield(least)
						solve, yields = p.surely, yields+1
					}
				}
				plan, err := solve()
				if err != nil {
					return err
				}
				for k, i := range p.columns {
					if now.Tradable[i] {
						weights[i] = plan[k]
					}
				}
				return nil
			})
			results, err := sim.Run(t.Context(), ours, theirs)
			if err != nil {
				t.Fatal(err)
			}
			want := results[1].Metrics
			c.FinalValue, c.Costs, c.MeanTurnover, c.MaxDrawdown = want.FinalValue, want.Costs, want.MeanTurnover, want.MaxDrawdown
			if err := c.Check(results[0].Metrics); err != nil {
				t.Error(err)
			}
			got := slices.DeleteFunc(results[0].Events, func(e backtest.Event) bool { return e.Kind != backtest.Yielded })
			if len(got) != yields {
				t.Errorf("the turnover limit yielded %d times, and with PIQP %d", len(got), yields)
			}
			t.Logf("final value %.9g, off by %.1e; %d yields", want.FinalValue, results[0].Metrics.FinalValue/want.FinalValue-1, yields)
		})
	}
}
