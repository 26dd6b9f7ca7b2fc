package mandate

// Impact returns the cost rate·z² of a trade z, which moves the price against itself.
func Impact(rates []float64) CostTerm { return CostTerm{cost: impact{}, rates: rates} }

type impact struct{}

func (impact) Name() string { return "impact" }

func (impact) Charge(rate, z float64) float64 { return rate * z * z }

func (impact) Pose(o *Objective, asset int, rate float64) { o.TradeSquared[asset] += rate }
