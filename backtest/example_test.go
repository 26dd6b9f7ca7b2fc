package backtest_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/portfolio"
)

// Today's trades, from one's own forecasts and covariance.
func ExamplePlanner() {
	assets := []string{"bonds", "shares", "gold"}
	risk, err := linalg.NewDense(mat.NewSymDense(3, []float64{0.0004, 0.0001, 0, 0.0001, 0.0025, 0, 0, 0, 0.0016}))
	if err != nil {
		log.Fatal(err)
	}
	planner, err := backtest.NewPlanner(assets, risk, backtest.Model{
		Horizon: 3, RiskAversion: 3, LongOnly: true,
		Costs:  backtest.Costs{Linear: []float64{0.001}},
		Limits: portfolio.Limits{MaxTurnover: []float64{0.1}},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := planner.Solve(context.Background(), []float64{0.6, 0.2, 0.2}, []float64{0.003, 0.009, 0.002})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", plan.Trade)
	// Output: [0.000 0.100 -0.100]
}

// lastWinner holds the asset that did best on the latest row.
type lastWinner struct{}

func (lastWinner) Rebalance(_ context.Context, now *backtest.State, weights []float64) error {
	latest, best := now.Past.Returns[len(now.Past.Returns)-1], -1
	for i, tradable := range now.Tradable {
		if tradable && (best < 0 || latest[i] > latest[best]) {
			best = i
		}
	}
	clear(weights)
	weights[best] = 1
	return nil
}

// A policy of one's own, beside equal weights.
func ExampleSimulation_Run() {
	history := portfolio.History{
		Assets:  []string{"A", "B"},
		Returns: [][]float64{{0.02, 0.01}, {0.03, -0.01}, {-0.02, 0.04}, {0.01, 0.02}},
	}
	for month := range history.Returns {
		history.Dates = append(history.Dates, time.Date(2020, time.Month(1+month), 28, 0, 0, 0, 0, time.UTC))
	}
	costs := backtest.Costs{Linear: []float64{0.001}}
	results, err := backtest.Simulation{History: history}.Run(context.Background(),
		backtest.Strategy{Policy: lastWinner{}, Window: 1, Costs: costs},
		backtest.Strategy{Policy: backtest.EqualWeights{}, Window: 1, Costs: costs},
	)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Printf("%.4f\n", r.Values)
	}
	// Output:
	// [1.0290 1.0084 1.0266]
	// [1.0090 1.0191 1.0343]
}
