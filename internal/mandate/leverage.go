package mandate

// Leverage returns the limit ‖u_j‖₁ ≤ most·W_j, with an entry of most per period.
func Leverage(most []float64) Term {
	return Term{limit: leverage{}, ends: [2]table{Upper: byPeriod(most)}}
}

type leverage struct{}

func (leverage) Name(Side) string { return "max_leverage" }

func (leverage) Describe(side Side, value Amount, _ string) string {
	return "a leverage of " + side.words(value.Number) // value.Share would be in percent
}

// Pose ignores the place and the lower end: the limit is a cap on the whole portfolio.
func (leverage) Pose(b *Builder, _ int, _, most End) {
	if b.sharesAreFractions() && most.value >= 1 {
		return // Without short positions the leverage is 1, so this limit cannot bind.
	}
	b.boundHoldingsNorm(filled(b.Assets, 1), most)
}
