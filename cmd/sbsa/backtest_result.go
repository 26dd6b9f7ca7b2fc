package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/portfolio"
)

// tellOfEvents gives one notice for each kind of event. Equal weights hold every
// asset that they can, so a benchmark has all the market's events.
func (j *backtestJob) tellOfEvents(s *invocation) {
	b := slices.MinFunc(j.benchmarks, func(a, b *backtestRun) int { return cmp.Compare(a.strategy.Window, b.strategy.Window) })
	byKind := map[backtest.EventKind][]string{}
	for _, e := range b.result.Events {
		byKind[e.Kind] = append(byKind[e.Kind], fmt.Sprintf("%s (%s)", e.Asset, report.Day(e.Date)))
	}
	if late := byKind[backtest.Admitted]; late != nil {
		s.note("traded only once they had %s of history with no gap: %s", counted(b.strategy.Window, "month"), listed(late))
	}
	if sold := byKind[backtest.Sold]; sold != nil {
		s.note("delisted or missing a return, so any holding was sold at its last price: %s", listed(sold))
	}
	if never := j.neverTradable(b); never != nil {
		s.warn("never traded, for want of %s of history with no gap: %s", counted(b.strategy.Window, "month"), listed(never))
	}

	yielded := slices.DeleteFunc(slices.Clone(j.runs), func(r *backtestRun) bool { return len(r.yields()) == 0 })
	if len(yielded) == 0 {
		return
	}
	yields, where := yielded[0].yields(), ""
	if len(j.runs) > 1 {
		where = fmt.Sprintf("in %d of the runs, such as that with %v, ", len(yielded), yielded[0].label)
	}
	most := slices.MaxFunc(yields, func(a, b backtest.Event) int { return cmp.Compare(a.Amount, b.Amount) })
	text := fmt.Sprintf("to %.4g%% on %s", 100*yields[0].Amount, report.Day(yields[0].Date))
	if most != yields[0] {
		text = fmt.Sprintf("first %s, and most to %.4g%% on %s", text, 100*most.Amount, report.Day(most.Date))
	} else if len(yields) > 1 {
		text = "first and most " + text
	}
	s.warn("%sthe limits conflicted on %s, so the turnover limit yielded by the least amount: %s", where, counted(len(yields), "date"), text)
}

func (r *backtestRun) yields() []backtest.Event {
	return slices.DeleteFunc(slices.Clone(r.result.Events), func(e backtest.Event) bool { return e.Kind != backtest.Yielded })
}

// neverTradable returns the assets that have returns in a benchmark's span, but that it could never hold.
func (j *backtestJob) neverTradable(b *backtestRun) (never []string) {
	h, start, admitted := j.sim.History, monthOf(j.sim.Start), map[string]bool{}
	for _, e := range b.result.Events {
		admitted[e.Asset] = admitted[e.Asset] || e.Kind == backtest.Admitted
	}
	window, traded := h.Returns[rowAt(h, start-b.strategy.Window):rowAt(h, start)], h.Returns[rowAt(h, start):][:len(b.result.Dates)]
	for i, name := range h.Assets {
		present := func(row []float64) bool { return row[i] == row[i] }
		if !admitted[name] && slices.ContainsFunc(traded, present) && slices.ContainsFunc(window, func(row []float64) bool { return !present(row) }) {
			never = append(never, name)
		}
	}
	return never
}

// performance holds the JSON keys of one run.
type performance struct {
	Rows           int           `json:"rows"`
	Values         output.Vector `json:"values"`
	FinalValue     output.Number `json:"final_value"`
	Costs          output.Number `json:"costs"`
	MeanTurnover   output.Number `json:"mean_turnover"`
	MaxDrawdown    output.Number `json:"max_drawdown"`
	Return         output.Number `json:"annual_return"`
	Volatility     output.Number `json:"volatility"`
	Sharpe         output.Number `json:"sharpe"`
	SharpeError    output.Number `json:"sharpe_error"`
	AnnualTurnover output.Number `json:"annual_turnover"`
	AnnualCosts    output.Number `json:"annual_costs"`
	RowsPerYear    output.Number `json:"rows_per_year"`
}

func newPerformance(r *backtest.Result) performance {
	type n = output.Number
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
	Kind   string        `json:"kind"`
	Date   string        `json:"date"`
	Asset  string        `json:"asset,omitempty"`
	Amount output.Number `json:"amount,omitempty"`
}

var eventNames = map[backtest.EventKind]string{backtest.Admitted: "admitted", backtest.Sold: "sold", backtest.Yielded: "yielded"}

type gridRunObject struct {
	Status  string            `json:"status"`
	Message string            `json:"message,omitempty"`
	Varied  map[string]string `json:"varied"`
	*runObject
}

type backtestObject struct {
	summary
	Assets   []string              `json:"assets"`
	Excluded []portfolio.Exclusion `json:"excluded"`
	Dates    []string              `json:"dates"`
	*runObject
	Runs []gridRunObject `json:"runs,omitempty"`
}

func (j *backtestJob) object(sum summary) any {
	o := backtestObject{summary: sum, Assets: j.sim.History.Assets, Excluded: append([]portfolio.Exclusion{}, j.excluded...), Dates: j.days()}
	if len(j.runs) == 1 {
		o.runObject = j.runObject(j.runs[0])
		return o
	}
	for _, r := range j.runs {
		run := gridRunObject{Status: runStatus(r.result.Err), Varied: map[string]string{}, runObject: j.runObject(r)}
		if r.result.Err != nil {
			run.Message = message(r.result.Err)
		}
		for _, f := range r.label {
			run.Varied[strings.ReplaceAll(strings.TrimPrefix(f.Name, "--"), "-", "_")] = f.Value
		}
		o.Runs = append(o.Runs, run)
	}
	return o
}

func (j *backtestJob) runObject(r *backtestRun) *runObject {
	o := &runObject{
		Settings: j.withCommon(r.flags(j.given)).String(), performance: newPerformance(r.result), Solves: r.result.Work.Solves,
		Events: []eventObject{}, EqualWeights: newPerformance(r.benchmark.result),
	}
	for _, e := range r.result.Events {
		o.Events = append(o.Events, eventObject{eventNames[e.Kind], report.Day(e.Date), e.Asset, output.Number(e.Amount)})
	}
	return o
}

// days returns the dates of the longest run.
func (j *backtestJob) days() []string {
	days := []string{}
	for _, date := range j.view(report.Run{}).Dates() {
		days = append(days, report.Day(date))
	}
	return days
}

// save writes the value, cash and weights of a single run, or the value of each run of a grid, which stays put once that has ended.
func (j *backtestJob) save(w io.Writer) error {
	days, row := j.days(), []float64(nil)
	if r := j.runs[0].result; len(j.runs) == 1 {
		return output.CSV(w, append([]string{"date", "value", "cash"}, j.sim.History.Assets...), len(days), func(t int) (string, []float64) {
			row = append(append(row[:0], r.Values[t], 1-floats.SumCompensated(r.Weights[t])), r.Weights[t]...)
			return days[t], row
		})
	}
	header := []string{"date"}
	for _, r := range j.runs {
		header = append(header, strings.ReplaceAll(r.label.String(), "--", ""))
	}
	return output.CSV(w, header, len(days), func(t int) (string, []float64) {
		row = row[:0]
		for _, r := range j.runs {
			value := r.result.Metrics.FinalValue
			if t < len(r.result.Values) {
				value = r.result.Values[t]
			}
			row = append(row, value)
		}
		return days[t], row
	})
}

func (j *backtestJob) page(run report.Run) page { return j.view(run) }

var policyTitles = map[string]string{horizonPolicy: "Policy", paperPolicy: "Paper’s plan", equalPolicy: "Policy", holdPolicy: "Buy and hold"}

// view returns the runs as the report and the text both show them.
func (j *backtestJob) view(run report.Run) *report.Backtest {
	v := &report.Backtest{Run: run, Assets: j.sim.History.Assets, Frequency: j.frequency, Name: policyTitles[j.runs[0].policy]}
	v.CashEarns, v.Forecasts = j.cash != "", j.forecast != ""
	trials := func(runs []*backtestRun) (list []report.Trial) {
		for _, r := range runs {
			list = append(list, report.Trial{Label: r.label, Status: runStatus(r.result.Err), Result: r.result, Benchmark: slices.Index(j.benchmarks, r.benchmark)})
		}
		return list
	}
	v.Runs, v.Benchmarks = trials(j.runs), trials(j.benchmarks)
	return v
}

func (j *backtestJob) text(t *output.Text) {
	v := j.view(report.Run{})
	t.Heading("Backtest of %s", v.Span())
	if len(j.runs) > 1 {
		grid := v.GridTable()
		if grid.Marked > 0 {
			grid.Rows[grid.Marked] = append(grid.Rows[grid.Marked], "<- best")
		}
		t.Table("l", grid.Rows)
	} else {
		t.Table("l", v.MetricsTable().Rows)
	}
	t.Line("%s", v.Verdict())
	if len(j.runs) == 1 {
		t.Line("%s", v.LastWeights())
	}
}
