package job

import (
	"math"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

// choosable returns the settings that the data can decide.
func (j *Portfolio) choosable() Settings {
	r := j.Rolling
	l := Settings{}.With("start", r.Start.Format(MonthLayout)).With("periods", strconv.Itoa(r.Periods)).
		With("rebalance", strconv.Itoa(r.Rebalance)).With("window", strconv.Itoa(r.Window))
	if r.LedoitWolf {
		l = l.With("shrink", "ledoit-wolf")
	} else if r.Shrink != 0 {
		l = l.withNumber("shrink", r.Shrink)
	}
	if r.Factors != 0 {
		l = l.With("factors", strconv.Itoa(r.Factors))
	}
	if l = l.WithTau(j.tau1, j.tau2); j.minWealth > 0 {
		l = l.withNumber("min-wealth", j.minWealth)
	}
	return l
}

func (j *Portfolio) tellOfChoices(env *Env) {
	given := j.opts.given()
	chosen := j.choosable().only(func(name string) bool { return !given.has(name) && !(j.opts.Tune && strings.HasPrefix(name, "tau")) })
	if len(chosen) > 0 {
		env.note("chosen from the data: %v", chosen)
	}
}

// Settings implements [Job].
func (j *Portfolio) Settings() Settings {
	l := j.choosable().WithNames("drop", j.Rolling.Drop)
	if j.opts.Wealth != 0 {
		l = l.withNumber("wealth", j.opts.Wealth)
	}
	if j.Model.Target != 0 {
		l = l.withNumber("target", j.Model.Target)
	}
	if j.opts.Initial != nil {
		l = l.With("initial", j.opts.Initial.setting())
	}
	if j.opts.LongOnly {
		l = l.With("long-only", "")
	}
	if j.wealthFloor > 0 {
		l = l.withNumber("wealth-floor", j.wealthFloor)
	}
	return j.limits.settings(l)
}

// Dates returns the month in which each period starts.
func (j *Portfolio) Dates() []string {
	dates := make([]string, j.Rolling.Periods)
	for k := range dates {
		dates[k] = j.Date(k)
	}
	return dates
}

// Date returns the month in which a period starts, counting from 0.
func (j *Portfolio) Date(period int) string {
	return j.Rolling.Start.AddDate(0, period*j.Rolling.Rebalance, 0).Format(MonthLayout)
}

type portfolioObject struct {
	Summary
	Penalties
	Rebalance   int                   `json:"rebalance"`
	Window      int                   `json:"window"`
	Shrink      Vector                `json:"shrink"`
	Assets      []string              `json:"assets"`
	Excluded    []portfolio.Exclusion `json:"excluded"`
	Dates       []string              `json:"dates"`
	Holdings    []Vector              `json:"holdings"`
	Wealth      Vector                `json:"wealth"`
	FinalWealth Number                `json:"final_wealth"`
	Metrics     *portfolio.Metrics    `json:"metrics"`
	RawMetrics  *portfolio.Metrics    `json:"raw_metrics"`
	MinWealth   float64               `json:"min_wealth,omitempty"`
	Binding     []portfolio.Binding   `json:"binding"`
	Tuning      []portfolio.Trial     `json:"tuning,omitempty"`
}

// Object implements [Job].
func (j *Portfolio) Object(sum Summary) any {
	o := portfolioObject{
		Summary: sum, Penalties: NewPenalties(j.tau1, j.tau2), Rebalance: j.Rolling.Rebalance, Window: j.Rolling.Window,
		Assets: j.Model.Market.Assets(), Excluded: append([]portfolio.Exclusion{}, j.estimates.Excluded...),
		Dates: j.Dates(), FinalWealth: Number(math.NaN()), MinWealth: j.minWealth,
	}
	for _, w := range j.estimates.Windows {
		o.Shrink = append(o.Shrink, w.Shrink)
	}
	if p := j.Plan; p != nil && HasPoint(p.Result) {
		m := len(p.Holdings)
		o.Holdings, o.Wealth, o.FinalWealth = Rows(p.Holdings), p.Wealth[:m], Number(p.Wealth[m])
		o.Metrics, o.RawMetrics = &p.Metrics, &p.RawMetrics
		if p.Result.Status == bregman.Optimal {
			o.Binding = append([]portfolio.Binding{}, p.Binding()...)
		}
	}
	if j.Tuning != nil {
		o.Tuning = j.Tuning.Grid
	}
	return o
}
