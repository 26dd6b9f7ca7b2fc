package job

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// A Backtest is a market, and the runs through it.
type Backtest struct {
	Runs, Benchmarks []*BacktestRun
	Frequency        string // of the returns

	opts     BacktestOptions
	given    Settings
	sim      backtest.Simulation
	excluded []portfolio.Exclusion
	err      error // why the job as a whole ended early
}

// A BacktestRun is one combination of the options.
type BacktestRun struct {
	Label     Settings     // what sets it apart in the grid
	Benchmark *BacktestRun // equal weights, on the same terms
	Result    *backtest.Result

	trading
	strategy backtest.Strategy
}

// NewBacktest settles the dates, and makes a strategy of each combination of the options.
func NewBacktest(env *Env, o BacktestOptions, m Market) (*Backtest, error) {
	if err := cmp.Or(o.Check(env), (*estimate.History)(&m.History).Check()); err != nil {
		return nil, err
	}
	j := &Backtest{opts: o, given: o.given()}
	if err := j.selectAssets(m.History); err != nil {
		return nil, err
	}
	data := newCoverage(j.sim.History, nil)
	if err := j.listRuns(data); err != nil {
		return nil, err
	}
	if err := env.admit(j.size(data)); err != nil {
		return nil, err
	}
	longest := slices.MaxFunc(j.Runs, func(a, b *BacktestRun) int { return a.window - b.window }).window
	if err := m.use(env, append(slices.Clip(j.sim.History.Assets), o.Cash), months(j.sim.Start.AddDate(0, -longest, 0), j.sim.End)); err != nil {
		return nil, err
	}
	j.Frequency = data.frequency()
	j.tellOfChoices(env, data)
	return j, j.buildStrategies(env)
}

// Assets returns those that may be traded.
func (j *Backtest) Assets() []string { return j.sim.History.Assets }

// selectAssets gives the simulation the columns that are not dropped, and the return on cash.
func (j *Backtest) selectAssets(h portfolio.History) error {
	for _, name := range j.opts.Drop {
		if !slices.Contains(h.Assets, name) {
			return fmt.Errorf("cannot drop %q: there is no such asset; the data have %s", name, phrase.Listed(h.Assets))
		}
	}
	if j.opts.Cash != "" && !slices.Contains(h.Assets, j.opts.Cash) {
		return fmt.Errorf("--cash %s: there is no such column; the data have %s", j.opts.Cash, phrase.Listed(h.Assets))
	}
	var kept []int
	for i, name := range h.Assets {
		switch {
		case name == j.opts.Cash:
			j.excluded = append(j.excluded, portfolio.Exclusion{Asset: name, Reason: "the return on cash"})
			for _, row := range h.Returns {
				j.sim.Cash = append(j.sim.Cash, row[i])
			}
		case slices.Contains(j.opts.Drop, name):
			j.excluded = append(j.excluded, portfolio.Exclusion{Asset: name, Reason: "dropped on request"})
		default:
			kept = append(kept, i)
		}
	}
	if kept == nil {
		return fmt.Errorf("no asset is left of %s", phrase.Listed(h.Assets))
	}
	if j.sim.History = h; j.excluded != nil {
		j.sim.History.Assets, j.sim.History.Returns = picked(h.Assets, kept), make([][]float64, len(h.Returns))
		for t, row := range h.Returns {
			j.sim.History.Returns[t] = picked(row, kept)
		}
	}
	return nil
}

func picked[T any](all []T, places []int) []T {
	some := make([]T, len(places))
	for k, i := range places {
		some[k] = all[i]
	}
	return some
}

// listRuns makes a run of each combination of the options, and settles the dates, which they all share.
func (j *Backtest) listRuns(data coverage) error {
	room, longest := (data.end-data.first)/2, 0
	if !j.opts.Start.IsZero() {
		room = monthOf(j.opts.Start) - data.first
	}
	var runs []*BacktestRun
	combinations, err := j.opts.combinations()
	for _, t := range combinations {
		r := &BacktestRun{trading: t}
		r.complete(j.given.has, data, room)
		runs, longest = append(runs, r), max(longest, r.window)
	}
	if j.sim.Start, j.sim.End = j.opts.Start, j.opts.End; j.opts.Start.IsZero() {
		j.sim.Start = firstDay(data.first + longest)
	}
	if j.opts.End.IsZero() {
		j.sim.End = firstDay(data.end - 1)
	}
	seen := map[string]bool{}
	for _, r := range runs {
		if r.Policy == PaperPolicy {
			r.completeTau(j.given.has, j.sim.History, monthOf(j.sim.Start))
		}
		// A list of what one policy ignores would repeat its run.
		if r.Label = r.settings(j.given.has).only(j.varies); !seen[r.Label.String()] {
			j.Runs, seen[r.Label.String()] = append(j.Runs, r), true
		}
	}
	return err
}

// size describes the job, and estimates the float64s that it needs: for each run a
// window, its covariance and the plan's factors, and for a single one its weights.
func (j *Backtest) size(data coverage) (string, float64) {
	n, rows := float64(data.assets), float64(len(j.sim.History.Dates))
	need := rows * n
	for _, r := range j.Runs {
		rank := min(n, data.rows(r.window))
		if r.estimator.Factors > 0 {
			rank = min(rank, float64(r.estimator.Factors))
		}
		need += 4*rows + n*min(rows, data.rows(r.window)) + float64(r.horizon+1)*n*(2*rank+60)
	}
	return fmt.Sprintf("%s of %s", phrase.Tallied(len(j.Runs), "run"), phrase.Tallied(data.assets, "asset")), need
}

// cashNames are those under which tables have the return on cash. RF is also a bank's ticker, so they only prompt a note.
var cashNames = []string{"cash", "rf", "riskfree", "risk_free", "risk-free", "tbill", "t-bill", "usdollar"}

func (j *Backtest) tellOfChoices(env *Env, data coverage) {
	var told []string
	for _, r := range j.Runs {
		chosen := slices.Concat(j.dates(), r.settings(j.given.has)).only(func(name string) bool { return !j.given.has(name) && name != "end" })
		if len(chosen) > 0 && !slices.Contains(told, r.Policy) {
			if told = append(told, r.Policy); j.varies("policy") {
				env.note("chosen for --policy %s: %v", r.Policy, chosen)
			} else {
				env.note("chosen: %v", chosen)
			}
		}
	}
	assets := j.sim.History.Assets
	if i := slices.IndexFunc(assets, func(name string) bool { return slices.Contains(cashNames, strings.ToLower(name)) }); i >= 0 && j.opts.Cash == "" {
		env.note("%s is traded as an asset; if it is the return on cash, give --cash %[1]s", assets[i])
	}
	if last := firstDay(data.end - 1); j.sim.End.After(last) {
		env.warn("the data end in %s, before --end %s", last.Format(MonthLayout), j.sim.End.Format(MonthLayout))
	}
	for _, r := range j.Runs {
		start := monthOf(j.sim.Start)
		rows := rowAt(j.sim.History, start) - rowAt(j.sim.History, start-r.window)
		switch {
		case !applies("shrink", r.Policy) || rows < 2: // the simulation refuses that
			continue
		case rows < fewRows:
			env.warn("there is little history: the first estimates rest on only %d returns", rows)
		case rows < data.assets && r.estimator == backtest.Estimator{}:
			env.warn("a window has fewer rows (%d) than assets (%d), so some portfolios look riskless; "+
				"consider --shrink, --factors or a longer --window", rows, data.assets)
		default:
			continue
		}
		return
	}
}
