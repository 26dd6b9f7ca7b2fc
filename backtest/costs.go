package backtest

import (
	"errors"

	"github.com/sbsa/sbsa/internal/mandate"
)

// Costs are what it takes to trade and to be short, as shares of the portfolio's
// value. Each is nil for none, or has one entry for all assets, or one per asset.
type Costs struct {
	// A trade of the weight z in asset i costs Linear[i]·|z| + Impact[i]·z².
	Linear, Impact []float64
	// A weight w < 0 in asset i costs Short[i]·|w| in each period: in a
	// simulation, on each row.
	Short []float64
}

// terms checks the costs, and returns them with a rate for each of the named assets.
func (c Costs) terms(assets []string) (costs mandate.Costs, err error) {
	for _, term := range []mandate.CostTerm{
		mandate.Linear(c.Linear),
		mandate.Impact(c.Impact),
		mandate.Short(c.Short),
	} {
		if fault := costs.Add(assets, term); fault != nil {
			err = errors.Join(err, badInput("%v", fault))
		}
	}
	return costs, err
}
