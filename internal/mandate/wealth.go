package mandate

// WealthFloor returns the limit W_j ≥ share·equal_j from the second period on, where
// equal has the wealth of the equal-weight plan. The layout must have a wealth.
func WealthFloor(share float64, equal []float64) Term {
	return Term{limit: wealthFloor{equal}, ends: [2]table{Lower: constant(share)}}
}

type wealthFloor struct{ equal []float64 }

func (wealthFloor) Name(Side) string { return "wealth_floor" }

func (wealthFloor) Describe(side Side, value Amount, _ string) string {
	return "a wealth of " + side.words(value.Share) + " of the equal-weight plan's"
}

func (f wealthFloor) Pose(b *Builder, _ int, share, _ End) {
	if b.period > 0 {
		b.boundWealth(share.times(f.equal[b.period]))
	}
}

// MinWealth returns the limit W_j ≥ least from the second period on. The layout must have a wealth.
func MinWealth(least float64) Term {
	return Term{limit: minWealth{}, ends: [2]table{Lower: constant(least)}}
}

type minWealth struct{}

func (minWealth) Name(Side) string { return "min_wealth" }

func (minWealth) Describe(side Side, value Amount, _ string) string {
	return "a wealth of " + side.words(value.Number)
}

func (minWealth) Pose(b *Builder, _ int, least, _ End) {
	if b.period > 0 {
		b.boundWealth(least)
	}
}
