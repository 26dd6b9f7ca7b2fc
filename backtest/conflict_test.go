package backtest_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

func one(x float64) []float64 { return []float64{x} }

var (
	letters = []string{"A", "B", "C", "D"}
	sectors = []portfolio.Group{{Name: "Banks", Assets: []int{0, 1}}, {Name: "Large", Assets: []int{1, 2}}, {Name: "Oil", Assets: []int{3}}}
)

// Each model has limits besides those that conflict, and the message must leave them out.
func TestAPlannerNamesASmallConflict(t *testing.T) {
	for want, change := range map[string]func(*backtest.Model){
		"at most 20% in D, with at least 30% in the group Oil": func(m *backtest.Model) {
			m.Limits.MaxWeight, m.Limits.MinGroup = []float64{0.9, 0.8, 0.7, 0.2}, []float64{0.1, 0.1, 0.3}
		},
		"a ban on short positions, with at most -10% in the group Large": func(m *backtest.Model) {
			m.LongOnly, m.Limits.MaxGroup = true, []float64{0.9, -0.1, 0.9}
		},
		"at most 0% in cash, with at most -30% in the group Oil, with a leverage of at most 1.5": func(m *backtest.Model) {
			m.Limits.MaxGroup = []float64{2, 2, -0.3}
		},
		"at least 10% in cash, with at least 50% in each of the groups Banks, Oil": func(m *backtest.Model) {
			m.MinCash, m.MaxCash, m.Limits.MaxLeverage = 0.1, 0.2, nil
			m.Limits.Groups = []portfolio.Group{{Name: "Banks", Assets: []int{0, 1, 2}}, sectors[1], sectors[2]}
			m.Limits.MinGroup = []float64{0.5, 0.1, 0.5}
		},
		// The first trade could yield, but it need not: the leverage is only cut later.
		"a turnover of at most 5%, with a leverage of at most what is given, by period 2": func(m *backtest.Model) {
			m.Limits.MaxLeverage = []float64{1.5, 1, 1}
		},
		// The first trade yields to 10%, and that is the limit which conflicts.
		"a turnover of at most the given share, with a leverage of at most what is given, by period 2": func(m *backtest.Model) {
			m.Limits.MaxLeverage = []float64{1.2, 1, 1}
		},
	} {
		m := backtest.Model{Horizon: 3, RiskAversion: 1, Limits: portfolio.Limits{
			MaxWeight: one(0.9), Groups: sectors, MaxGroup: one(2), MaxLeverage: one(1.5), MaxTurnover: one(0.05),
		}}
		change(&m)
		planner := must(backtest.NewPlanner(letters, diagonal(1, 1, 1, 1), m, nil))
		plan, err := planner.Solve(t.Context(), []float64{0.6, 0.3, 0.3, -0.2}, make([]float64, 4))
		if !errors.Is(err, bregman.ErrInfeasible) || !strings.HasSuffix(err.Error(), "no weights of the 4 assets keep to "+want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if plan.Result.Status != bregman.Infeasible {
			t.Errorf("%s: the status is %v", want, plan.Result.Status)
		}
	}
}
