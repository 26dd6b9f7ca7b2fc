package mandate

// Cash returns the limit least ≤ 1 − Σ u_ij ≤ most, for a layout whose wealth is 1.
func Cash(least, most float64) Term {
	return Term{limit: cash{}, ends: [2]table{constant(least), constant(most)}}
}

type cash struct{}

func (cash) Name(side Side) string { return side.choose("min_cash", "max_cash") }

func (cash) Describe(side Side, value Amount, _ string) string {
	return side.words(value.Share) + " in cash"
}

// Pose bounds what is invested, which is least when the cash is greatest.
func (cash) Pose(b *Builder, _ int, lower, upper End) {
	if all := Span(0, b.Assets); lower.value == upper.value {
		b.fixSum(all, upper.complement(), lower.complement())
	} else {
		b.boundSum(all, upper.complement(), lower.complement())
	}
}
