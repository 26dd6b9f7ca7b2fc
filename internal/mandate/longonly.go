package mandate

// LongOnly returns the limit u_ij ≥ 0, if on is set. Put it before the limits on
// shares, which then leave out the constraints that it implies.
func LongOnly(assets []string, on bool) Term {
	if !on {
		return Term{}
	}
	return Term{limit: longOnly{}, places: eachAsset(assets), ends: [2]table{Lower: constant(0)}, inMoney: true}
}

type longOnly struct{}

func (longOnly) Name(Side) string { return "long_only" }

func (longOnly) Describe(Side, Amount, string) string { return "a ban on short positions" }

func (longOnly) Pose(b *Builder, asset int, lower, upper End) {
	b.noShorts = true
	b.boundMoney(asset, lower, upper)
}
