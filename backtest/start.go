package backtest

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
)

// start turns the last result into a start for the problem now posed, or returns
// nil if there is none. What helps the solver is the pattern of trades, so either
// way an asset that is not to be traded stays exactly where it has drifted to.
//
// If the new forecast is nearer to that of the last plan's first period than of
// its second, as a slowly changing one is, the same trades are likely again.
// Otherwise that news is spent, and the plan moves on by a period. The multipliers
// stay in place, as those of a period depend most on how many periods follow it.
func (p *Planner) start(forecasts [][]float64) *bregman.Result {
	persistent := floats.Distance(forecasts[0], p.first, 1) <= floats.Distance(forecasts[0], p.second, 1)
	if copy(p.first, forecasts[0]); p.model.Horizon > 1 {
		copy(p.second, forecasts[1%len(forecasts)])
	}
	switch {
	case p.result.Status != bregman.Optimal:
		return nil
	case persistent:
		repeatTrades(p.result.U, p.problem.Lower, p.problem.Upper, len(p.assets))
	default:
		shift(p.result.U, p.problem.Lower[:len(p.assets)])
	}
	return &p.result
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
