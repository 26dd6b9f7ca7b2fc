package portfolio

import (
	"encoding/json"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// threshold is the paper's ε: the fraction of the initial wealth below which a
// holding or a trade makes no financial sense.
const threshold = 1e-4

// Plan is a portfolio for every period, with what follows from it.
type Plan struct {
	// Holdings has a row per period: the money in each asset at its start.
	Holdings [][]float64
	// Wealth is the expected wealth at the start of each period, and then the
	// final wealth.
	Wealth []float64
	// Risk is the variance u_jᵀC_j u_j of each period.
	Risk []float64
	// Trades is the number of trades at the start of each period, counted as in
	// Metrics.
	Trades []int
	// Metrics ignores holdings and trades below 1e-4 of the initial wealth.
	// RawMetrics counts all that are not exactly zero.
	Metrics, RawMetrics Metrics
	// Result is the solver's account: status, objective, residuals and counts.
	// It is nil for a plan that no solver made.
	Result *bregman.Result

	form *formulation // what was solved, if it has limits
}

// Metrics are the paper's measures of a plan.
type Metrics struct {
	// Ratio is the total risk of the equal-weight plan over that of this one:
	// +Inf if only this one is riskless, and 1 if both are. It is an in-sample
	// figure, not a backtest.
	Ratio float64 `json:"ratio"`
	// Density is the share of the periods × assets positions that are held, in
	// percent.
	Density float64 `json:"density"`
	// Shorts is the number of negative positions.
	Shorts int `json:"shorts"`
	// Trades is the number of positions that differ from the period before. The
	// first period is compared with the initial holdings, or with none.
	Trades int `json:"trades"`
	// MaxTradesPerAsset and MaxTradesPerDate are the most trades in one asset
	// and on one date.
	MaxTradesPerAsset int `json:"max_trades_per_asset"`
	MaxTradesPerDate  int `json:"max_trades_per_date"`
}

// MarshalJSON writes a ratio that is not finite as null, since JSON has no
// number for it.
func (m Metrics) MarshalJSON() ([]byte, error) {
	type fields Metrics
	out := struct {
		Ratio *float64 `json:"ratio"`
		fields
	}{fields: fields(m)}
	if simd.IsFinite(m.Ratio) {
		out.Ratio = &m.Ratio
	}
	return json.Marshal(out)
}

// EqualWeight returns the benchmark: the plan that divides its wealth equally
// among the assets on every date. It ignores the model's target and bounds.
func (m Model) EqualWeight() (*Plan, error) {
	t, err := m.resolve()
	if err != nil {
		return nil, err
	}
	holdings := make([][]float64, len(t.shares))
	for j, share := range t.shares {
		holdings[j] = filled(len(t.market.assets), share)
	}
	return t.evaluate(holdings), nil
}

// Evaluate measures any holdings, a row per period, in the model's market. It
// does not check that they meet the model's constraints.
func (m Model) Evaluate(holdings [][]float64) (*Plan, error) {
	t, err := m.resolve()
	if err != nil {
		return nil, err
	}
	if periods := len(t.market.periods); len(holdings) != periods {
		return nil, badInput("there are %d rows of holdings for %d periods", len(holdings), periods)
	}
	for j, u := range holdings {
		if err := t.market.checkHoldings("holdings of "+t.market.period(j), u); err != nil {
			return nil, err
		}
	}
	return t.evaluate(holdings), nil
}

func (t *checkedModel) evaluate(holdings [][]float64) *Plan {
	m, n := t.market.Dims()
	p := &Plan{Holdings: holdings, Wealth: make([]float64, m+1), Risk: make([]float64, m)}
	cu := make([]float64, n)
	benchmark := 0.0
	for j, u := range holdings {
		period := &t.market.periods[j]
		period.risk.ApplyT(cu, u) // C is symmetric, and this product can skip the zeros of u
		p.Wealth[j] = floats.Sum(u)
		p.Risk[j] = max(0, cblas.Dot(u, cu)) // rounding can leave a singular risk below zero
		benchmark += t.shares[j] * t.shares[j] * max(0, period.unitRisk)
	}
	p.Wealth[m] = p.Wealth[m-1] + cblas.Dot(t.market.periods[m-1].returns, holdings[m-1])

	p.Metrics, p.Trades = countPositions(holdings, t.initial, max(threshold*t.wealth, math.SmallestNonzeroFloat64))
	p.RawMetrics, _ = countPositions(holdings, t.initial, math.SmallestNonzeroFloat64)
	ratio := 1.0
	if risk := floats.Sum(p.Risk); risk != benchmark {
		ratio = benchmark / risk
	}
	p.Metrics.Ratio, p.RawMetrics.Ratio = ratio, ratio
	return p
}

// countPositions returns the metrics but for the ratio, and the trades on each
// date, counting what is at least eps in size. before may be nil.
func countPositions(holdings [][]float64, before []float64, eps float64) (Metrics, []int) {
	n := len(holdings[0])
	if before == nil {
		before = make([]float64, n)
	}
	var m Metrics
	held, perAsset, perDate := 0, make([]int, n), make([]int, len(holdings))
	for j, u := range holdings {
		for i, x := range u {
			if math.Abs(x) >= eps {
				held++
			}
			if x <= -eps {
				m.Shorts++
			}
			if math.Abs(x-before[i]) >= eps {
				perDate[j]++
				perAsset[i]++
				m.MaxTradesPerAsset = max(m.MaxTradesPerAsset, perAsset[i])
			}
		}
		m.Trades += perDate[j]
		m.MaxTradesPerDate = max(m.MaxTradesPerDate, perDate[j])
		before = u
	}
	m.Density = 100 * float64(held) / float64(n*len(holdings))
	return m, perDate
}
