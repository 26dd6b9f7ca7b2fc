package mandate

// Weights returns the limit least·W_j ≤ u_ij ≤ most·W_j. Each has an entry per asset.
func Weights(assets []string, least, most []float64) Term {
	return Term{limit: weights{}, places: eachAsset(assets), ends: [2]table{byPlace(least), byPlace(most)}}
}

type weights struct{}

func (weights) Name(side Side) string { return side.choose("min_weight", "max_weight") }

func (weights) Describe(side Side, value Amount, places string) string {
	return side.words(value.Share) + " in " + places
}

func (weights) Pose(b *Builder, asset int, lower, upper End) { b.boundWeight(asset, lower, upper) }
