package portfolio

import "github.com/sbsa/sbsa/bregman"

// Binding is a limit that holds a plan back.
type Binding struct {
	// Limit is min_weight, max_weight, min_group, max_group, max_leverage,
	// max_turnover, wealth_floor, min_wealth, long_only, or min_holding or
	// max_holding for the model's Lower and Upper. A planner of package backtest
	// has min_cash and max_cash too.
	Limit string `json:"limit"`
	// Name is that of the asset or group, if the limit is on one.
	Name string `json:"name,omitempty"`
	// Periods are those in which it binds, counted from 0, and Value is the limit
	// in the first of them.
	Periods []int   `json:"periods"`
	Value   float64 `json:"value"`
	// Cost is the limit's multiplier: to loosen it by δ on every date lowers the
	// objective by about Cost·δ, for a small δ. For long_only, δ is the money that
	// may be short in the asset.
	Cost float64 `json:"cost"`
}

// Binding returns the limits that hold an optimal plan back, kind by kind and
// then from the greatest cost down. A limit that is reached but costs nothing is
// not among them. Any other plan has none.
func (p *Plan) Binding() []Binding {
	if p.form == nil || p.Result == nil || p.Result.Status != bregman.Optimal {
		return nil
	}
	var all []Binding
	for _, b := range p.form.limits.Binding(p.form.Layout, &p.form.Problem, p.Result) {
		all = append(all, Binding(b))
	}
	return all
}
