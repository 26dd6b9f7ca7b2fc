package portfolio_test

import (
	"errors"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/portfolio"
)

func TestFactorsAreThoseOfABacktest(t *testing.T) {
	const assets, window = 30, 24
	h := market.Config{Assets: assets, Factors: 3, Seed: 1}.History(36)
	r := portfolio.Rolling{Periods: 1, Rebalance: 1, Window: window, Shrink: 0.1, Factors: 3}
	got, err := portfolio.Estimate(h, r)
	if err != nil {
		t.Fatal(err)
	}
	want, err := backtest.Estimator{Shrink: r.Shrink, Factors: r.Factors}.Estimate(h, window)
	if err != nil {
		t.Fatal(err)
	}
	x, a, b := floats.Span(make([]float64, assets), -1, 2), make([]float64, assets), make([]float64, assets)
	got.Market.Covariance(0).Apply(a, x)
	if want.Risk.Apply(b, x); !floats.EqualApprox(a, b, 1e-14) {
		t.Errorf("Cx is %v for a plan, and %v for a backtest", a, b)
	}
	if notices := strings.Join(got.Notices, "; "); !strings.Contains(notices, "the factor model makes up for it") {
		t.Errorf("the notices are %q", notices)
	}
	r.Factors = -1
	if _, err := portfolio.Estimate(h, r); !errors.Is(err, bregman.ErrInput) {
		t.Errorf("a negative number of factors gave %v", err)
	}
}
