package portfolio

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
)

// A kind is a sort of limit on a plan. A lower limit comes just before its upper one.
type kind int

const (
	longOnly kind = iota
	minHolding
	maxHolding
	minWeight
	maxWeight
	minGroup
	maxGroup
	maxLeverage
	maxTurnover
	wealthFloor
	minWealth
	kindCount
)

// A shape says what a kind of limit has a value for.
type shape int

const (
	once shape = iota
	perPeriod
	perAsset
	perGroup
	perHolding // period by period, and then by asset
)

var kinds = [kindCount]struct {
	name  string
	shape shape
	side  float64 // 1 for an upper limit, and −1 for a lower one
}{
	longOnly:    {"long_only", once, -1},
	minHolding:  {"min_holding", perHolding, -1},
	maxHolding:  {"max_holding", perHolding, 1},
	minWeight:   {"min_weight", perAsset, -1},
	maxWeight:   {"max_weight", perAsset, 1},
	minGroup:    {"min_group", perGroup, -1},
	maxGroup:    {"max_group", perGroup, 1},
	maxLeverage: {"max_leverage", perPeriod, 1},
	maxTurnover: {"max_turnover", perPeriod, 1},
	wealthFloor: {"wealth_floor", once, -1},
	minWealth:   {"min_wealth", once, -1},
}

// absent returns the value that is no limit.
func (k kind) absent() float64 { return math.Inf(int(kinds[k].side)) }

// A site is where one limit applies: in a period, to an asset, a group or, with place 0, the whole plan.
type site struct {
	kind          kind
	period, place int
}

// index returns where the site's value is among those of its kind.
func (t *terms) index(s site) int {
	switch kinds[s.kind].shape {
	case perPeriod:
		return s.period
	case perAsset, perGroup:
		return s.place
	case perHolding:
		return s.period*len(t.market.assets) + s.place
	}
	return 0
}

// limit returns the value of a limit, which is infinite if there is none.
func (t *terms) limit(k kind, period, place int) float64 {
	if t.limits[k] == nil {
		return k.absent()
	}
	return t.limits[k][t.index(site{k, period, place})]
}

// has reports whether there is a limit of any of the kinds.
func (t *terms) has(some ...kind) bool {
	for _, k := range some {
		if t.limits[k] != nil {
			return true
		}
	}
	return false
}

// onlyInMoney reports whether every limit is a bound on the money in one asset.
func (t *terms) onlyInMoney() bool {
	return !t.has(minWeight, maxWeight, minGroup, maxGroup, maxLeverage, maxTurnover, wealthFloor, minWealth)
}

// limited reports whether there is any limit at all.
func (t *terms) limited() bool { return t.has(longOnly, minHolding, maxHolding) || !t.onlyInMoney() }

// holdingBounds returns the least and the most money that asset i may have in period j.
func (t *terms) holdingBounds(j, i int) (lower, upper float64) {
	return max(t.limit(minHolding, j, i), t.limit(longOnly, j, i)), t.limit(maxHolding, j, i)
}

// floor returns the least wealth of period j, and the kind of limit that sets it.
func (t *terms) floor(j int) (float64, kind) {
	if j == 0 {
		return math.Inf(-1), minWealth
	}
	money := t.limit(minWealth, j, 0)
	if share := t.limit(wealthFloor, j, 0); simd.IsFinite(share) && share*t.equalWealth(j) > money {
		return share * t.equalWealth(j), wealthFloor
	}
	return money, minWealth
}

// equalWealth returns the wealth of the equal-weight plan at the start of period j.
func (t *terms) equalWealth(j int) float64 { return t.shares[j] * float64(len(t.market.assets)) }

// places returns the number of assets or groups that a kind of limit applies to, or 1 for the whole plan.
func (t *terms) places(k kind) int {
	switch shape := kinds[k].shape; {
	case shape == perGroup:
		return len(t.groups)
	case shape == perAsset, shape == perHolding, k == longOnly:
		return len(t.market.assets)
	}
	return 1
}

// placeName returns the name of an asset or group, or "" for the whole plan.
func (t *terms) placeName(k kind, place int) string {
	switch shape := kinds[k].shape; {
	case shape == perGroup:
		return t.groups[place].Name
	case shape == perAsset, shape == perHolding, k == longOnly:
		return t.market.assets[place]
	}
	return ""
}

// values returns the distinct values of a limit at some places, over all periods.
func (t *terms) values(k kind, places []int) (values []float64) {
	for _, place := range places {
		for j := range t.market.periods {
			values = append(values, t.limit(k, j, place))
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}
