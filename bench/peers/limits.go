package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

func init() {
	suiteMakers["limits"] = func(o *options, folder *reference.Folder) ([]suite, error) {
		if folder == nil {
			return nil, nil
		}
		cases, err := folder.LimitCases()
		return []suite{{title: "Plans under limits", entries: o.limitEntries(folder, cases)}}, err
	}
	suiteMakers["limit-spread"] = limitSpreadSuite
}

// limitSpreadSuite pools the cases of every seed, but for those that sbsa proves to have no plan.
func limitSpreadSuite(o *options, folder *reference.Folder) ([]suite, error) {
	if folder == nil {
		return nil, nil
	}
	var cases []reference.Case
	for _, seed := range o.seeds {
		for _, c := range reference.LimitSpread(o.spread, seed) {
			if c.Name = fmt.Sprintf("%d/%s", seed, c.Name); !o.cases.MatchString(c.Name) {
				continue
			}
			m, err := folder.Model(c)
			if err != nil {
				return nil, err
			}
			if general, err := m.Problem(); err == nil {
				if _, err := bregman.Solve(context.Background(), general, nil); errors.Is(err, bregman.ErrInfeasible) {
					continue
				}
			}
			cases = append(cases, c)
		}
	}
	return []suite{{title: "The spread of limits, as seed/case", entries: o.limitEntries(folder, cases)}}, nil
}

func (o *options) limitEntries(folder *reference.Folder, cases []reference.Case) []entry {
	var entries []entry
	for _, c := range cases {
		entries = append(entries, entry{c.Name, func() (*problem, error) {
			m, err := folder.Model(c)
			if err != nil {
				return nil, err
			}
			p, err := newLimitedProblem(m, o.search)
			if err == nil && c.Objective != 0 {
				p.optimum = c.Objective
			}
			return p, err
		}})
	}
	return entries
}

// A mandate is a model with limits, and an initial wealth of 1.
type mandate struct {
	portfolio.Model
	portfolio.Limits           // expanded
	equalWealth      []float64 // on each date, and then the target
}

// newLimitedProblem enters sbsa and PIQP for m. The time of sbsa includes posing the problem.
func newLimitedProblem(m portfolio.Model, search bool) (*problem, error) {
	periods, assets := m.Market.Dims()
	limits, errLimits := m.Limits.Expand(m.Market.Assets(), periods)
	benchmark, errBenchmark := m.EqualWeight()
	if err := errors.Join(errLimits, errBenchmark); err != nil {
		return nil, err
	}
	d := &mandate{m, limits, benchmark.Wealth}
	return &problem{
		size: fmt.Sprintf("%d × %d, τ %.2g, %.2g", assets, periods, m.Tau1, m.Tau2),
		ours: ours(func(settings *bregman.Settings) ([]float64, error) {
			plan, err := portfolio.Solve(context.Background(), m, settings)
			if err != nil {
				return nil, err
			}
			return slices.Concat(plan.Holdings...), nil
		}, 0),
		peers: linked(piqp(d, search)), measure: d.measure, optimum: math.NaN(), floor: 1e-3 * floats.Sum(benchmark.Risk),
	}, nil
}

func (d *mandate) paper() *forms { return &forms{d.Model, d.equalWealth[len(d.equalWealth)-1]} }

func (d *mandate) formulations(search bool, order ...absoluteForm) []formulation {
	return d.paper().formulations(search, order...)
}

// get states the model with each date's wealth as a variable, which keeps the
// caps sparse. The penalties and the budgets share their absolute values.
func (d *mandate) get(f formulation) *qp {
	q := &qp{}
	periods, n := d.Market.Dims()
	var before []int
	for _, held := range d.Initial {
		before = append(before, q.addFixed(held))
	}
	var carried []term
	for j := range periods {
		u, w := d.addStage(q, j)
		q.holdings = append(q.holdings, u...)
		q.addRisk(d.Market.Covariance(j), u[0], f.factored)
		if j > 0 {
			q.equalities = append(q.equalities, constraint{terms: append(carried, term{w, -1})})
		}
		holdings, trades := make([][]term, n), make([][]term, len(before))
		carried = nil
		for i, r := range d.Market.Returns(j) {
			carried, holdings[i] = append(carried, term{u[i], 1 + r}), []term{{u[i], 1}}
			if before != nil {
				trades[i] = []term{{u[i], 1}, {before[i], -1}}
			}
		}
		if slices.ContainsFunc(u, func(k int) bool { return q.lower[k] < 0 }) {
			q.addNorm(f.absolute, d.Tau1, holdings, term{w, d.MaxLeverage[j]})
		} else {
			q.c[w] += d.Tau1
		}
		if before != nil {
			q.addNorm(f.absolute, d.Tau2, trades, term{w, 2 * d.MaxTurnover[j]})
		}
		before = u
	}
	target := d.equalWealth[periods]
	q.equalities = append(q.equalities, constraint{carried, target, target})
	return q
}

func (q *qp) addFixed(value float64) int {
	k := q.addVariable(0, math.Inf(-1))
	q.equalities = append(q.equalities, constraint{[]term{{k, 1}}, value, value})
	return k
}

// addStage adds the holdings and the wealth of period j, with the limits on their shares.
func (d *mandate) addStage(q *qp, j int) (u []int, w int) {
	var sum []term
	for i := range d.MinWeight {
		lower := math.Inf(-1)
		if d.LongOnly {
			lower = 0
		}
		u = append(u, q.addVariable(0, lower))
		sum = append(sum, term{u[i], 1})
	}
	if j == 0 {
		w = q.addFixed(1)
	} else if w = q.addVariable(0, math.Inf(-1)); d.WealthFloor > 0 {
		q.lower[w] = d.WealthFloor * d.equalWealth[j]
	}
	q.equalities = append(q.equalities, constraint{terms: slices.Concat(sum, []term{{w, -1}})})
	limit := func(terms []term, least, most float64) {
		if !math.IsInf(least, 0) && !(d.LongOnly && least <= 0) {
			q.inequalities = append(q.inequalities, constraint{slices.Concat(terms, []term{{w, -least}}), 0, math.Inf(1)})
		}
		if !math.IsInf(most, 0) {
			q.inequalities = append(q.inequalities, constraint{slices.Concat(terms, []term{{w, -most}}), math.Inf(-1), 0})
		}
	}
	for i, k := range u {
		least, most := d.MinWeight[i], d.MaxWeight[i]
		if j == 0 || least == 0 {
			q.lower[k], least = max(q.lower[k], least), math.Inf(-1)
		}
		if j == 0 {
			q.upper[k], most = most, math.Inf(1)
		}
		limit(sum[i:i+1], least, most)
	}
	for g, group := range d.Groups {
		// A variable for the group's sum keeps the inequalities short, for a backend that condenses them.
		total := term{q.addVariable(0, math.Inf(-1)), 1}
		members := negated([]term{total})
		for _, i := range group.Assets {
			members = append(members, sum[i])
		}
		q.equalities = append(q.equalities, constraint{terms: members})
		limit([]term{total}, d.MinGroup[g], d.MaxGroup[g])
	}
	return u, w
}

// addNorm adds tau·Σ|a| to the objective, and Σ|a| ≤ most unless that is infinite.
func (q *qp) addNorm(form absoluteForm, tau float64, entries [][]term, most term) {
	limited := !math.IsInf(most.weight, 0)
	if tau == 0 && !limited {
		return
	}
	var norm []term
	for _, a := range entries {
		norm = append(norm, q.absolute(form, a)...)
	}
	for _, t := range norm {
		q.c[t.variable] += tau * t.weight
	}
	if limited {
		// As an equality with a slack, the long row is never condensed.
		q.equalities = append(q.equalities, constraint{terms: append(norm, term{q.addVariable(0, 0), 1}, term{most.variable, -most.weight})})
	}
}

// measure returns the objective at u, and the largest breach of a constraint or
// limit, relative to the larger of the initial and the final wealth.
func (d *mandate) measure(u []float64) (objective, violation float64) {
	objective, violation = d.paper().measure(u)
	periods, n := d.Market.Dims()
	if d.Initial != nil {
		objective += d.Tau2 * floats.Distance(u[:n], d.Initial, 1)
	}
	breach := reference.Breach(d.Model, slices.Collect(slices.Chunk(u, n)))
	return objective, max(violation, breach/max(1, math.Abs(d.equalWealth[periods])))
}
