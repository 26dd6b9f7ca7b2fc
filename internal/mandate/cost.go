package mandate

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
)

// A Cost is a kind of charge on each asset's trade or holding, in proportion to a rate.
// The same type plans and charges it, so that the two cannot drift apart.
type Cost interface {
	// Name is the cost's name in a message.
	Name() string
	// Charge returns the cost of x, which is the weight traded or, for a cost of holding, the money held.
	Charge(rate, x float64) float64
	// Pose adds the same function of one asset to a plan's objective.
	Pose(o *Objective, asset int, rate float64)
}

// An Objective has, for each asset, the coefficients of a period's costs
//
//	Slope·w + Hold·|w| + Trade·|z| + TradeSquared·z²,
//
// where w is the weight and z the trade.
type Objective struct{ Slope, Hold, Trade, TradeSquared []float64 }

// A CostTerm is a cost with its rates: none, or one for all assets, or one per asset.
type CostTerm struct {
	cost  Cost
	rates []float64
	// holding marks a cost that accrues on what is held. Any other is paid once, on a trade.
	holding bool
}

// Costs are checked cost terms, with a rate per asset. The zero value charges nothing.
type Costs struct{ trading, holding []CostTerm }

// Add checks a term against the named assets, and adds a copy of it unless it is free.
func (c *Costs) Add(assets []string, t CostTerm) error {
	if n := len(t.rates); n > 1 && n != len(assets) {
		return fmt.Errorf("the %s has %d entries; give 1, or %d (one per asset)", t.cost.Name(), n, len(assets))
	}
	for i, rate := range t.rates {
		if rate < 0 || !simd.IsFinite(rate) {
			return fmt.Errorf("the %s of %s is %v; it must be finite and not negative", t.cost.Name(), assets[i], rate)
		}
	}
	if floats.Sum(t.rates) == 0 {
		return nil
	}
	if t.rates = slices.Repeat(t.rates, len(assets)/len(t.rates)); t.holding {
		c.holding = append(c.holding, t)
	} else {
		c.trading = append(c.trading, t)
	}
	return nil
}

// OfTrade returns the cost of trading the weight z in an asset, as a share of the value.
func (c *Costs) OfTrade(asset int, z float64) float64 { return charge(c.trading, asset, z) }

// OfHolding returns the cost of holding an amount of an asset for one unit of time.
func (c *Costs) OfHolding(asset int, amount float64) float64 { return charge(c.holding, asset, amount) }

func charge(terms []CostTerm, asset int, x float64) (sum float64) {
	for k := range terms {
		sum += terms[k].cost.Charge(terms[k].rates[asset], x)
	}
	return sum
}

// Accrue reports whether any cost depends on the length of a period.
func (c *Costs) Accrue() bool { return c.holding != nil }

// For returns the costs of some of the assets, for a period of so many units of time.
func (c *Costs) For(assets []int, length float64) Costs {
	pick := func(all []CostTerm, scale float64) []CostTerm {
		some := slices.Clone(all)
		for k := range some {
			some[k].rates = make([]float64, len(assets))
			for place, i := range assets {
				some[k].rates[place] = scale * all[k].rates[i]
			}
		}
		return some
	}
	return Costs{pick(c.trading, 1), pick(c.holding, length)}
}

// Objective returns the costs of one period as a plan for so many assets sees them.
func (c *Costs) Objective(assets int) Objective {
	o := Objective{make([]float64, assets), make([]float64, assets), make([]float64, assets), make([]float64, assets)}
	for _, t := range slices.Concat(c.trading, c.holding) {
		for i, rate := range t.rates {
			t.cost.Pose(&o, i, rate)
		}
	}
	return o
}
