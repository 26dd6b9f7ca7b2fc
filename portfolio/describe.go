package portfolio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
)

// mostNamed is the number of assets or groups that a message names, before it counts the rest.
const mostNamed = 6

// evidentConflict returns the error of limits that mere addition shows to conflict, or nil.
func (t *terms) evidentConflict() error {
	reason := ""
	for _, k := range []kind{maxWeight, minWeight, maxGroup, minGroup} {
		if reason == "" && t.has(k) && (kinds[k].shape == perAsset || t.groupsPartition()) {
			reason = t.sharesConflict(k)
		}
	}
	for g := range t.groups {
		reason = cmp.Or(reason, t.membersConflict(g, maxWeight, minGroup), t.membersConflict(g, minWeight, maxGroup))
	}
	if most := t.limit(maxLeverage, 0, 0); reason == "" && most < 1 {
		reason = fmt.Sprintf("a leverage of at most %.6g cannot hold all the wealth, which takes 1 with no short position", most)
	}
	if reason == "" {
		return nil
	}
	return &classified{bregman.ErrInfeasible, reason}
}

// sharesConflict says why shares that must add up to the whole cannot, or returns "".
func (t *terms) sharesConflict(k kind) string {
	shares, noun := t.limits[k], "assets"
	if kinds[k].shape == perGroup {
		noun = "groups"
	}
	total, fault := floats.Sum(shares), "cannot hold all the wealth"
	switch {
	case kinds[k].side < 0 && exceeds(total, 1):
		fault = "would hold more than all the wealth"
	case kinds[k].side < 0 || !exceeds(1, total):
		return ""
	}
	subject := fmt.Sprintf("%d %s", len(shares), noun)
	if len(shares) == 1 {
		subject = t.placeName(k, 0) + " alone at " + percent(total)
	} else if slices.Min(shares) == slices.Max(shares) {
		subject += " at " + percent(shares[0]) + " each"
	}
	return fmt.Sprintf("%s %s: the %s bounds add up to %s", subject, fault, bySide(k, "lower", "upper"), percent(total))
}

// membersConflict says why the weights of a group's assets keep it from its own limit, or returns "".
func (t *terms) membersConflict(g int, ofAssets, ofGroup kind) string {
	members, total, side := t.groups[g].Assets, 0.0, kinds[ofGroup].side
	for _, i := range members {
		total += t.limit(ofAssets, 0, i)
	}
	if !exceeds(side*total, side*t.limit(ofGroup, 0, g)) {
		return ""
	}
	return fmt.Sprintf("a plan must have %s, but the %s bounds of its assets (%d) add up to %s",
		t.describeLimit(ofGroup, []int{g}), bySide(ofAssets, "lower", "upper"), len(members), percent(total))
}

// groupsPartition reports whether every asset is in just one group.
func (t *terms) groupsPartition() bool {
	count := make([]int, len(t.market.assets))
	for _, g := range t.groups {
		for _, i := range g.Assets {
			count[i]++
		}
	}
	return slices.Min(count) == 1 && slices.Max(count) == 1
}

func bySide(k kind, lower, upper string) string {
	if kinds[k].side < 0 {
		return lower
	}
	return upper
}

// describe puts some limits in words.
func (t *terms) describe(c conflict) string {
	var parts []string
	for k := range kindCount {
		switch values := t.values(k, c[k]); {
		case len(values) > 1 && len(c[k]) > 1 && len(c[k]) <= mostNamed:
			for _, place := range c[k] {
				parts = append(parts, t.describeLimit(k, []int{place}))
			}
		case len(values) > 0:
			parts = append(parts, t.describeLimit(k, c[k]))
		}
	}
	if parts == nil {
		return "these expected returns"
	}
	return strings.Join(parts, ", with ")
}

func (t *terms) describeLimit(k kind, places []int) string {
	values := t.values(k, places)
	amount, share := "what is given", "the given share"
	if len(values) == 1 {
		amount, share = fmt.Sprintf("%.10g", values[0]), percent(values[0])
	}
	switch at := bySide(k, "at least ", "at most "); k {
	case longOnly:
		return "a ban on short positions"
	case minHolding, maxHolding:
		return at + amount + " in money in " + t.describePlaces(k, places)
	case maxLeverage:
		return "a leverage of " + at + amount
	case maxTurnover:
		return "a turnover of " + at + share
	case wealthFloor:
		return "a wealth of " + at + share + " of the equal-weight plan's"
	case minWealth:
		return "a wealth of " + at + amount
	default:
		return at + share + " in " + t.describePlaces(k, places)
	}
}

func (t *terms) describePlaces(k kind, places []int) string {
	noun := "asset"
	if kinds[k].shape == perGroup {
		noun = "group"
	}
	var names []string
	for _, place := range places[:min(len(places), mostNamed)] {
		names = append(names, t.placeName(k, place))
	}
	switch list := strings.Join(names, ", "); {
	case len(places) == 1 && noun == "group":
		return "the group " + list
	case len(places) == 1:
		return list
	case len(places) == t.places(k):
		return "each " + noun
	case len(places) > mostNamed:
		return fmt.Sprintf("each of %s and %d more %ss", list, len(places)-mostNamed, noun)
	case noun == "group":
		return "each of the groups " + list
	default:
		return "each of " + list
	}
}
