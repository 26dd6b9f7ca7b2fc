package backtest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/simd"
)

// start turns the last result into a start for the problem now posed, or with
// none starts from not trading. What helps the solver is the pattern of trades, so
// an asset that is not to be traded stays exactly where it has drifted to.
//
// If the new forecast is nearer to that of the last plan's first period than of
// its second, as a slowly changing one is, the same trades are likely again.
// Otherwise that news is spent, and the plan moves on by a period, as it does when
// it has put off trades. The multipliers stay in place, as those of a period depend
// most on how many periods follow it.
func (p *Planner) start(forecasts [][]float64) *bregman.Result {
	persistent := floats.Distance(forecasts[0], p.first, 1) <= floats.Distance(forecasts[0], p.second, 1)
	if copy(p.first, forecasts[0]); p.model.Horizon > 1 {
		copy(p.second, forecasts[1%len(forecasts)])
	}
	switch {
	case p.result.Status != bregman.Optimal:
		return &bregman.Result{U: slices.Repeat(p.problem.Lower[:len(p.assets)], p.model.Horizon+1)}
	case persistent && !p.backlogged():
		repeatTrades(p.result.U, p.problem.Lower, p.problem.Upper, len(p.assets))
	default:
		shift(p.result.U, p.problem.Lower[:len(p.assets)])
	}
	return &p.result
}

// backlogged reports whether the last plan had its second trade at the turnover limit too.
func (p *Planner) backlogged() bool {
	limits := p.model.Limits.MaxTurnover
	return len(limits) > 1 && simd.IsFinite(limits[0]) && simd.IsFinite(limits[1]) && p.result.Lambda[1] > 0
}

// repeatTrades makes a plan's trades again from the weights that its bounds now
// fix. A trade that ended at zero or at a bound ends there again.
func repeatTrades(u, lower, upper []float64, n int) {
	for i := range n {
		before := u[i]
		u[i] = lower[i]
		for k := n + i; k < len(u); k += n {
			w := u[k]
			if w == before || w != 0 && w != lower[k] && w != upper[k] {
				u[k] = u[k-n] + (w - before)
			}
			before = w
		}
	}
}

// shift moves a plan on by a period, from the present weights.
func shift(u, weights []float64) {
	n := len(weights)
	for i, present := range weights {
		planned := u[n+i]
		u[i] = present
		for k := n + i; k < len(u); k += n {
			if u[k] = u[min(k+n, len(u)-n+i)]; u[k] == planned {
				u[k] = present
			}
		}
	}
}

// inherit takes over the last result of a planner for other assets. places has
// each asset's place among those, or −1 for a new one, which starts at zero.
func (p *Planner) inherit(old *Planner, places []int) {
	if old.result.Status != bregman.Optimal {
		return
	}
	byAsset := func(stages []float64) (moved []float64) {
		for stage := range slices.Chunk(stages, len(old.assets)) {
			for _, k := range places {
				if moved = append(moved, 0); k >= 0 {
					moved[len(moved)-1] = stage[k]
				}
			}
		}
		return moved
	}
	p.result, p.first, p.second = old.result, byAsset(old.first), byAsset(old.second)
	p.result.U, p.result.Z = byAsset(old.result.U), byAsset(old.result.Z)
	if len(p.result.V) != len(p.problem.GLower) { // a group has come or gone
		p.result.V = nil
	}
}
