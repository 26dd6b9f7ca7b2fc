package mandate

import (
	"fmt"
	"slices"
	"strings"
)

// mostNamed is the number of assets or groups that a message names, before it counts the rest.
const mostNamed = 6

// An Amount is the value of a limit in words, as a plain number and as a share in percent.
type Amount struct{ Number, Share string }

// Percent writes a share for a message.
func Percent(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) }

func (s Side) words(amount string) string { return s.choose("at least ", "at most ") + amount }

// describe puts some limits in words.
func (m Mandate) describe(s subset) string {
	var parts []string
	for k, places := range s {
		t, side := m.end(k)
		switch values := t.values(side, m.Periods, places); {
		case len(values) > 1 && len(places) > 1 && len(places) <= mostNamed:
			for _, place := range places {
				parts = append(parts, t.describe(side, m.Periods, []int{place}))
			}
		case len(values) > 0:
			parts = append(parts, t.describe(side, m.Periods, places))
		}
	}
	return strings.Join(parts, ", with ")
}

func (t *Term) describe(side Side, periods int, places []int) string {
	amount := Amount{"what is given", "the given share"}
	if values := t.values(side, periods, places); len(values) == 1 {
		amount = Amount{fmt.Sprintf("%.10g", values[0]), Percent(values[0])}
	}
	return t.limit.Describe(side, amount, t.places.describe(places))
}

// values returns the distinct values of one end at some places, over so many periods.
func (t *Term) values(side Side, periods int, places []int) (values []float64) {
	for _, place := range places {
		for j := range periods {
			values = append(values, t.at(side, j, place))
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

func (p places) describe(some []int) string {
	var names []string
	for _, place := range some[:min(len(some), mostNamed)] {
		names = append(names, p.name(place))
	}
	switch list := strings.Join(names, ", "); {
	case p.noun == "", len(some) == 1 && p.areAssets():
		return list
	case len(some) == 1:
		return "the " + p.noun + " " + list
	case len(some) == p.count():
		return "each " + p.noun
	case len(some) > mostNamed:
		return fmt.Sprintf("each of %s and %d more %ss", list, len(some)-mostNamed, p.noun)
	case p.areAssets():
		return "each of " + list
	default:
		return "each of the " + p.noun + "s " + list
	}
}
