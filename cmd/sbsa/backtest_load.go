package main

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/portfolio"
)

func (c *backtestCommand) load(s *invocation) (job, error) {
	s.reader.Cash = c.cash
	m, err := s.loadMarket(c.demo, slices.DeleteFunc(slices.Clone(c.drop), func(name string) bool { return name == c.cash }))
	if err != nil {
		return nil, err
	}
	c.drop = m.drop
	j := &backtestJob{backtestCommand: c, given: s.given}
	if err := j.selectAssets(m.History); err != nil {
		return nil, err
	}
	data := newCoverage(j.sim.History, nil)
	if err := j.listRuns(data); err != nil {
		return nil, err
	}
	if err := s.admit(j.size(data)); err != nil {
		return nil, err
	}
	longest := slices.MaxFunc(j.runs, func(a, b *backtestRun) int { return a.window - b.window }).window
	if err := m.use(s, append(slices.Clip(j.sim.History.Assets), c.cash), months(j.sim.Start.AddDate(0, -longest, 0), j.sim.End)); err != nil {
		return nil, err
	}
	j.frequency = data.frequency()
	j.tellOfChoices(s, data)
	return j, j.buildStrategies(s)
}

// rowAt returns the first row dated in a month or later.
func rowAt(h portfolio.History, month int) int {
	return sort.Search(len(h.Dates), func(t int) bool { return monthOf(h.Dates[t]) >= month })
}

// selectAssets gives the simulation the columns that are not dropped, and the return on cash.
func (j *backtestJob) selectAssets(h portfolio.History) error {
	for _, name := range j.drop {
		if !slices.Contains(h.Assets, name) {
			return fmt.Errorf("cannot drop %q: there is no such asset; the data have %s", name, listed(h.Assets))
		}
	}
	if j.cash != "" && !slices.Contains(h.Assets, j.cash) {
		return fmt.Errorf("--cash %s: there is no such column; the data have %s", j.cash, listed(h.Assets))
	}
	var kept []int
	for i, name := range h.Assets {
		switch {
		case name == j.cash:
			j.excluded = append(j.excluded, portfolio.Exclusion{Asset: name, Reason: "the return on cash"})
			for _, row := range h.Returns {
				j.sim.Cash = append(j.sim.Cash, row[i])
			}
		case slices.Contains(j.drop, name):
			j.excluded = append(j.excluded, portfolio.Exclusion{Asset: name, Reason: "dropped on request"})
		default:
			kept = append(kept, i)
		}
	}
	if kept == nil {
		return fmt.Errorf("no asset is left of %s", listed(h.Assets))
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

// listRuns makes a run of each combination of the flags, and settles the dates, which they all share.
func (j *backtestJob) listRuns(data coverage) error {
	room, longest := (data.end-data.first)/2, 0
	if !j.start.IsZero() {
		room = monthOf(j.start) - data.first
	}
	var runs []*backtestRun
	err := j.grid.each(func() error {
		r := &backtestRun{tradingFlags: j.tradingFlags}
		r.complete(j.given, data, room)
		runs, longest = append(runs, r), max(longest, r.window)
		return nil
	})
	if j.sim.Start, j.sim.End = j.start, j.end; j.start.IsZero() {
		j.sim.Start = firstDay(data.first + longest)
	}
	if j.end.IsZero() {
		j.sim.End = firstDay(data.end - 1)
	}
	seen := map[string]bool{}
	for _, r := range runs {
		if r.policy == paperPolicy {
			r.completeTau(j.given, j.sim.History, monthOf(j.sim.Start))
		}
		// A list of what one policy ignores would repeat its run.
		if r.label = r.flags(j.given).only(j.grid.varies); !seen[r.label.String()] {
			j.runs, seen[r.label.String()] = append(j.runs, r), true
		}
	}
	return err
}

// size describes the job, and estimates the float64s that it needs: for each run a
// window, its covariance and the plan's factors, and for a single one its weights.
func (j *backtestJob) size(data coverage) (string, float64) {
	n, rows := float64(data.assets), float64(len(j.sim.History.Dates))
	need := rows * n
	for _, r := range j.runs {
		rank := min(n, data.rows(r.window))
		if r.estimator.Factors > 0 {
			rank = min(rank, float64(r.estimator.Factors))
		}
		need += 4*rows + n*min(rows, data.rows(r.window)) + float64(r.horizon+1)*n*(2*rank+60)
	}
	return fmt.Sprintf("%s of %s", counted(len(j.runs), "run"), counted(data.assets, "asset")), need
}

// cashNames are those under which tables have the return on cash. RF is also a bank's ticker, so they only prompt a note.
var cashNames = []string{"cash", "rf", "riskfree", "risk_free", "risk-free", "tbill", "t-bill", "usdollar"}

func (j *backtestJob) tellOfChoices(s *invocation, data coverage) {
	var told []string
	for _, r := range j.runs {
		chosen := slices.Concat(j.dates(), r.flags(j.given)).only(func(flag string) bool { return !j.given(flag) && flag != "end" })
		if len(chosen) > 0 && !slices.Contains(told, r.policy) {
			if told = append(told, r.policy); j.grid.varies("policy") {
				s.note("chosen for --policy %s: %v", r.policy, chosen)
			} else {
				s.note("chosen: %v", chosen)
			}
		}
	}
	assets := j.sim.History.Assets
	if i := slices.IndexFunc(assets, func(name string) bool { return slices.Contains(cashNames, strings.ToLower(name)) }); i >= 0 && j.cash == "" {
		s.note("%s is traded as an asset; if it is the return on cash, give --cash %[1]s", assets[i])
	}
	if last := firstDay(data.end - 1); j.sim.End.After(last) {
		s.warn("the data end in %s, before --end %s", last.Format(monthLayout), j.sim.End.Format(monthLayout))
	}
	for _, r := range j.runs {
		start := monthOf(j.sim.Start)
		rows := rowAt(j.sim.History, start) - rowAt(j.sim.History, start-r.window)
		switch {
		case !applies("shrink", r.policy) || rows < 2: // the simulation refuses that
			continue
		case rows < fewRows:
			s.warn("there is little history: the first estimates rest on only %d returns", rows)
		case rows < data.assets && r.estimator == backtest.Estimator{}:
			s.warn("a window has fewer rows (%d) than assets (%d), so some portfolios look riskless; "+
				"consider --shrink, --factors or a longer --window", rows, data.assets)
		default:
			continue
		}
		return
	}
}

// readInitial reads the weights at the start. Holdings that add up to more than 1 are money or percent.
func (j *backtestJob) readInitial(s *invocation) ([]float64, error) {
	var list *table.List
	err := readSideTable(s, j.initial, func(t *table.Table) (err error) {
		list, err = t.List("")
		return err
	})
	if err != nil {
		return nil, err
	}
	path, u := displayName(j.initial), j.universe()
	s.relay(path+": ", list.Account)
	isCash := func(name string) bool {
		return name == j.cash || strings.EqualFold(name, "cash") && !slices.Contains(u.assets, name)
	}
	if k := slices.IndexFunc(list.Names, isCash); k >= 0 {
		u.excluded = append(slices.Clip(u.excluded), portfolio.Exclusion{Asset: list.Names[k]})
	}
	columns, err := u.places(j.initial, list.Names)
	if err != nil {
		return nil, err
	}
	const rounding = 0.005 // of weights that were typed
	total := floats.SumCompensated(list.Values)
	switch {
	case total > 1+rounding || total > 0 && slices.ContainsFunc(list.Names, isCash):
		floats.Scale(1/total, list.Values)
		s.note("%s: each holding is taken as a share of their sum, %s", path, number(total))
	case floats.Norm(list.Values, math.Inf(1)) > weight.most:
		return nil, fmt.Errorf("%s: the holdings add up to %s; give them as fractions of the value, or add a row for cash", path, number(total))
	case total < 1-rounding:
		s.note("%s: the weights add up to %s, and the rest is cash", path, number(total))
	}
	weights := make([]float64, len(u.assets))
	for k, i := range columns {
		if i >= 0 {
			weights[i] = list.Values[k]
		} else if list.Values[k] != 0 && !isCash(list.Names[k]) {
			s.warn("%s is dropped, so its initial weight of %s is taken as cash", list.Names[k], number(list.Values[k]))
		}
	}
	return weights, nil
}

// readForecast returns the policy's view of the file of --forecast, by date and name.
func (j *backtestJob) readForecast(s *invocation) (func(*backtest.State, int, []float64) error, error) {
	f, err := s.readForecasts(j.forecast, j.drop)
	if err != nil {
		return nil, err
	}
	if _, err := f.read.Check(j.sim.History.Assets, months(j.sim.Start, j.sim.End)); err != nil {
		return nil, err
	}
	find, assets := universe{assets: f.Assets}.finder(), j.sim.History.Assets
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
				why = "it has no such asset, only " + listed(f.Assets)
			case !dated:
				why = "it has no such date, and one near it is " + f.Dates[max(t-1, 0)].Format(time.DateOnly)
			case math.IsNaN(f.Returns[t][column]):
				why = "its cell is empty"
			default:
				returns[i] = f.Returns[t][column]
				continue
			}
			return missingForecastError(fmt.Sprintf("%s: there is no forecast for %s on %s: %s",
				displayName(j.forecast), assets[i], now.Date.Format(time.DateOnly), why))
		}
		return nil
	}, nil
}
