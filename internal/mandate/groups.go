package mandate

// A Group is a named set of assets, given by their indices in rising order. The type
// is unnamed, so that a public package can have a type of its own with these fields.
type Group = struct {
	Name   string
	Assets []int
}

// Groups returns the limit least·W_j ≤ Σ u_ij ≤ most·W_j, with the sum over a group's
// assets. Each has an entry per group.
func Groups[G ~Group](list []G, least, most []float64) Term {
	members, names := make(groups, len(list)), make([]string, len(list))
	for k, g := range list {
		members[k], names[k] = Group(g).Assets, Group(g).Name
	}
	return Term{limit: members, places: places{"group", names}, ends: [2]table{byPlace(least), byPlace(most)}}
}

// groups has the assets of each group.
type groups [][]int

func (groups) Name(side Side) string { return side.choose("min_group", "max_group") }

func (groups) Describe(side Side, value Amount, places string) string {
	return side.words(value.Share) + " in " + places
}

func (g groups) Pose(b *Builder, group int, lower, upper End) { b.boundSum(g[group], lower, upper) }
