package portfolio_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

func TestReferenceCases(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for _, c := range must(folder.Cases()) {
		t.Run(c.Name, func(t *testing.T) {
			m := must(folder.Model(c))
			assets, holdings, err := folder.Holdings(c)
			if err != nil || len(assets) != c.Assets || !slices.Equal(m.Market.Assets(), assets) {
				t.Fatalf("the assets are %q, want %q (error: %v)", m.Market.Assets(), assets, err)
			}
			plan := solve(t, m)
			wantObjective(t, plan, c.Objective)
			if got := plan.Wealth[c.Periods]; math.Abs(got/c.FinalWealth-1) > 1e-9 {
				t.Errorf("the final wealth is %v, want %v", got, c.FinalWealth)
			}
			// The reference holdings are good to about 1e-6, and its ratio and
			// density have four decimals.
			wantSameHoldings(t, plan.Holdings, holdings, 2e-6*c.FinalWealth)
			if c.Metrics != nil {
				wantMetrics(t, plan.Metrics, *c.Metrics, 3e-5)
			}
		})
	}
}

func TestReferenceSpread(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for _, c := range reference.Spread(count(40, 400), 1) {
		t.Run(fmt.Sprintf("%s,periods=%d,window=%d,tau=%.2g,%.2g", c.Name, c.Periods, c.Window, c.Tau1, c.Tau2), func(t *testing.T) {
			solve(t, must(folder.Model(c)))
		})
	}
}

// TestReferenceVariants takes a second spread, and removes its shrinkage or adds
// bounds or initial holdings.
func TestReferenceVariants(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for k, c := range reference.Spread(count(12, 240), 2) {
		kind := []string{"singular", "long", "held"}[k%3]
		switch kind {
		case "singular":
			c.Shrink, c.Window = 0, min(c.Window, 24)
		case "long":
			c.LongOnly = true
		case "held":
			c.Initial = "equal"
		}
		t.Run(fmt.Sprintf("%s,%s,periods=%d,window=%d,tau=%.2g,%.2g", c.Name, kind, c.Periods, c.Window, c.Tau1, c.Tau2), func(t *testing.T) {
			solve(t, must(folder.Model(c)))
		})
	}
}

func TestReferenceLimits(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for _, c := range must(folder.LimitCases()) {
		t.Run(c.Name, func(t *testing.T) {
			plan := solve(t, must(folder.Model(c)))
			if wantObjective(t, plan, c.Objective); len(plan.Holdings[0]) != c.Assets || len(plan.Binding()) == 0 {
				t.Errorf("there are %d assets, and these limits bind: %v", len(plan.Holdings[0]), plan.Binding())
			}
		})
	}
}

func TestReferenceSpreadOfLimits(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for _, c := range reference.LimitSpread(count(3, 200), 1) {
		t.Run(c.Name, func(t *testing.T) {
			m := must(folder.Model(c))
			plan, err := portfolio.Solve(t.Context(), m, nil)
			if !errors.Is(err, bregman.ErrInfeasible) {
				certify(t, m, plan, err)
			}
		})
	}
}
