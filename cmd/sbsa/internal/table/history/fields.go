package history

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
)

// A series is a column of a wide table, or the rows of one name in a long one.
type series struct {
	label string // its name in the file
	// asset is empty if the label is only a field, and field is if it is only an asset.
	asset, field string
	kind         heading.Field // of field
	column       int
	signed       func() bool // whether it is often negative, as returns are and volumes or yields are not
}

func (s *series) setField(asset, field string) {
	s.asset, s.field, s.kind = asset, field, heading.FieldOf(field)
}

// isSure reports whether s is a field whatever the names beside it. A factor's returns
// may be named Market Cap, but a market cap is never negative.
func (s *series) isSure() bool {
	return s.kind.Sure && (s.kind.Role.GivesReturns() || !s.signed())
}

// isNoPrice reports whether s is named and signed like a yield or a ratio, and not like a style.
func (s *series) isNoPrice() bool {
	return heading.NoPrices.Has(s.field) && !heading.Styles.Has(s.field) && !s.signed()
}

// splitLabels finds the assets and fields in labels such as "AAPL.Close". A name that is
// also a ticker or a style is a field only if the other labels bear that out.
func splitLabels(all []series) {
	for k := range all {
		all[k].setField(heading.SplitField(all[k].label))
	}
	if isOneSecurity(all) {
		for k := range all {
			all[k].setField("", all[k].label)
		}
		return
	}
	confirmFields(all)
	if len(all) > 1 && !slices.ContainsFunc(all, func(s series) bool { return s.asset == "" || !s.isNoPrice() }) {
		return // "AAA(MV), BBB(MV)"
	}
	groups := groupByAsset(all)
	regular := isRegular(all, groups)
	grouped := make([]bool, len(all))
	for asset, g := range groups {
		sure := slices.ContainsFunc(g.fields, func(k int) bool { return all[k].isSure() })
		if regular || sure && len(g.fields)+len(g.others) > 1 {
			for _, k := range slices.Concat(g.fields, g.adopt(all, asset, groups)) {
				grouped[k] = true
			}
		}
	}
	for k := range all {
		if s := &all[k]; !grouped[k] && (s.kind.Role != heading.Other || !s.isSure()) {
			s.setField(s.label, "")
		}
	}
}

// isOneSecurity recognises "Open, Close, Volume" and "PX_LAST, PX_VOLUME". LOW and OPEN
// are also tickers, and Value is a style, so a price must be there, or else nothing but fields.
func isOneSecurity(all []series) bool {
	bare, sure, telling, priced := 0, 0, 0, false
	for _, s := range all {
		if s.asset == "" {
			bare++
			priced = priced || s.kind.Role.GivesReturns() && heading.Key(s.field) != "value"
			if s.isSure() {
				sure++
			}
			telling += count(s.isNoPrice() || s.isSure() || heading.Quotes.Has(s.field))
		}
	}
	return priced && (2*bare > len(all) || sure > 1) || bare == len(all) && telling > 1
}

// confirmFields makes sure of a doubtful field whose label starts with the whole name of
// another column, as "AAA Beta" or "AAA Forward Yield" does beside "AAA" or "AAA US Equity".
func confirmFields(all []series) {
	assets := map[string]bool{}
	for _, s := range all {
		if ticker, rest, _ := strings.Cut(s.label, " "); s.field == "" {
			assets[s.label], assets[ticker] = true, assets[ticker] || rest == "" || heading.IsSecurityType(rest)
		}
	}
	for k := range all {
		s := &all[k]
		if s.kind.Role != heading.Other || heading.Styles.Has(s.field) {
			continue
		}
		for end := len(s.asset); end > 0; end = strings.LastIndexAny(s.asset[:end], " _") {
			if assets[s.asset[:end]] {
				s.field = strings.TrimLeft(s.asset[end:]+" "+s.field, heading.Marks)
				s.asset, s.kind.Sure = s.asset[:end], true
				break
			}
		}
	}
}

// A group is the series whose labels start or end with the name of one asset.
type group struct {
	fields []int // with a known field
	others []int // with nothing after the name, or something unknown
}

func groupByAsset(all []series) map[string]*group {
	groups := map[string]*group{}
	for k, s := range all {
		if s.field != "" && s.asset != "" {
			if groups[s.asset] == nil {
				groups[s.asset] = &group{}
			}
			groups[s.asset].fields = append(groups[s.asset].fields, k)
		}
	}
	for k, s := range all {
		for end := len(s.label); s.field == "" && end > 0; end = strings.LastIndexAny(s.label[:end], heading.Marks) {
			if g := groups[s.label[:end]]; g != nil {
				g.others = append(g.others, k)
				break
			}
		}
	}
	return groups
}

// isRegular reports whether the labels follow a pattern that doubtful names do not make by
// chance: most are one of several fields, or each of several assets has such a column beside it.
func isRegular(all []series, groups map[string]*group) bool {
	joined, names, paired := 0, map[string]bool{}, 0
	for _, g := range groups {
		joined += len(g.fields)
		for _, k := range g.fields {
			names[heading.FieldKey(all[k].field)] = true
		}
		if len(g.others) == 1 && !slices.ContainsFunc(g.fields, func(k int) bool {
			return heading.Key(all[k].field) == "value" || all[k].signed() && !all[k].kind.Role.IsReturn()
		}) {
			paired++
		}
	}
	return 2*joined > len(all) && len(names) > 1 && len(groups) < joined || paired > 1 && paired == len(groups) && 2*joined >= len(all)
}

// adopt settles the other series of a group, and returns those that belong to its asset.
func (g *group) adopt(all []series, asset string, groups map[string]*group) (adopted []int) {
	priced := slices.ContainsFunc(g.fields, func(k int) bool { return all[k].kind.Role.GivesReturns() })
	if !priced && len(g.others) == 1 {
		// "AAA US Equity" is the price that "AAA Dividend Yield" goes with.
		for _, k := range g.fields {
			all[k].asset = all[g.others[0]].label
		}
		return g.others
	}
	for _, k := range g.others {
		rest := strings.Trim(all[k].label[len(asset):], heading.Marks)
		switch {
		case rest == "" || heading.IsSecurityType(rest):
			all[k].setField(asset, "")
		case len(g.fields) > 1 || len(groups) == 1 && !priced || recurs(all, rest, asset, groups):
			all[k].setField(asset, rest)
		default:
			continue // "MSCI World Small Cap" beside "MSCI World Total Return Index"
		}
		adopted = append(adopted, k)
	}
	return adopted
}

// recurs reports whether another asset has a label that ends in rest.
func recurs(all []series, rest, asset string, groups map[string]*group) bool {
	for other, g := range groups {
		if other != asset && slices.ContainsFunc(g.others, func(k int) bool { return strings.Trim(all[k].label[len(other):], heading.Marks) == rest }) {
			return true
		}
	}
	return false
}

// role ranks a series as a source of returns. One with no field is taken for a price.
func (s *series) role() heading.Role {
	if s.field == "" {
		return heading.Price
	}
	return s.kind.Role
}

func byRole(a, b series) int { return cmp.Compare(a.role(), b.role()) }
