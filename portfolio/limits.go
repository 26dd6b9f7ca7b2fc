package portfolio

import (
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/mandate"
)

// Limits are the terms of a mandate. Each is a share of the plan's own wealth
// W_j = 1ᵀu_j, and holds on every date j.
//
// A nil slice is no limit, and neither is an infinite entry, so the zero value
// allows any plan. Zero is a limit like any other. One entry stands for all.
type Limits struct {
	// MinWeight·W_j ≤ u_ij ≤ MaxWeight·W_j. Each has one entry, or one per asset.
	MinWeight, MaxWeight []float64

	// Groups may overlap, and need not cover the assets.
	Groups []Group
	// MinGroup·W_j ≤ Σ u_ij ≤ MaxGroup·W_j, with the sum over a group's assets.
	// Each has one entry, or one per group.
	MinGroup, MaxGroup []float64

	// ‖u_j‖₁ ≤ MaxLeverage·W_j: 1 allows no short position, and 1.6 a 130/30
	// portfolio. It has one entry, or one per period.
	MaxLeverage []float64
	// ½‖u_j − u_{j−1}‖₁ ≤ MaxTurnover·W_j. It has one entry, or one per period,
	// and holds on the first date only if there are initial holdings. The growth
	// of the wealth counts too, since it changes the holdings.
	MaxTurnover []float64
}

// Group is a set of assets, such as a sector, whose holdings are limited in sum.
type Group struct {
	// Name labels the group in messages and results. It is optional.
	Name string
	// Assets has the place of each member among the market's assets, from 0.
	Assets []int
}

// Expand checks the limits against the named assets and a number of periods. It
// returns a copy in which every slice has an entry per asset, group or period,
// infinite where there is no limit, and every group has a name and its assets in order.
func (l Limits) Expand(assets []string, periods int) (Limits, error) {
	groups, err := checkGroups(l.Groups, assets)
	if err != nil {
		return Limits{}, err
	}
	full := Limits{Groups: groups}
	byAsset := axis{"asset", len(assets), func(i int) string { return assets[i] }}
	byGroup := axis{"group", len(groups), func(g int) string { return "the group " + groups[g].Name }}
	byPeriod := axis{"period", max(periods, 0), func(j int) string { return fmt.Sprintf("period %d", j+1) }}

	if full.MinWeight, full.MaxWeight, err = byAsset.weights(l.MinWeight, l.MaxWeight); err != nil {
		return Limits{}, err
	}
	if len(groups) == 0 && len(l.MinGroup)+len(l.MaxGroup) > 0 {
		return Limits{}, badInput("there are limits on groups, but no groups")
	}
	if full.MinGroup, full.MaxGroup, err = byGroup.weights(l.MinGroup, l.MaxGroup); err != nil {
		return Limits{}, err
	}
	if full.MaxLeverage, err = byPeriod.ceiling("greatest leverage", l.MaxLeverage); err != nil {
		return Limits{}, err
	}
	if full.MaxTurnover, err = byPeriod.ceiling("greatest turnover", l.MaxTurnover); err != nil {
		return Limits{}, err
	}
	return full, nil
}

// checkGroups returns a copy of the groups, each with a name.
func checkGroups(groups []Group, assets []string) ([]Group, error) {
	groups = slices.Clone(groups)
	lastGroup := slices.Repeat([]int{-1}, len(assets))
	for g := range groups {
		group := &groups[g]
		if group.Name == "" {
			group.Name = fmt.Sprint(g + 1)
		}
		if len(group.Assets) == 0 {
			return nil, badInput("the group %s has no assets", group.Name)
		}
		for _, i := range group.Assets {
			if i < 0 || i >= len(assets) {
				return nil, badInput("the group %s has the index %d, but the assets run from 0 to %d", group.Name, i, len(assets)-1)
			}
			if lastGroup[i] == g {
				return nil, badInput("the group %s has %s twice", group.Name, assets[i])
			}
			lastGroup[i] = g
		}
		group.Assets = slices.Sorted(slices.Values(group.Assets))
	}
	return groups, nil
}

// An axis is what a limit has an entry for: assets, groups or periods.
type axis struct {
	noun string
	size int
	name func(int) string
}

// expand returns a limit with an entry for each place on the axis.
func (a axis) expand(what string, limit []float64, absent float64) ([]float64, error) {
	if len(limit) > 1 && len(limit) != a.size {
		return nil, badInput("the %s has %d entries; give 1, or %d (one per %s)", what, len(limit), a.size, a.noun)
	}
	full := filled(a.size, absent)
	for k := range min(len(limit)*a.size, a.size) {
		if full[k] = limit[k%len(limit)]; math.IsNaN(full[k]) || full[k] == -absent {
			return nil, badInput("the %s of %s is %v", what, a.name(k), full[k])
		}
	}
	return full, nil
}

func (a axis) weights(least, greatest []float64) (lo, hi []float64, err error) {
	if lo, err = a.expand("least weight", least, math.Inf(-1)); err != nil {
		return nil, nil, err
	}
	if hi, err = a.expand("greatest weight", greatest, math.Inf(1)); err != nil {
		return nil, nil, err
	}
	for k := range lo {
		if lo[k] > hi[k] {
			return nil, nil, badInput("the least weight of %s, %s, is above its greatest, %s", a.name(k), mandate.Percent(lo[k]), mandate.Percent(hi[k]))
		}
	}
	return lo, hi, nil
}

// ceiling expands an upper limit on something that cannot be negative.
func (a axis) ceiling(what string, limit []float64) ([]float64, error) {
	full, err := a.expand(what, limit, math.Inf(1))
	if k := slices.IndexFunc(full, func(x float64) bool { return x < 0 }); k >= 0 {
		return nil, badInput("the %s of %s is %v; it cannot be negative", what, a.name(k), full[k])
	}
	return full, err
}
