package main

import (
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
)

// A backtestTask shows the runs of a backtest.
type backtestTask struct {
	*job.Backtest
	opts *job.BacktestOptions
}

// save writes the value, cash and weights of a single run, or the value of each run of a grid, which stays put once that has ended.
func (j *backtestTask) save(w io.Writer) error {
	days, row := j.Days(), []float64(nil)
	if r := j.Runs[0].Result; len(j.Runs) == 1 {
		return output.CSV(w, append([]string{"date", "value", "cash"}, j.Assets()...), len(days), func(t int) (string, []float64) {
			row = append(append(row[:0], r.Values[t], 1-floats.SumCompensated(r.Weights[t])), r.Weights[t]...)
			return days[t], row
		})
	}
	header := []string{"date"}
	for _, r := range j.Runs {
		header = append(header, strings.ReplaceAll(r.Label.String(), "--", ""))
	}
	return output.CSV(w, header, len(days), func(t int) (string, []float64) {
		row = row[:0]
		for _, r := range j.Runs {
			value := r.Result.Metrics.FinalValue
			if t < len(r.Result.Values) {
				value = r.Result.Values[t]
			}
			row = append(row, value)
		}
		return days[t], row
	})
}

func (j *backtestTask) page(run report.Run) page { return j.view(run) }

var policyTitles = map[string]string{job.HorizonPolicy: "Policy", job.PaperPolicy: "Paper’s plan", job.EqualPolicy: "Policy", job.HoldPolicy: "Buy and hold"}

// view returns the runs as the report and the text both show them.
func (j *backtestTask) view(run report.Run) *report.Backtest {
	v := &report.Backtest{Run: run, Assets: j.Assets(), Frequency: j.Frequency, Name: policyTitles[j.Runs[0].Policy]}
	v.CashEarns, v.Forecasts = j.opts.Cash != "", j.opts.Forecast != nil
	trials := func(runs []*job.BacktestRun) (list []report.Trial) {
		for _, r := range runs {
			list = append(list, report.Trial{Label: facts(r.Label), Status: r.Status(), Result: r.Result, Benchmark: slices.Index(j.Benchmarks, r.Benchmark)})
		}
		return list
	}
	v.Runs, v.Benchmarks = trials(j.Runs), trials(j.Benchmarks)
	return v
}

func (j *backtestTask) text(t *output.Text) {
	v := j.view(report.Run{})
	t.Heading("Backtest of %s", v.Span())
	if len(j.Runs) > 1 {
		grid := v.GridTable()
		if grid.Marked > 0 {
			grid.Rows[grid.Marked] = append(grid.Rows[grid.Marked], "<- best")
		}
		t.Table("l", grid.Rows)
	} else {
		t.Table("l", v.MetricsTable().Rows)
	}
	t.Line("%s", v.Verdict())
	if len(j.Runs) == 1 {
		t.Line("%s", v.LastWeights())
	}
}
