package backtest

import (
	"reflect"
	"testing"

	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/portfolio"
)

// Plans and planners share portfolio.Limits, so a field added for plans must not be lost here.
func TestEveryLimitReachesThePlanner(t *testing.T) {
	assets := []string{"A", "B"}
	groups := []portfolio.Group{{Name: "first", Assets: []int{0}}}
	terms := func(l portfolio.Limits) mandate.Mandate {
		m, _, err := Model{Limits: l}.expand(assets)
		if err != nil {
			t.Fatal(err)
		}
		m.Limits = restrictLimits(m.Limits, []int{0, 1})
		return m.terms(assets)
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[portfolio.Limits]()) {
		if field.Name == "Groups" {
			continue
		}
		l := portfolio.Limits{Groups: groups}
		reflect.ValueOf(&l).Elem().FieldByIndex(field.Index).Set(reflect.ValueOf([]float64{0.5}))
		if reflect.DeepEqual(terms(l), terms(portfolio.Limits{Groups: groups})) {
			t.Errorf("%s is lost in Limits.Expand, restrictLimits or Model.terms", field.Name)
		}
	}
}
