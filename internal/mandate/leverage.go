package mandate

// Leverage returns the limit ‖u_j‖₁ ≤ most·W_j, with an entry of most per period.
func Leverage(most []float64) Term {
	return Term{limit: leverage{}, ends: [2]table{Upper: byPeriod(most)}}
}

type leverage struct{}

func (leverage) Name(Side) string { return "max_leverage" }

func (leverage) Describe(side Side, value Amount, _ string) string {
	return "a leverage of " + side.words(value.Number)
}

func (leverage) Pose(b *Builder, _ int, _, most End) {
	if b.sharesAreFractions() && most.Value >= 1 {
		return // the leverage is 1
	}
	b.boundHoldingsNorm(filled(b.Assets, 1), most)
}
