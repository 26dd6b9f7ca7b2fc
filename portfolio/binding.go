package portfolio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
)

// negligible is the share of the terms that make up a cost, below which it is taken for rounding.
const negligible = 1e-8

// Binding is a limit that holds a plan back.
type Binding struct {
	// Limit is min_weight, max_weight, min_group, max_group, max_leverage,
	// max_turnover, wealth_floor, min_wealth, long_only, or min_holding or
	// max_holding for the model's Lower and Upper.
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
	c := newCosts(p.form, p.Result)
	c.addRows()
	c.addFloors()
	c.addBounds()
	var all []Binding
	for _, bindings := range c.byKind {
		bindings = slices.DeleteFunc(bindings, func(b Binding) bool { return b.Cost == 0 })
		slices.SortStableFunc(bindings, func(a, b Binding) int { return cmp.Compare(b.Cost, a.Cost) })
		all = append(all, bindings...)
	}
	return all
}

// costs turns the multipliers of a solution into the costs of its limits.
type costs struct {
	form   *formulation
	result *bregman.Result
	// slope is the gradient of the Lagrangian's smooth terms.
	slope []float64
	// noise is, for each period, the multiplier that rounding in those terms could explain.
	noise []float64
	// The weights of |u_ij| and |u_ij − u_i,j−1| in each period, which the budgets' multipliers raise.
	hold, trade []float64
	byKind      [kindCount][]Binding // by place
}

func newCosts(f *formulation, r *bregman.Result) *costs {
	m, n := f.market.Dims()
	c := &costs{
		form: f, result: r, slope: make([]float64, len(r.U)), noise: make([]float64, m),
		hold: filled(m, f.Tau1), trade: filled(m, f.Tau2),
	}
	term := make([]float64, len(r.U))
	addTerm := func(scale float64) {
		floats.AddScaled(c.slope, scale, term)
		for j := range c.noise {
			c.noise[j] += negligible * scale * floats.Norm(term[f.at(j, 0):][:n], math.Inf(1))
		}
	}
	for j, p := range f.market.periods {
		p.risk.ApplyT(term[f.at(j, 0):][:n], r.U[f.at(j, 0):][:n])
	}
	addTerm(2)
	for k, rows := range []linalg.Operator{f.A, f.G} {
		if rows != nil {
			rows.ApplyT(term, [][]float64{r.Y, r.V}[k])
			addTerm(1)
		}
	}
	for k, s := range f.budgetSites {
		lambda := r.Lambda[k]
		c.slope[f.wealthAt(s.period)] -= lambda * f.limit(s.kind, s.period, 0)
		if s.kind == maxLeverage {
			c.hold[s.period] += lambda
		} else {
			c.trade[s.period] += lambda / 2
		}
	}
	return c
}

// add counts a site as binding, at a further cost. Sites must come in order of period.
func (c *costs) add(s site, cost float64) {
	f := c.form
	if c.byKind[s.kind] == nil {
		c.byKind[s.kind] = make([]Binding, f.places(s.kind))
	}
	b := &c.byKind[s.kind][s.place]
	if b.Periods == nil {
		b.Limit, b.Name, b.Value = kinds[s.kind].name, f.placeName(s.kind, s.place), f.limit(s.kind, s.period, s.place)
	}
	b.Periods, b.Cost = append(b.Periods, s.period), b.Cost+cost
}

// addRows adds the rows of G and the budgets. Each limit multiplies W_j there.
func (c *costs) addRows() {
	f := c.form
	multipliers := slices.Concat(c.result.V, c.result.Lambda)
	for k, s := range slices.Concat(f.rowSites, f.budgetSites) {
		if kinds[s.kind].side < 0 && f.pinned(s) && multipliers[k] > 0 {
			s.kind++ // the row states the upper limit too
		}
		if math.Abs(multipliers[k]) > c.noise[s.period] {
			c.add(s, math.Abs(multipliers[k]*c.result.U[f.wealthAt(s.period)]))
		}
	}
}

func (c *costs) addFloors() {
	f := c.form
	for j := 1; j < len(f.market.periods) && f.has(wealthFloor, minWealth); j++ {
		w := f.wealthAt(j)
		if floor, k := f.floor(j); c.result.U[w] == floor && c.slope[w] > c.noise[j] {
			c.add(site{k, j, 0}, c.slope[w]*floor/f.limit(k, j, 0))
		}
	}
}

// addBounds adds the limits that are bounds on single holdings. Where two are the same, the first has the cost.
func (c *costs) addBounds() {
	f, u := c.form, c.result.U
	for i := range f.market.assets {
		for _, side := range [][]kind{{longOnly, minHolding, minWeight}, {maxHolding, maxWeight}} {
			periods := make([][]int, len(side))
			for j := range f.market.periods {
				if k := slices.IndexFunc(side, func(k kind) bool {
					bound := f.limit(k, j, i)
					return u[f.at(j, i)] == bound && (kinds[k].shape != perAsset || bound == 0)
				}); k >= 0 {
					periods[k] = append(periods[k], j)
				}
			}
			for k := range side {
				c.addBound(side[k], i, periods[k])
			}
		}
	}
}

func (c *costs) addBound(k kind, asset int, periods []int) {
	if periods == nil {
		return
	}
	f, noise, wealth := c.form, 0.0, 0.0
	for _, j := range periods {
		if noise += c.noise[j]; f.hasWealth() {
			wealth = max(wealth, c.result.U[f.wealthAt(j)])
		}
	}
	cost := c.steepestFall(asset, periods, kinds[k].side)
	if cost <= noise {
		return
	}
	if kinds[k].shape == perAsset {
		cost *= wealth
	}
	for _, j := range periods {
		c.add(site{k, j, asset}, cost)
		cost = 0
	}
}

// steepestFall returns the rate at which the Lagrangian falls when an asset's
// holdings move one way, on the best subset of some periods. The solver's
// multipliers cannot tell, since they are not unique along a run of equal
// holdings. So this follows the best subset that ends with a holding that moves,
// and with one that stays.
func (c *costs) steepestFall(asset int, periods []int, way float64) float64 {
	f, u := c.form, c.result.U
	// rate is the slope of |x| as x moves by step.
	rate := func(x, step float64) float64 {
		if x*step < 0 {
			return -1
		}
		return 1
	}
	stays, moves := 0.0, math.Inf(1)
	for j := range f.market.periods {
		k := f.at(j, asset)
		begin, end := 0.0, 0.0
		if k >= f.stride {
			trade := u[k] - u[k-f.stride]
			begin, end = c.trade[j]*rate(trade, way), c.trade[j]*rate(trade, -way)
		}
		stays, moves = min(stays, moves+end), min(moves, stays+begin)+way*c.slope[k]+c.hold[j]*rate(u[k], way)
		if _, may := slices.BinarySearch(periods, j); !may {
			moves = math.Inf(1)
		}
	}
	return -min(stays, moves)
}
