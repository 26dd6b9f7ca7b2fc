package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/linalg"
)

// A tradeProblem is the receding-horizon problem of one date, stated from its
// definition alone. Its costs have one entry each, and its limits are expanded.
type tradeProblem struct {
	backtest.Model
	columns   []int // of the history
	assets    []string
	risk      linalg.Operator
	weights   []float64
	forecasts [][]float64
	// size is that of the objective's terms, which may cancel.
	size float64
}

func newTradeProblem(folder *reference.Folder, c reference.Backtest, p *backtest.RecedingHorizon, now *backtest.State, weights []float64) (*tradeProblem, error) {
	e, err := now.Estimate(p.Estimator)
	if err != nil {
		return nil, err
	}
	t := &tradeProblem{Model: p.Model, columns: e.Assets, risk: e.Risk}
	mean := slices.Clone(e.Mean)
	if p.Forecast != nil {
		mean = make([]float64, len(weights))
		if err := p.Forecast(now, 0, mean); err != nil {
			return nil, err
		}
	}
	for k, i := range e.Assets {
		if t.assets, t.weights = append(t.assets, now.Past.Assets[i]), append(t.weights, weights[i]); p.Forecast != nil {
			mean[k] = mean[i]
		}
	}
	mean = mean[:len(e.Assets)]
	for _, decay := range p.Decay {
		t.forecasts = append(t.forecasts, floats.ScaleTo(make([]float64, len(mean)), decay, mean))
	}
	t.size = floats.Norm(mean, 1) / float64(len(mean))
	if t.Limits, err = folder.Limits(c.Mandate, t.assets); err == nil {
		t.Limits, err = t.Limits.Expand(t.assets, t.Horizon)
	}
	for k := 0; k < len(e.Assets) && err == nil; k++ {
		if !now.Tradable[e.Assets[k]] {
			t.Limits.MinWeight[k], t.Limits.MaxWeight[k] = 0, 0
		} else if t.LongOnly {
			t.Limits.MinWeight[k] = max(0, t.Limits.MinWeight[k])
		}
	}
	return t, err
}

// yield raises the first trade's limit to a turnover that is known to some nine digits.
func (t *tradeProblem) yield(turnover float64) { t.Limits.MaxTurnover[0] = turnover * (1 + 1e-9) }

func (t *tradeProblem) formulations(_ bool, order ...absoluteForm) (list []formulation) {
	_, factored := t.risk.(*linalg.LowRank)
	for _, absolute := range order {
		list = append(list, formulation{absolute, factored})
	}
	return list
}

// get states the problem over the risk aversion, if there is any, so that the risk has the weight 1.
func (t *tradeProblem) get(f formulation) *qp {
	q, l, scale := &qp{}, &t.Limits, 1.0
	if t.RiskAversion > 0 {
		scale /= t.RiskAversion
	}
	one := q.addFixed(1)
	// The present weights are multiples of one fixed variable, which adds no more than a column.
	before := make([]term, len(t.weights))
	for i, w := range t.weights {
		before[i] = term{one, w}
	}
	for h, forecast := range t.forecasts {
		w, holdings, trades := make([]term, len(before)), make([][]term, len(before)), make([][]term, len(before))
		for i, r := range forecast {
			w[i] = term{q.addVariable(-scale*r, l.MinWeight[i]), 1}
			q.upper[w[i].variable], q.holdings = l.MaxWeight[i], append(q.holdings, w[i].variable)
			holdings[i], trades[i] = []term{w[i]}, []term{w[i], {before[i].variable, -before[i].weight}}
		}
		if t.RiskAversion > 0 {
			q.addRisk(t.risk, w[0].variable, f.factored)
		}
		for i := range w {
			q.addSquare(scale*t.Costs.Impact[0], before[i], w[i].variable)
			q.c[w[i].variable] -= scale * t.Costs.Short[0] / 2
		}
		q.addNorm(f.absolute, scale*t.Costs.Short[0]/2, holdings, term{one, l.MaxLeverage[h]})
		q.addNorm(f.absolute, scale*t.Costs.Linear[0], trades, term{one, 2 * l.MaxTurnover[h]})
		q.addSum(w, 1-t.MaxCash, 1-t.MinCash)
		for g, group := range l.Groups {
			var members []term
			for _, i := range group.Assets {
				members = append(members, w[i])
			}
			q.addSum(members, l.MinGroup[g], l.MaxGroup[g])
		}
		before = w
	}
	return q
}

// addSquare adds weight·(x_k − a)², where a is a multiple of an earlier variable.
func (q *qp) addSquare(weight float64, a term, k int) {
	add := func(row, column int, value float64) {
		if at := slices.IndexFunc(q.p[row], func(t term) bool { return t.variable == column }); at >= 0 {
			q.p[row][at].weight += value
		} else if value != 0 {
			q.p[row] = append(q.p[row], term{column, value})
		}
	}
	add(k, k, 2*weight)
	add(a.variable, k, -2*weight*a.weight)
	add(a.variable, a.variable, 2*weight*a.weight*a.weight)
}

// addSum bounds a sum by way of a variable, so that the long row is never condensed.
func (q *qp) addSum(terms []term, lower, upper float64) {
	if lower == upper {
		q.equalities = append(q.equalities, constraint{terms, lower, upper})
		return
	}
	total := q.addVariable(0, lower)
	q.upper[total] = upper
	q.equalities = append(q.equalities, constraint{terms: slices.Concat(terms, []term{{total, -1}})})
}

// measure returns minus the model's objective at a plan, and its largest breach of a limit.
func (t *tradeProblem) measure(plan []float64) (objective, violation float64) {
	l, before, product := &t.Limits, t.weights, make([]float64, len(t.weights))
	within := func(x, lower, upper float64) { violation = max(violation, lower-x, x-upper) }
	for h, forecast := range t.forecasts {
		w := plan[h*len(before):][:len(before)]
		t.risk.Apply(product, w)
		traded, gross, net := floats.Distance(w, before, 1), floats.Norm(w, 1), floats.Sum(w)
		objective += t.RiskAversion*floats.Dot(w, product) - floats.Dot(forecast, w) + t.Costs.Linear[0]*traded +
			t.Costs.Impact[0]*math.Pow(floats.Distance(w, before, 2), 2) + t.Costs.Short[0]*(gross-net)/2
		within(1-net, t.MinCash, t.MaxCash)
		within(gross, 0, l.MaxLeverage[h])
		within(traded/2, 0, l.MaxTurnover[h])
		for i, x := range w {
			within(x, l.MinWeight[i], l.MaxWeight[i])
		}
		for g, group := range l.Groups {
			sum := 0.0
			for _, i := range group.Assets {
				sum += w[i]
			}
			within(sum, l.MinGroup[g], l.MaxGroup[g])
		}
		before = w
	}
	return objective, violation
}
