package portfolio

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// Period is the caller's forecast for one period. It has either a Covariance or
// Factors.
type Period struct {
	// Date is when the period starts. It is optional, and only labels the period.
	Date time.Time
	// Returns holds each asset's expected simple return over the period, as a
	// fraction.
	Returns []float64
	// Covariance is the assets × assets covariance of the returns: symmetric and
	// positive semidefinite.
	Covariance mat.Matrix
	// Factors gives the covariance in factor form, which is never made dense.
	Factors *FactorModel
}

// Market holds the expected returns and the risk of every period. It does not
// change once made, so any number of models and goroutines may share it.
type Market struct {
	assets  []string
	periods []forecast
}

// forecast is a checked Period.
type forecast struct {
	date    time.Time
	returns []float64
	risk    linalg.Operator
	// unitRisk is 1ᵀC1, from which the benchmark's risk follows for any wealth.
	unitRisk float64
}

// NewMarket returns the market with the given periods. assets names the assets,
// and may be nil.
//
// Dense covariances are viewed, not copied, so the caller must leave them
// unchanged while the market is in use. That each is symmetric and positive
// semidefinite is checked when a model is solved.
func NewMarket(assets []string, periods []Period) (*Market, error) {
	if len(periods) == 0 {
		return nil, badInput("a market needs at least one period")
	}
	if assets == nil {
		for i := range periods[0].Returns {
			assets = append(assets, fmt.Sprintf("asset %d", i+1))
		}
	}
	if len(assets) == 0 {
		return nil, badInput("a market needs at least one asset")
	}
	m := &Market{assets: slices.Clone(assets), periods: make([]forecast, len(periods))}
	for j, p := range periods {
		m.periods[j].date = p.Date
		risk, err := m.riskOperator(j, p)
		if err != nil {
			return nil, err
		}
		if err := m.setPeriod(j, slices.Clone(p.Returns), risk); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// Dims returns the number of periods and of assets.
func (m *Market) Dims() (periods, assets int) { return len(m.periods), len(m.assets) }

// Assets returns the names of the assets, in the order of a plan's columns.
func (m *Market) Assets() []string { return slices.Clone(m.assets) }

// Dates returns the date on which each period starts, or the zero time where
// none was given.
func (m *Market) Dates() []time.Time {
	dates := make([]time.Time, len(m.periods))
	for j, p := range m.periods {
		dates[j] = p.date
	}
	return dates
}

// Returns returns a copy of the expected returns of period j, counted from 0.
func (m *Market) Returns(j int) []float64 { return slices.Clone(m.periods[j].returns) }

// Covariance returns the covariance of period j, counted from 0.
func (m *Market) Covariance(j int) linalg.Operator { return m.periods[j].risk }

// setPeriod checks and stores the forecast of period j.
func (m *Market) setPeriod(j int, returns []float64, risk linalg.Operator) error {
	n := len(m.assets)
	if len(returns) != n {
		return badInput("%s has %d expected returns for %d assets", m.period(j), len(returns), n)
	}
	for i, r := range returns {
		if !simd.IsFinite(r) {
			return badInput("%s: the expected return of %s is %v", m.period(j), m.assets[i], r)
		}
	}
	rowSums := make([]float64, n)
	risk.Apply(rowSums, filled(n, 1))
	p := &m.periods[j]
	p.returns, p.risk, p.unitRisk = returns, risk, floats.Sum(rowSums)
	if simd.IsFinite(p.unitRisk) {
		return nil
	}
	if err := m.covarianceFault(j); err != nil {
		return err
	}
	return badInput("%s: the covariance overflows", m.period(j))
}

// period names period j in a message.
func (m *Market) period(j int) string {
	if date := m.periods[j].date; !date.IsZero() {
		return fmt.Sprintf("period %d (%s)", j+1, monthOf(date))
	}
	return fmt.Sprintf("period %d", j+1)
}

func filled(n int, value float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = value
	}
	return x
}
