package backtest

import (
	"context"
	"time"

	"github.com/sbsa/sbsa/portfolio"
)

// A Policy decides what to hold.
type Policy interface {
	// Rebalance changes weights from what is held to what is wanted. They are
	// shares of the value, one per asset, and the rest is cash. An asset that is
	// not tradable has the weight 0, and must keep it. An error ends the run.
	Rebalance(ctx context.Context, now *State, weights []float64) error
}

// State is all that a policy may know before a row. It holds no return of that
// row or a later one. It is valid during the call, and only for reading.
type State struct {
	// Date is that of the row to come.
	Date time.Time
	// Past holds the rows before it, and Cash their returns on cash, or nil.
	Past portfolio.History
	Cash []float64
	// Value is the portfolio's, in units of its value at the start.
	Value float64
	// Tradable says which assets have a return on every row since the window began.
	Tradable []bool
	// Period is the expected number of rows until the next trade.
	Period float64
	// First reports that this is the run's first trade.
	First bool

	window    window
	estimates *sharedEstimates
	result    *Result // so far
}

func (s *State) tellOfYield(turnover float64) {
	s.result.Events = append(s.result.Events, Event{Kind: Yielded, Date: s.Date, Amount: turnover})
}

// EqualWeights divides the value equally among the tradable assets on every date.
type EqualWeights struct{}

// Rebalance implements [Policy].
func (EqualWeights) Rebalance(_ context.Context, now *State, weights []float64) error {
	divideEqually(weights, now.Tradable)
	return nil
}

// BuyAndHold trades no more after its first date. It keeps the initial holdings
// if there are any, and otherwise buys equal weights.
type BuyAndHold struct{}

// Rebalance implements [Policy].
func (BuyAndHold) Rebalance(_ context.Context, now *State, weights []float64) error {
	if now.First && allZero(weights) {
		divideEqually(weights, now.Tradable)
	}
	return nil
}

func divideEqually(weights []float64, among []bool) {
	share := 1 / float64(count(among))
	for i, ok := range among {
		if ok {
			weights[i] = share
		}
	}
}

func count(marks []bool) (n int) {
	for _, marked := range marks {
		if marked {
			n++
		}
	}
	return n
}

func allZero(x []float64) bool {
	for _, v := range x {
		if v != 0 {
			return false
		}
	}
	return true
}
