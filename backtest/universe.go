package backtest

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/linalg"
)

// tradable returns the estimates of the assets that can still be traded: e itself,
// unless some have been delisted since the month began.
func (e *Estimates) tradable(now *State) (*Estimates, error) {
	if count(now.Tradable) == len(e.Assets) {
		return e, nil
	}
	places := slices.DeleteFunc(mandate.Span(0, len(e.Assets)), func(k int) bool { return !now.Tradable[e.Assets[k]] })
	part, n := &Estimates{Assets: pick(e.Assets, places), Mean: pick(e.Mean, places)}, len(places)
	var err error
	switch risk := e.Risk.(type) {
	case *linalg.LowRank:
		all := risk.Factors()
		factors := mat.NewDense(all.Rows, n, nil)
		for j := range all.Rows {
			pickInto(factors.RawRowView(j), all.Data[j*all.Stride:], places)
		}
		part.Risk, err = linalg.NewLowRank(pick(risk.Diag(), places), factors)
	case *linalg.Dense:
		all := risk.RawMatrix()
		entries := mat.NewDense(n, n, nil)
		for j, k := range places {
			pickInto(entries.RawRowView(j), all.Data[k*all.Stride:], places)
		}
		part.Risk, err = linalg.NewDense(entries)
	}
	return part, err
}
