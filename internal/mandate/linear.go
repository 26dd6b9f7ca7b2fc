package mandate

import "math"

// Linear returns the cost rate·|z| of a trade z, such as a commission or half a spread.
func Linear(rates []float64) CostTerm { return CostTerm{cost: linear{}, rates: rates} }

type linear struct{}

func (linear) Name() string { return "linear cost" }

func (linear) Charge(rate, z float64) float64 { return rate * math.Abs(z) }

func (linear) Pose(o *Objective, asset int, rate float64) { o.Trade[asset] += rate }
