package report

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/portfolio"
)

// The standard errors that a backtest states are the spread that its figures have over many markets.
func TestSharpeErrorsMatchTheirSpread(t *testing.T) {
	const markets, rows = 1500, 120
	rng, h := rand.New(rand.NewPCG(1, 2)), portfolio.History{Assets: []string{"A", "B"}}
	for row := range rows {
		h.Dates, h.Returns = append(h.Dates, time.Date(2000, time.Month(row+1), 1, 0, 0, 0, 0, time.UTC)), append(h.Returns, make([]float64, 2))
	}
	var figures, stated [2][]float64
	for range markets {
		for _, row := range h.Returns {
			common := 0.04 * rng.NormFloat64()
			row[0], row[1] = 0.03+common+0.02*rng.NormFloat64(), 0.01+common
		}
		r, err := backtest.Simulation{History: h, Threads: 1}.Run(t.Context(),
			backtest.Strategy{Policy: backtest.BuyAndHold{}, Initial: []float64{1, 0}}, backtest.Strategy{Policy: backtest.BuyAndHold{}, Initial: []float64{0, 1}})
		if err != nil {
			t.Fatal(err)
		}
		gain, standardError := sharpeGain(r[0], r[1])
		figures[0], stated[0] = append(figures[0], r[0].Metrics.Sharpe), append(stated[0], r[0].Metrics.SharpeError)
		figures[1], stated[1] = append(figures[1], gain), append(stated[1], standardError)
	}
	for k, name := range []string{"ratio", "difference"} {
		if spread, mean := stat.StdDev(figures[k], nil), stat.Mean(stated[k], nil); !(math.Abs(spread/mean-1) < 0.06) {
			t.Errorf("the %s has a spread of %.3f, but a stated error of %.3f", name, spread, mean)
		}
	}
}
