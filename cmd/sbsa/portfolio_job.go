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
		err = j.chooseTau(ctx, s)
	}
	if err == nil {
		err = j.choosePlan(ctx, s)
	}
	j.tellOfChoices(s)
	if j.plan == nil {
		return nil, err
	}
	if err == nil {
		j.tellOfFall(s)
		j.tellOfLeverage(s)
	}
	return j.plan.Result, err
}

// choosePlan solves the model, and if that is left to the command, changes it until a person could follow the plan.
func (j *portfolioJob) choosePlan(ctx context.Context, s *invocation) error {
	d := draft{tau1: j.tau1, tau2: j.tau2, minWealth: j.minWealth}
	err := j.solveDraft(ctx, s, &d)
	if err == nil && j.choosesModel(s) {
		plain := d
		if d, err = j.followable(ctx, s, d); err == nil {
			tellOfChanges(s, plain, d)
		}
	}
	j.tau1, j.tau2, j.minWealth, j.plan, s.history = d.tau1, d.tau2, d.minWealth, d.plan, d.history
	return err
}

// chooseTau runs the grid. The choice is then solved afresh, to give just what its flags would.
func (j *portfolioJob) chooseTau(ctx context.Context, s *invocation) (err error) {
	s.setStage("tuning")
	defer s.setStage("solving")
	if j.tuning, err = portfolio.Tune(ctx, j.modelOf(&draft{minWealth: j.minWealth}), s.searchSettings()); err != nil {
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
	if l = l.withTau(j.tau1, j.tau2); j.minWealth > 0 {
		l = l.withNumber("min-wealth", j.minWealth)
	}
	return l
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
	if j.model.Target != 0 {
		l = l.withNumber("target", j.model.Target)
	}
	if j.initial != "" {
		l = l.with("initial", j.initial)
	}
	if j.longOnly {
		l = l.with("long-only", "")
	}
	if j.wealthFloor > 0 {
		l = l.withNumber("wealth-floor", j.wealthFloor)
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
	MinWealth   float64               `json:"min_wealth,omitempty"`
	Binding     []portfolio.Binding   `json:"binding"`
	Tuning      []portfolio.Trial     `json:"tuning,omitempty"`
}

func (j *portfolioJob) object(sum summary) any {
	o := portfolioObject{
		summary: sum, penalties: newPenalties(j.tau1, j.tau2), Rebalance: j.rolling.Rebalance, Window: j.rolling.Window,
		Assets: j.model.Market.Assets(), Excluded: append([]portfolio.Exclusion{}, j.estimates.Excluded...),
		Dates: j.dates(), FinalWealth: output.Number(math.NaN()), MinWealth: j.minWealth,
	}
	for _, w := range j.estimates.Windows {
		o.Shrink = append(o.Shrink, w.Shrink)
	}
	if p := j.plan; p != nil && hasPoint(p.Result) {
		m := len(p.Holdings)
		o.Holdings, o.Wealth, o.FinalWealth = output.Rows(p.Holdings), p.Wealth[:m], output.Number(p.Wealth[m])
		o.Metrics, o.RawMetrics = &p.Metrics, &p.RawMetrics
		if p.Result.Status == bregman.Optimal {
			o.Binding = append([]portfolio.Binding{}, p.Binding()...)
		}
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
		Limited: j.limited() && j.plan.Result.Status == bregman.Optimal, Binding: j.plan.Binding(),
	}
}
