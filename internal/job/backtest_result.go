package job

import (
	"slices"
	"strings"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

func (j *Backtest) dates() Settings {
	return Settings{}.With("start", j.sim.Start.Format(MonthLayout)).With("end", j.sim.End.Format(MonthLayout))
}

// Settings implements [Job].
func (j *Backtest) Settings() Settings {
	var runs []Settings
	for _, r := range j.Runs {
		runs = append(runs, r.settings(j.given.has))
	}
	l := merged(runs)
	if j.varies("policy") || j.varies("window") { // what was not given may differ from run to run
		l = l.only(j.given.has)
	}
	return j.withCommon(l)
}

// withCommon adds the settings that all runs share to some of their own.
func (j *Backtest) withCommon(own Settings) Settings {
	l := slices.Concat(j.dates(), own).WithNames("drop", j.opts.Drop)
	if f := j.opts.Forecast; f != nil {
		l = l.With("forecast", f.setting())
	}
	if j.opts.Cash != "" {
		l = l.With("cash", j.opts.Cash)
	}
	if h := j.opts.Initial; h != nil {
		l = l.With("initial", h.setting())
	}
	return l
}

// performance holds the JSON keys of one run.
type performance struct {
	Rows           int    `json:"rows"`
	Values         Vector `json:"values"`
	FinalValue     Number `json:"final_value"`
	Costs          Number `json:"costs"`
	MeanTurnover   Number `json:"mean_turnover"`
	MaxDrawdown    Number `json:"max_drawdown"`
	Return         Number `json:"annual_return"`
	Volatility     Number `json:"volatility"`
	Sharpe         Number `json:"sharpe"`
	SharpeError    Number `json:"sharpe_error"`
	AnnualTurnover Number `json:"annual_turnover"`
	AnnualCosts    Number `json:"annual_costs"`
	RowsPerYear    Number `json:"rows_per_year"`
}

func newPerformance(r *backtest.Result) performance {
	type n = Number
	m := r.Metrics
	return performance{
		Rows: len(r.Values), Values: r.Values, FinalValue: n(m.FinalValue), Costs: n(m.Costs), MeanTurnover: n(m.MeanTurnover),
		MaxDrawdown: n(m.MaxDrawdown), Return: n(m.Return), Volatility: n(m.Volatility), Sharpe: n(m.Sharpe), SharpeError: n(m.SharpeError),
		AnnualTurnover: n(m.AnnualTurnover), AnnualCosts: n(m.AnnualCosts), RowsPerYear: n(m.RowsPerYear),
	}
}

type runObject struct {
	Settings string `json:"settings"`
	performance
	Solves       int           `json:"solves"`
	Events       []eventObject `json:"events"`
	EqualWeights performance   `json:"equal_weights"`
}

type eventObject struct {
	Kind   string `json:"kind"`
	Date   string `json:"date"`
	Asset  string `json:"asset,omitempty"`
	Amount Number `json:"amount,omitempty"`
}

var eventNames = map[backtest.EventKind]string{backtest.Admitted: "admitted", backtest.Sold: "sold", backtest.Yielded: "yielded"}

type gridRunObject struct {
	Status  string            `json:"status"`
	Message string            `json:"message,omitempty"`
	Varied  map[string]string `json:"varied"`
	*runObject
}

type backtestObject struct {
	Summary
	Assets   []string              `json:"assets"`
	Excluded []portfolio.Exclusion `json:"excluded"`
	Dates    []string              `json:"dates"`
	*runObject
	Runs []gridRunObject `json:"runs,omitempty"`
}

// Object implements [Job].
func (j *Backtest) Object(sum Summary) any {
	o := backtestObject{Summary: sum, Assets: j.sim.History.Assets, Excluded: append([]portfolio.Exclusion{}, j.excluded...), Dates: j.Days()}
	if len(j.Runs) == 1 {
		o.runObject = j.runObject(j.Runs[0])
		return o
	}
	for _, r := range j.Runs {
		run := gridRunObject{Status: r.Status(), Varied: map[string]string{}, runObject: j.runObject(r)}
		if r.Result.Err != nil {
			run.Message = Message(r.Result.Err)
		}
		for _, f := range r.Label {
			run.Varied[strings.ReplaceAll(f.Name, "-", "_")] = f.Value
		}
		o.Runs = append(o.Runs, run)
	}
	return o
}

func (j *Backtest) runObject(r *BacktestRun) *runObject {
	o := &runObject{
		Settings: j.withCommon(r.settings(j.given.has)).String(), performance: newPerformance(r.Result), Solves: r.Result.Work.Solves,
		Events: []eventObject{}, EqualWeights: newPerformance(r.Benchmark.Result),
	}
	for _, e := range r.Result.Events {
		o.Events = append(o.Events, eventObject{eventNames[e.Kind], phrase.Day(e.Date), e.Asset, Number(e.Amount)})
	}
	return o
}

// Days returns the dates of the longest run.
func (j *Backtest) Days() []string {
	days := []string{}
	longest := slices.MaxFunc(j.Runs, func(a, b *BacktestRun) int { return len(a.Result.Dates) - len(b.Result.Dates) })
	for _, date := range longest.Result.Dates {
		days = append(days, phrase.Day(date))
	}
	return days
}
