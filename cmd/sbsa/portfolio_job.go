package main

import (
	"context"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/portfolio"
)

// A portfolioJob is the command with every setting filled in.
type portfolioJob struct {
	portfolioCommand
	estimates *portfolio.Estimates
	model     portfolio.Model
	frequency string // of the returns
	ahead     bool   // the plan starts after the data end

	equal, plan *portfolio.Plan
	tuning      *portfolio.Tuning
}

func (j *portfolioJob) solve(ctx context.Context, s *invocation) (_ *bregman.Result, err error) {
	if j.tune {
		if err := j.chooseTau(ctx, s); err != nil {
			return nil, err
		}
	}
	// Risk grows as the square of the wealth. With τ in proportion, the plan is the same in any currency.
	j.model.Tau1, j.model.Tau2 = j.tau1*j.model.Wealth, j.tau2*j.model.Wealth
	if j.plan, err = portfolio.Solve(ctx, j.model, s.solveSettings()); j.plan == nil {
		return nil, err
	}
	if err == nil {
		j.tellOfDip(s)
	}
	return j.plan.Result, err
}

// chooseTau runs the grid. The choice is then solved afresh, to give just what its flags would.
func (j *portfolioJob) chooseTau(ctx context.Context, s *invocation) (err error) {
	s.setStage("tuning")
	defer s.setStage("solving")
	if j.tuning, err = portfolio.Tune(ctx, j.model, s.searchSettings()); err != nil {
		return err
	}
	for k := range j.tuning.Grid {
		g := &j.tuning.Grid[k]
		g.Tau1, g.Tau2 = rounded(g.Tau1/j.model.Wealth, 12), rounded(g.Tau2/j.model.Wealth, 12)
	}
	best := j.tuning.Grid[j.tuning.Best]
	j.tau1, j.tau2 = best.Tau1, best.Tau2
	if !best.Eligible {
		s.warn("no point of the grid has at most 4%% short positions, so the one with the fewest (%.1f%%) is taken", best.ShortPercent)
	}
	return nil
}

// choosable returns the settings that the data can decide.
func (j *portfolioJob) choosable() flagList {
	r := j.rolling
	l := flagList{}.with("start", r.Start.Format(monthLayout)).with("periods", strconv.Itoa(r.Periods)).
		with("rebalance", strconv.Itoa(r.Rebalance)).with("window", strconv.Itoa(r.Window))
	if r.LedoitWolf {
		l = l.with("shrink", "ledoit-wolf")
	} else if r.Shrink != 0 {
		l = l.withNumber("shrink", r.Shrink)
	}
	return l.withTau(j.tau1, j.tau2)
}

func (j *portfolioJob) tellOfChoices(s *invocation) {
	chosen := slices.DeleteFunc(j.choosable(), func(f report.Fact) bool {
		return s.given(strings.TrimPrefix(f.Name, "--")) || j.tune && strings.HasPrefix(f.Name, "--tau")
	})
	if len(chosen) > 0 {
		s.note("chosen from the data: %v", chosen)
	}
}

func (j *portfolioJob) settings() flagList {
	l := j.choosable().withNames("drop", j.rolling.Drop)
	if j.wealth != 0 {
		l = l.withNumber("wealth", j.wealth)
	}
	if j.target != 0 {
		l = l.withNumber("target", j.target)
	}
	if j.initial != "" {
		l = l.with("initial", j.initial)
	}
	if j.longOnly {
		l = l.with("long-only", "")
	}
	return j.limits.settings(l)
}

// dates returns the month in which each period starts.
func (j *portfolioJob) dates() []string {
	dates := make([]string, j.rolling.Periods)
	for k := range dates {
		dates[k] = j.date(k)
	}
	return dates
}

func (j *portfolioJob) date(period int) string {
	return j.rolling.Start.AddDate(0, period*j.rolling.Rebalance, 0).Format(monthLayout)
}

type portfolioObject struct {
	summary
	penalties
	Rebalance   int                   `json:"rebalance"`
	Window      int                   `json:"window"`
	Shrink      output.Vector         `json:"shrink"`
	Assets      []string              `json:"assets"`
	Excluded    []portfolio.Exclusion `json:"excluded"`
	Dates       []string              `json:"dates"`
	Holdings    []output.Vector       `json:"holdings"`
	Wealth      output.Vector         `json:"wealth"`
	FinalWealth output.Number         `json:"final_wealth"`
	Metrics     *portfolio.Metrics    `json:"metrics"`
	RawMetrics  *portfolio.Metrics    `json:"raw_metrics"`
	Tuning      []portfolio.Trial     `json:"tuning,omitempty"`
}

func (j *portfolioJob) object(sum summary) any {
	o := portfolioObject{
		summary: sum, penalties: newPenalties(j.tau1, j.tau2), Rebalance: j.rolling.Rebalance, Window: j.rolling.Window,
		Assets: j.model.Market.Assets(), Excluded: append([]portfolio.Exclusion{}, j.estimates.Excluded...),
		Dates: j.dates(), FinalWealth: output.Number(math.NaN()),
	}
	for _, w := range j.estimates.Windows {
		o.Shrink = append(o.Shrink, w.Shrink)
	}
	if p := j.plan; p != nil && hasPoint(p.Result) {
		m := len(p.Holdings)
		o.Holdings, o.Wealth, o.FinalWealth = output.Rows(p.Holdings), p.Wealth[:m], output.Number(p.Wealth[m])
		o.Metrics, o.RawMetrics = &p.Metrics, &p.RawMetrics
	}
	if j.tuning != nil {
		o.Tuning = j.tuning.Grid
	}
	return o
}

func (j *portfolioJob) save(w io.Writer) error {
	header := append([]string{"date"}, j.model.Market.Assets()...)
	return output.CSV(w, header, len(j.plan.Holdings), func(k int) (string, []float64) { return j.date(k), j.plan.Holdings[k] })
}

func (j *portfolioJob) page(run report.Run) page { return j.view(run) }

// view returns the plan as the report and the text both show it.
func (j *portfolioJob) view(run report.Run) *report.Portfolio {
	return &report.Portfolio{
		Run: run, Assets: j.model.Market.Assets(), Dates: j.dates(), End: j.date(j.rolling.Periods), Frequency: j.frequency,
		Plan: j.plan, EqualWeight: j.equal, Initial: j.model.Initial, Tuning: j.tuning, Ahead: j.ahead,
	}
}
