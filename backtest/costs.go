package backtest

import (
	"errors"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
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

// expand checks the costs, and returns a copy with an entry per asset in each.
func (c Costs) expand(assets []string) (full Costs, err error) {
	var errs [3]error
	full.Linear, errs[0] = perAsset("linear cost", c.Linear, assets)
	full.Impact, errs[1] = perAsset("impact", c.Impact, assets)
	full.Short, errs[2] = perAsset("short cost", c.Short, assets)
	return full, errors.Join(errs[:]...)
}

func perAsset(what string, rates []float64, assets []string) ([]float64, error) {
	switch len(rates) {
	case 0:
		return make([]float64, len(assets)), nil
	case 1, len(assets):
		for i, rate := range rates {
			if rate < 0 || !simd.IsFinite(rate) {
				return nil, badInput("the %s of %s is %v; it must be finite and not negative", what, assets[i], rate)
			}
		}
		return slices.Repeat(rates, len(assets)/len(rates)), nil
	}
	return nil, badInput("the %s has %d entries; give 1, or %d (one per asset)", what, len(rates), len(assets))
}

// of returns the cost of trading the weight z in asset i. The costs must be expanded.
func (c *Costs) of(i int, z float64) float64 { return c.Linear[i]*math.Abs(z) + c.Impact[i]*z*z }
