package mandate

// Short returns the cost rate·max(−w, 0) of holding w, which is the fee for borrowing an asset.
func Short(rates []float64) CostTerm { return CostTerm{cost: short{}, rates: rates, holding: true} }

type short struct{}

func (short) Name() string { return "short cost" }

func (short) Charge(rate, w float64) float64 { return rate * max(-w, 0) }

// Pose uses max(−w, 0) = (|w| − w)/2.
func (short) Pose(o *Objective, asset int, rate float64) {
	o.Hold[asset] += rate / 2
	o.Slope[asset] -= rate / 2
}
