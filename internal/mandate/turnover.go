package mandate

// Turnover returns the limit ½‖u_j − u_{j−1}‖₁ ≤ most·W_j, with an entry of most per
// period. With a constant wealth, its budgets are ‖u_j − u_{j−1}‖₁ ≤ 2·most.
func Turnover(most []float64) Term {
	return Term{limit: turnover{}, ends: [2]table{Upper: byPeriod(most)}}
}

type turnover struct{}

func (turnover) Name(Side) string { return "max_turnover" }

func (turnover) Describe(side Side, value Amount, _ string) string {
	return "a turnover of " + side.words(value.Share)
}

func (turnover) Pose(b *Builder, _ int, _, most End) {
	if b.Wealth {
		b.boundTradesNorm(filled(b.Assets, 0.5), most)
	} else {
		b.boundTradesNorm(filled(b.Assets, 1), most.times(2))
	}
}
