package mandate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The commonest conflicts show in a sum of bounds, which explains them better than a
// list of limits does, and takes no solve. These are shortcuts for a few limits: a
// Diagnosis finds the conflicts of any limit, so a new one needs nothing here.

// Exceeds reports whether a > b by more than rounding explains.
func Exceeds(a, b float64) bool {
	const slack = 1e-12
	return a > b && a-b >= slack*max(math.Abs(a), math.Abs(b))
}

// find returns the term with a limit of type L, and that limit. If there is none, the term has no ends.
func find[L Limit](m Mandate) (*Term, L) {
	for k := range m.terms {
		if limit, ok := m.terms[k].limit.(L); ok {
			return &m.terms[k], limit
		}
	}
	var none L
	return &Term{}, none
}

// WealthConflict says why mere addition shows that so many assets cannot hold just
// the whole wealth, or returns "".
func (m Mandate) WealthConflict(assets int) string {
	byAsset, _ := find[weights](m)
	byGroup, members := find[groups](m)
	reason := cmp.Or(sharesConflict(byAsset, Upper), sharesConflict(byAsset, Lower))
	if members != nil && !slices.ContainsFunc(members.memberships(assets), func(count int) bool { return count != 1 }) {
		reason = cmp.Or(reason, sharesConflict(byGroup, Upper), sharesConflict(byGroup, Lower))
	}
	for g, group := range members {
		for _, side := range sides {
			total, other := 0.0, Upper-side
			for _, i := range group {
				total += byAsset.at(other, 0, i)
			}
			if reason == "" && Exceeds(side.sign()*total, side.sign()*byGroup.at(side, 0, g)) {
				reason = fmt.Sprintf("a plan must have %s, but the %s bounds of its assets (%d) add up to %s",
					byGroup.describe(side, 1, []int{g}), other.choose("lower", "upper"), len(group), Percent(total))
			}
		}
	}
	if t, _ := find[leverage](m); reason == "" && t.at(Upper, 0, 0) < 1 {
		return fmt.Sprintf("a leverage of at most %.6g cannot hold all the wealth, which takes 1 with no short position", t.at(Upper, 0, 0))
	}
	return reason
}

// sharesConflict says why shares that must add up to the whole cannot, or returns "".
func sharesConflict(t *Term, side Side) string {
	shares := t.ends[side].values
	total := floats.Sum(shares)
	if !t.has(side) || !Exceeds(side.sign(), side.sign()*total) {
		return ""
	}
	subject := fmt.Sprintf("%d %ss", len(shares), t.places.noun)
	if len(shares) == 1 {
		subject = t.places.name(0) + " alone at " + Percent(total)
	} else if slices.Min(shares) == slices.Max(shares) {
		subject += " at " + Percent(shares[0]) + " each"
	}
	return fmt.Sprintf("%s %s: the %s bounds add up to %s", subject,
		side.choose("would hold more than all the wealth", "cannot hold all the wealth"), side.choose("lower", "upper"), Percent(total))
}

// CashConflict says why mere addition shows that so many assets cannot hold what the
// limit on cash leaves to them, or returns "".
func (m Mandate) CashConflict(assets int) string {
	inCash, _ := find[cash](m)
	// against compares one end of the sum of the weights with what the cash allows.
	against := func(side Side, total float64, subject string) string {
		invested := 1 - inCash.at(side, 0, 0)
		if !Exceeds(side.sign()*invested, side.sign()*total) {
			return ""
		}
		return fmt.Sprintf("%s %.4g%%, but the limit on cash %s %.4g%% to be invested", subject, 100*total, side.choose("allows", "asks for"), 100*invested)
	}
	var byAssets, byGroups [2]string
	for _, side := range sides {
		alone, grouped := m.totals(side, assets)
		byAssets[side] = against(side, alone, fmt.Sprintf("the %s weights of the %d assets add up to", side.choose("least", "greatest"), assets))
		byGroups[side] = against(side, grouped, fmt.Sprintf("the limits on the groups %s the %d assets hold %s",
			side.choose("make", "let"), assets, side.choose("at least", "at most")))
	}
	byLeverage := ""
	t, _ := find[leverage](m)
	if least, most := 1-inCash.at(Upper, 0, 0), t.values(Upper, m.Periods, []int{0})[0]; Exceeds(least, most) {
		byLeverage = fmt.Sprintf("the limit on cash asks for %.4g%% to be invested, which a leverage of %.4g does not allow", 100*least, most)
	}
	return cmp.Or(byAssets[Upper], byAssets[Lower], byLeverage, byGroups[Upper], byGroups[Lower])
}

// totals bounds the sum of the weights on one side: by the limits on single assets
// alone, and by those on groups too, unless groups overlap. The wealth is 1.
func (m Mandate) totals(side Side, assets int) (alone, grouped float64) {
	byAsset, _ := find[weights](m)
	byGroup, members := find[groups](m)
	tighter := func(a, b float64) float64 { return side.sign() * min(side.sign()*a, side.sign()*b) }
	bounds, counts := make([]float64, assets), members.memberships(assets)
	for i := range bounds {
		lower, upper := m.MoneyBounds(0, i)
		if bounds[i] = tighter(byAsset.at(side, 0, i), [2]float64{lower, upper}[side]); counts[i] == 0 {
			grouped += bounds[i]
		}
	}
	if alone = floats.Sum(bounds); slices.Max(counts) > 1 {
		return alone, alone
	}
	for g, group := range members {
		sum := 0.0
		for _, i := range group {
			sum += bounds[i]
		}
		grouped += tighter(sum, byGroup.at(side, 0, g))
	}
	return alone, grouped
}

// memberships returns the number of groups that each asset is in.
func (g groups) memberships(assets int) []int {
	counts := make([]int, assets)
	for _, group := range g {
		for _, i := range group {
			counts[i]++
		}
	}
	return counts
}
