package reference

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

// TestCasesMatchTheirHoldings checks the way from file to model without a
// solver: the reference holdings must have the reference metrics in it.
func TestCasesMatchTheirHoldings(t *testing.T) {
	folder := OpenOrSkip(t)
	cases, err := folder.Cases()
	if err != nil || len(cases) == 0 {
		t.Fatalf("%d cases, error %v", len(cases), err)
	}
	for _, c := range cases {
		m, err := folder.Model(c)
		if err != nil {
			t.Fatal(err)
		}
		assets, holdings, err := folder.Holdings(c)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(m.Market.Assets(), assets) {
			t.Fatalf("%s: the assets are %q, want %q", c.Name, m.Market.Assets(), assets)
		}
		plan, err := m.Evaluate(holdings)
		if err != nil {
			t.Fatal(err)
		}
		if got := plan.Wealth[c.Periods]; math.Abs(got/c.FinalWealth-1) > 1e-6 {
			t.Errorf("%s: the final wealth is %v, want %v", c.Name, got, c.FinalWealth)
		}
		if want := c.Metrics; want != nil && (math.Abs(plan.Metrics.Ratio-want.Ratio) > 1e-4 || plan.Metrics.Trades != want.Trades) {
			t.Errorf("%s: the metrics are %+v, want %+v", c.Name, plan.Metrics, *want)
		}
	}
}

func TestSpreadCoversItsRanges(t *testing.T) {
	cases := Spread(400, 1)
	if !reflect.DeepEqual(cases[:10], Spread(10, 1)) || reflect.DeepEqual(cases[:10], Spread(10, 2)) {
		t.Error("the spread does not follow its seed")
	}
	for name, holds := range map[string]func(Case) bool{
		"one period":     func(c Case) bool { return c.Periods == 1 },
		"120 periods":    func(c Case) bool { return c.Periods == 120 },
		"no weights":     func(c Case) bool { return c.Tau1 == 0 && c.Tau2 == 0 },
		"a small weight": func(c Case) bool { return c.Tau1 > 0 && c.Tau1 < 2e-6 },
		"a large weight": func(c Case) bool { return c.Tau2 > 5e-2 },
	} {
		if !slices.ContainsFunc(cases, holds) {
			t.Errorf("no case has %s", name)
		}
	}
}
