package portfolio_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

func TestExpandKeepsZeroAsALimit(t *testing.T) {
	inf := math.Inf(1)
	got := must(portfolio.Limits{
		MaxWeight: []float64{0, inf}, Groups: []portfolio.Group{{Assets: []int{1}}}, MinGroup: []float64{0}, MaxTurnover: []float64{0},
	}.Expand([]string{"A", "B"}, 3))
	want := portfolio.Limits{
		MinWeight: []float64{-inf, -inf}, MaxWeight: []float64{0, inf},
		Groups: []portfolio.Group{{Name: "1", Assets: []int{1}}}, MinGroup: []float64{0}, MaxGroup: []float64{inf},
		MaxLeverage: []float64{inf, inf, inf}, MaxTurnover: []float64{0, 0, 0},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBadLimitsNameThePlace(t *testing.T) {
	energy := []portfolio.Group{{Name: "Energy", Assets: []int{0, 1}}}
	for want, l := range map[string]portfolio.Limits{
		"the greatest weight of B is NaN":            {MaxWeight: []float64{1, math.NaN(), 1}},
		"the least weight of A is +Inf":              {MinWeight: []float64{math.Inf(1)}},
		"has 2 entries; give 1, or 3":                {MinWeight: []float64{0, 0}},
		"of C, 30%, is above its greatest, 20%":      {MinWeight: []float64{0, 0, 0.3}, MaxWeight: []float64{0.2}},
		"of the group Energy, 50%, is above":         {Groups: energy, MinGroup: []float64{0.5}, MaxGroup: []float64{0.4}},
		"no groups":                                  {MaxGroup: []float64{0.4}},
		"the group 1 has no assets":                  {Groups: []portfolio.Group{{}}},
		"the group 1 has the index 3":                {Groups: []portfolio.Group{{Assets: []int{3}}}},
		"the group 1 has B twice":                    {Groups: []portfolio.Group{{Assets: []int{1, 1}}}},
		"the greatest turnover of period 2 is -0.1;": {MaxTurnover: []float64{1, -0.1}},
		"the greatest leverage of period 1 is NaN":   {MaxLeverage: []float64{math.NaN()}},
	} {
		if _, err := l.Expand([]string{"A", "B", "C"}, 2); !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
