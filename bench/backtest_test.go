package bench

import (
	"fmt"
	"testing"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

// simulate times whole runs on one thread, from the returns in memory, estimates included.
func simulate(b *testing.B, sim backtest.Simulation, s backtest.Strategy) (r *backtest.Result) {
	b.Helper()
	b.ReportAllocs()
	for b.Loop() {
		results, err := sim.Run(b.Context(), s)
		if err != nil {
			b.Fatal(err)
		}
		r = results[0]
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*r.Work.Solves), "µs/date")
	b.ReportMetric(float64(r.Work.Iterations)/float64(r.Work.Solves), "iterations/date")
	return r
}

func simulateCases(b *testing.B, folder *reference.Folder, cases []reference.Backtest) {
	b.Helper()
	for _, c := range cases {
		b.Run(c.Name, func(b *testing.B) {
			sim, strategy, err := folder.Simulation(c)
			if err != nil {
				b.Fatal(err)
			}
			if err := c.Check(simulate(b, sim, strategy).Metrics); err != nil && c.Rows > 0 {
				b.Error(err)
			}
		})
	}
}

// BenchmarkBacktest times the reference cases, and fails if one misses its known result.
func BenchmarkBacktest(b *testing.B) {
	folder := reference.OpenOrSkip(b)
	cases, err := folder.Backtests()
	if err != nil {
		b.Fatal(err)
	}
	simulateCases(b, folder, cases)
}

// BenchmarkBacktestVariants times other mandates on the real data.
func BenchmarkBacktestVariants(b *testing.B) {
	simulateCases(b, reference.OpenOrSkip(b), reference.BacktestVariants())
}

// BenchmarkBacktestScale times synthetic markets with factor risk. The time per date should not grow with the dates.
func BenchmarkBacktestScale(b *testing.B) {
	const window = 60
	for _, size := range []struct{ assets, dates int }{{200, 120}, {200, 480}, {200, 1920}, {3000, 60}} {
		b.Run(fmt.Sprintf("assets=%d/dates=%d", size.assets, size.dates), func(b *testing.B) {
			costs := backtest.Costs{Linear: []float64{0.001}}
			limits := portfolio.Limits{MinWeight: []float64{-0.02}, MaxWeight: []float64{0.02}, MaxLeverage: []float64{1.6}, MaxTurnover: []float64{0.2}}
			history := market.Config{Assets: size.assets, Factors: 10, Seed: 1}.History(window + size.dates)
			simulate(b, backtest.Simulation{History: history}, backtest.Strategy{
				Window: window, Costs: costs, InitialEqual: true,
				Policy: &backtest.RecedingHorizon{
					Model:     backtest.Model{Horizon: 3, RiskAversion: 10, Costs: costs, Limits: limits},
					Estimator: backtest.Estimator{Factors: 15}, Settings: &bregman.Settings{Threads: 1},
				},
			})
		})
	}
}
