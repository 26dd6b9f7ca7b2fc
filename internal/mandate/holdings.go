package mandate

// Holdings returns the limit least ≤ u_ij ≤ most, in money. Each is nil, or has an
// entry per period and asset, period by period.
func Holdings(assets []string, least, most []float64) Term {
	n := len(assets)
	return Term{limit: holdings{}, places: eachAsset(assets), ends: [2]table{{least, n, 1}, {most, n, 1}}, inMoney: true}
}

type holdings struct{}

func (holdings) Name(side Side) string { return side.choose("min_holding", "max_holding") }

func (holdings) Describe(side Side, value Amount, places string) string {
	return side.words(value.Number) + " in money in " + places
}

func (holdings) Pose(b *Builder, asset int, lower, upper End) { b.boundMoney(asset, lower, upper) }
