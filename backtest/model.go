package backtest

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/portfolio"
)

// maxHorizon is far above real use, and keeps a mistyped number from exhausting memory.
const maxHorizon = 10_000

// Model states what a receding-horizon plan maximises, and within which limits.
// The zero value is fully invested, for one period, and may be short.
type Model struct {
	// Horizon is the number of periods to plan, H. Zero means 1.
	Horizon int
	// RiskAversion is γ, the weight of the variance.
	RiskAversion float64
	// Costs are those that the plan expects.
	Costs Costs
	// MinCash and MaxCash bound the cash, 1 − Σw, and may be infinite. Below zero
	// it is borrowed, and a market-neutral portfolio has 1 for both.
	MinCash, MaxCash float64
	// LongOnly forbids negative weights.
	LongOnly bool
	// Limits hold in every period, as shares of the present value. Turnover counts
	// from the present weights.
	Limits portfolio.Limits
}

// terms returns the limits of an expanded model for the named assets. Turnover comes
// before any other limit on a norm, so that its budgets are the problem's first:
// those are the ones that a planner raises when turnover must yield.
func (m *Model) terms(assets []string) mandate.Mandate {
	l := &m.Limits
	return mandate.New(m.Horizon,
		mandate.Cash(m.MinCash, m.MaxCash),
		mandate.LongOnly(assets, m.LongOnly),
		mandate.Weights(assets, l.MinWeight, l.MaxWeight),
		mandate.Groups(l.Groups, l.MinGroup, l.MaxGroup),
		mandate.Turnover(l.MaxTurnover),
		mandate.Leverage(l.MaxLeverage),
	)
}

// expand checks the model. It returns a copy with every limit at its full length, and its costs apart.
func (m Model) expand(assets []string) (full Model, costs mandate.Costs, err error) {
	switch {
	case len(assets) == 0:
		return m, costs, badInput("there are no assets")
	case m.Horizon < 0 || m.Horizon > maxHorizon:
		return m, costs, badInput("the horizon is %d periods; it must be from 1 to the limit of %d", m.Horizon, maxHorizon)
	case m.RiskAversion < 0 || !simd.IsFinite(m.RiskAversion):
		return m, costs, badInput("the risk aversion is %v; it must be finite and not negative", m.RiskAversion)
	case !(m.MinCash <= m.MaxCash) || math.IsInf(m.MinCash, 1) || math.IsInf(m.MaxCash, -1):
		return m, costs, badInput("no share of cash lies between the least, %v, and the greatest, %v", m.MinCash, m.MaxCash)
	}
	m.Horizon = cmp.Or(m.Horizon, 1)
	if costs, err = m.Costs.terms(assets); err != nil {
		return m, costs, err
	}
	if m.Limits, err = m.Limits.Expand(assets, m.Horizon); err != nil {
		return m, costs, err
	}
	for i, most := range m.Limits.MaxWeight {
		if m.LongOnly && most < 0 {
			return m, costs, badInput("the greatest weight of %s is %v, but no short position is allowed", assets[i], most)
		}
	}
	return m, costs, nil
}

// restrictLimits returns expanded limits for some of their assets, which are in
// rising order. A group with none of them has no limit.
func restrictLimits(all portfolio.Limits, assets []int) portfolio.Limits {
	l := portfolio.Limits{
		MinWeight: pick(all.MinWeight, assets), MaxWeight: pick(all.MaxWeight, assets),
		MaxLeverage: all.MaxLeverage, MaxTurnover: all.MaxTurnover,
	}
	for g, group := range all.Groups {
		var members []int
		for _, i := range group.Assets {
			if k, ok := slices.BinarySearch(assets, i); ok {
				members = append(members, k)
			}
		}
		if members != nil {
			l.Groups = append(l.Groups, portfolio.Group{Name: group.Name, Assets: members})
			l.MinGroup, l.MaxGroup = append(l.MinGroup, all.MinGroup[g]), append(l.MaxGroup, all.MaxGroup[g])
		}
	}
	return l
}

func pick[T any](all []T, places []int) []T { return pickInto(make([]T, len(places)), all, places) }

func pickInto[T any](dst, all []T, places []int) []T {
	for k, i := range places {
		dst[k] = all[i]
	}
	return dst
}

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }
