// Package portfolio plans sparse, low-turnover portfolios over several periods.
//
// With u_j the money held in each asset at the start of period j = 1…m, C_j the
// covariance of the returns and r_j their expectation, a plan solves
//
//	minimise    Σ u_jᵀC_j u_j + τ1 Σ‖u_j‖₁ + τ2 Σ‖u_{j+1} − u_j‖₁
//	subject to  1ᵀu_1 = initial wealth,
//	            1ᵀu_j = (1 + r_{j−1})ᵀu_{j−1}   for j = 2…m,
//	            (1 + r_m)ᵀu_m = target,
//
// the model of De Simone, di Serafino and Viola, "A subspace-accelerated split
// Bregman method for sparse data recovery with joint ℓ1-type regularizers",
// ETNA, 2020. τ1 discourages many and short positions, and τ2 trades.
//
// A [Market] holds the C_j and r_j. It comes from [Estimate], on dated returns,
// or from [NewMarket], on the caller's own covariances or factor models. A
// [Model] adds the weights, the wealth and the [Limits] of a mandate, and [Solve]
// turns it into a [Plan]. A [Solver] re-solves cheaply after a change, and [Tune]
// picks the weights.
//
// All periods are planned at once, so over a past span the plan uses estimates
// that its first date did not have. Its metrics are in-sample figures, not a
// backtest.
//
// Every error about the input matches [bregman.ErrInput] under [errors.Is].
// Messages count periods and unnamed assets from 1.
package portfolio
