package job

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

func (j *Backtest) universe() Universe {
	return Universe{Assets: j.sim.History.Assets, excluded: j.excluded}
}

// buildStrategies reads the other tables, and turns each run's settings into a strategy.
func (j *Backtest) buildStrategies(env *Env) (err error) {
	var initial []float64
	if j.opts.Initial != nil && !j.opts.Initial.equal() {
		if initial, err = j.readInitial(env); err != nil {
			return err
		}
	}
	var forecast func(*backtest.State, int, []float64) error
	if j.opts.Forecast != nil {
		if forecast, err = j.readForecast(); err != nil {
			return err
		}
	}
	// The tables are read once, with NaN in the place of each limit that the grid varies.
	open := j.Runs[0].limits
	for k, name := range limitNames {
		if j.varies(name) {
			open.value[k] = math.NaN()
		}
	}
	m, err := open.read(env, j.universe(), MinWeight, MaxWeight)
	if err != nil {
		return err
	}
	settings, perYear := env.searchSettings(), rowsPerYear(j.sim.History, monthOf(j.sim.Start))
	// A grid keeps the cores busy with its runs, and a single run with its solves.
	if j.sim.Threads = 1; len(j.Runs) > 1 {
		j.sim.Threads, settings.Threads = env.Threads, 1
	}
	for _, r := range j.Runs {
		r.strategy = backtest.Strategy{
			Every: r.every, Window: r.window, Initial: initial, InitialEqual: j.opts.Initial.equal(),
			Costs: backtest.Costs{Linear: []float64{r.cost}, Impact: []float64{r.impact}, Short: []float64{r.shortCost / perYear}},
		}
		r.Benchmark = j.benchmarkOf(r)
		r.strategy.Policy, r.strategy.KeepWeights = r.newPolicy(r.limits.fill(m.Limits), forecast, settings), len(j.Runs) == 1
	}
	return nil
}

func (r *BacktestRun) newPolicy(l portfolio.Limits, forecast func(*backtest.State, int, []float64) error, s *bregman.Settings) backtest.Policy {
	switch r.Policy {
	case EqualPolicy:
		return backtest.EqualWeights{}
	case HoldPolicy:
		return backtest.BuyAndHold{}
	case PaperPolicy:
		return backtest.PaperPlan{Periods: r.horizon, Tau1: r.tau1, Tau2: r.tau2, LongOnly: r.longOnly, Limits: l, Estimator: r.estimator, Settings: s}
	}
	p := &backtest.RecedingHorizon{Estimator: r.estimator, Forecast: forecast, Settings: s, Model: backtest.Model{
		Horizon: r.horizon, RiskAversion: r.riskAversion, Costs: r.strategy.Costs,
		MinCash: r.minCash, MaxCash: r.maxCash, LongOnly: r.longOnly, Limits: l,
	}}
	for h := range r.horizon {
		p.Decay = append(p.Decay, math.Pow(r.decay, float64(h)))
	}
	return p
}

// benchmarkOf returns the run of equal weights on r's terms, which other runs may share.
func (j *Backtest) benchmarkOf(r *BacktestRun) *BacktestRun {
	b := &BacktestRun{strategy: r.strategy, Label: r.Label.only(func(name string) bool {
		return slices.Contains([]string{"every", "window", "cost", "impact"}, name)
	})}
	if k := slices.IndexFunc(j.Benchmarks, func(other *BacktestRun) bool { return slices.Equal(other.Label, b.Label) }); k >= 0 {
		return j.Benchmarks[k]
	}
	b.strategy.Policy, j.Benchmarks = backtest.EqualWeights{}, append(j.Benchmarks, b)
	return b
}

// readInitial reads the weights at the start. Holdings that add up to more than 1 are money or percent.
func (j *Backtest) readInitial(env *Env) ([]float64, error) {
	names, values, err := j.opts.Initial.read()
	if err != nil {
		return nil, err
	}
	source, u := j.opts.Initial.Name, j.universe()
	isCash := func(name string) bool {
		return name == j.opts.Cash || strings.EqualFold(name, "cash") && !slices.Contains(u.Assets, name)
	}
	if k := slices.IndexFunc(names, isCash); k >= 0 {
		u.excluded = append(slices.Clip(u.excluded), portfolio.Exclusion{Asset: names[k]})
	}
	columns, err := u.places(source, names)
	if err != nil {
		return nil, err
	}
	const rounding = 0.005 // of weights that were typed
	total := floats.SumCompensated(values)
	switch {
	case total > 1+rounding || total > 0 && slices.ContainsFunc(names, isCash):
		floats.Scale(1/total, values)
		env.note("%s: each holding is taken as a share of their sum, %s", source, phrase.Number(total))
	case floats.Norm(values, math.Inf(1)) > LargestWeight:
		return nil, fmt.Errorf("%s: the holdings add up to %s; give them as fractions of the value, or add a row for cash", source, phrase.Number(total))
	case total < 1-rounding:
		env.note("%s: the weights add up to %s, and the rest is cash", source, phrase.Number(total))
	}
	weights := make([]float64, len(u.Assets))
	for k, i := range columns {
		if i >= 0 {
			weights[i] = values[k]
		} else if values[k] != 0 && !isCash(names[k]) {
			env.warn("%s is dropped, so its initial weight of %s is taken as cash", names[k], phrase.Number(values[k]))
		}
	}
	return weights, nil
}

// missingForecastError is bad input that shows only on the date that needs it.
type missingForecastError string

func (e missingForecastError) Error() string { return string(e) }
func (missingForecastError) Unwrap() error   { return bregman.ErrInput }

// readForecast returns the policy's view of the forecasts, by date and name.
func (j *Backtest) readForecast() (func(*backtest.State, int, []float64) error, error) {
	f, err := j.opts.Forecast.Read()
	if err != nil {
		return nil, err
	}
	if err := (*estimate.History)(&f.History).Check(); err != nil {
		return nil, fmt.Errorf("%s: %w", j.opts.Forecast.Name, err)
	}
	if _, err := f.check(j.sim.History.Assets, months(j.sim.Start, j.sim.End)); err != nil {
		return nil, err
	}
	find, assets := Universe{Assets: f.Assets}.Finder(), j.sim.History.Assets
	columns := make([]int, len(assets))
	for i, name := range assets {
		var ok bool
		if columns[i], ok = find(name); !ok {
			columns[i] = -1
		}
	}
	return func(now *backtest.State, _ int, returns []float64) error {
		t, dated := slices.BinarySearchFunc(f.Dates, now.Date, time.Time.Compare)
		for i, column := range columns {
			var why string
			switch {
			case !now.Tradable[i]:
				continue
			case column < 0:
				why = "it has no such asset, only " + phrase.Listed(f.Assets)
			case !dated:
				why = "it has no such date, and one near it is " + f.Dates[max(t-1, 0)].Format(time.DateOnly)
			case math.IsNaN(f.Returns[t][column]):
				why = "its cell is empty"
			default:
				returns[i] = f.Returns[t][column]
				continue
			}
			return missingForecastError(fmt.Sprintf("%s: there is no forecast for %s on %s: %s",
				j.opts.Forecast.Name, assets[i], now.Date.Format(time.DateOnly), why))
		}
		return nil
	}, nil
}
