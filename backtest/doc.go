// Package backtest trades through a history, after costs and without looking ahead.
//
// A [Simulation] steps through dated returns. Before a row it shows a [Policy]
// the rows that precede it, and nothing else; it makes the trade that the policy
// asks for, charges the [Costs], and then applies the row's returns. The built-in
// policies are [RecedingHorizon], [PaperPlan], [EqualWeights] and [BuyAndHold].
//
// The receding-horizon policy is that of Boyd et al., "Multi-period trading via
// convex optimization", 2017. From the present weights w_0 it maximises
//
//	Σ_h  μ_hᵀw_h − γ·w_hᵀΣw_h − cost(w_h − w_{h−1}) − short cost(w_h),   h = 1…H,
//
// under the limits of a [Model], makes only the first trade, and plans again on
// the next date. A [Planner] solves that problem alone, for today's trades.
//
// Weights, trades and costs are shares of the portfolio's value. Every error
// about the input matches [bregman.ErrInput] under [errors.Is].
package backtest
