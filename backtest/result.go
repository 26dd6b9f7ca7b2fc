package backtest

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/bregman"
)

// Result is the record of one strategy's run.
type Result struct {
	// Dates has the rows that were done. The next four have an entry for each.
	Dates []time.Time
	// Values has the value after the row, which starts at 1.
	Values []float64
	// Costs has what was paid, in the same money.
	Costs []float64
	// Turnover has ½‖z‖₁ of the policy's trade z, in weights, or 0 if none was due.
	Turnover []float64
	// Weights has the holdings that earned the row's returns, over the value
	// before the row. It is nil unless the strategy has KeepWeights.
	Weights [][]float64

	Metrics Metrics
	// Events has what the reader of the result should know, oldest first.
	Events []Event
	// Work is that of a built-in policy's solves.
	Work Work
	// Err says why the run ended early, or is nil.
	Err error
}

// Metrics sum up a run. One that needs more rows than were done is NaN.
type Metrics struct {
	// FinalValue is the last of the values, and Costs the sum of the costs.
	FinalValue, Costs float64
	// Return is the compound growth in a year: −1 after ruin.
	Return float64
	// Volatility is the standard deviation of a row's return, times √RowsPerYear.
	Volatility float64
	// Sharpe is the mean of the return less that on cash, over its standard
	// deviation, times √RowsPerYear. SharpeError is its standard error if the rows
	// are independent and normal.
	Sharpe, SharpeError float64
	// MaxDrawdown is the largest fall from an earlier peak, the start included, as a share of it.
	MaxDrawdown float64
	// MeanTurnover is the mean over the dates on which a trade was due.
	MeanTurnover float64
	// AnnualTurnover and AnnualCosts are the turnover in a year, and the costs in
	// a year as a share of the value at the time.
	AnnualTurnover, AnnualCosts float64
	// RowsPerYear is measured on the dates.
	RowsPerYear float64
}

// Work sums up many solves.
type Work struct {
	Solves, Iterations int
	// Engines counts the solves that each of the solver's engines finished.
	Engines map[string]int
	// Handovers and Declined have each engine's first note, as in a
	// [bregman.Result]. The reason for a handover begins with its date.
	Handovers, Declined []bregman.EngineNote
}

func (w *Work) add(date time.Time, r *bregman.Result) {
	if w.Engines == nil {
		w.Engines = map[string]int{}
	}
	w.Solves++
	w.Iterations += r.Iterations
	w.Engines[r.Engine]++
	noted := func(notes []bregman.EngineNote, engine string) bool {
		return slices.ContainsFunc(notes, func(n bregman.EngineNote) bool { return n.Engine == engine })
	}
	for _, note := range r.Handovers {
		if !noted(w.Handovers, note.Engine) {
			w.Handovers = append(w.Handovers, bregman.EngineNote{Engine: note.Engine, Reason: "on " + day(date) + ", " + note.Reason})
		}
	}
	for _, note := range r.Declined {
		if !noted(w.Declined, note.Engine) {
			w.Declined = append(w.Declined, note)
		}
	}
}

// Event is something that a run did apart from trading as it was told.
type Event struct {
	Kind EventKind
	// Date is that of the row before which it happened.
	Date   time.Time
	Asset  string
	Amount float64
}

// EventKind says what an [Event] is. Later versions may add values.
type EventKind int

const (
	// Admitted means that Asset now has enough history to be traded.
	Admitted EventKind = iota
	// Sold means that Asset has no return on this row, or was held at the start
	// with too little history. Its weight, Amount, was sold at its last price and
	// the usual costs. That is no part of the turnover.
	Sold
	// Yielded means that the other limits took more turnover than its limit
	// allows, so that limit rose to Amount for this trade.
	Yielded
)

// measure fills in the metrics. cash may be nil.
func (r *Result) measure(cash []float64, trades int, perYear float64) {
	rows := len(r.Values)
	returns := make([]float64, rows)
	m := Metrics{FinalValue: 1, Costs: floats.Sum(r.Costs), RowsPerYear: perYear}
	peak := 1.0
	for t, value := range r.Values {
		returns[t] = value/m.FinalValue - 1
		m.AnnualCosts += r.Costs[t] / m.FinalValue
		peak = max(peak, value)
		m.FinalValue, m.MaxDrawdown = value, max(m.MaxDrawdown, 1-value/peak)
	}
	years, turnover := float64(rows)/perYear, floats.Sum(r.Turnover)
	m.MeanTurnover, m.AnnualTurnover, m.AnnualCosts = turnover/float64(trades), turnover/years, m.AnnualCosts/years
	m.Return, m.Volatility, m.Sharpe, m.SharpeError = math.NaN(), math.NaN(), math.NaN(), math.NaN()
	if rows > 0 {
		m.Return = math.Pow(max(m.FinalValue, 0), 1/years) - 1
	}
	if rows > 1 {
		m.Volatility = stat.StdDev(returns, nil) * math.Sqrt(perYear)
		if cash != nil {
			floats.Sub(returns, cash)
		}
		// A portfolio of cash differs from cash by rounding alone, and has no ratio.
		const rounding = 0x1p-48
		if mean, deviation := stat.MeanStdDev(returns, nil); deviation > rounding {
			ratio := mean / deviation
			m.Sharpe, m.SharpeError = ratio*math.Sqrt(perYear), math.Sqrt((1+ratio*ratio/2)/years)
		}
	}
	r.Metrics = m
}

// rowsPerYear returns the frequency of the dates. Months differ in length, so
// one that is close to a whole number of them is taken as exact.
func rowsPerYear(dates []time.Time) float64 {
	if len(dates) < 2 {
		return math.NaN()
	}
	const secondsPerYear = 365.2425 * 24 * 60 * 60
	steps, seconds := float64(len(dates)-1), float64(dates[len(dates)-1].Unix()-dates[0].Unix())
	for _, exact := range []float64{1, 2, 4, 12} {
		const leeway = 5 * 24 * 60 * 60 // a short February, and a weekend at a month's end
		if math.Abs(seconds-steps*secondsPerYear/exact) <= leeway {
			return exact
		}
	}
	return steps * secondsPerYear / seconds
}
