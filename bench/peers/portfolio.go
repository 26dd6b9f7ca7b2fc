package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/portfolio"
)

// newPortfolioProblem enters every solver for m. optimum is NaN if not known.
func newPortfolioProblem(m portfolio.Model, optimum float64, search bool) (*problem, error) {
	general, err := m.Problem()
	if err != nil {
		return nil, err
	}
	benchmark, err := m.EqualWeight()
	if err != nil {
		return nil, err
	}
	periods, assets := m.Market.Dims()
	f := &forms{model: m, target: general.B[periods]}
	return &problem{
		size:    fmt.Sprintf("%d × %d, τ %.2g, %.2g", assets, periods, m.Tau1, m.Tau2),
		ours:    sbsa(general, 0),
		peers:   linked(piqp(f, search), osqp(f, search)),
		measure: f.measure,
		optimum: optimum,
		// With a singular covariance and no weights the optimum can be zero.
		floor: 1e-3 * floats.Sum(benchmark.Risk),
	}, nil
}

// sbsa enters bregman.Solve with each tolerance in turn; 0 is the default.
func sbsa(p bregman.Problem, tolerances ...float64) *entrant {
	return ours(func(settings *bregman.Settings) ([]float64, error) {
		result, err := bregman.Solve(context.Background(), p, settings)
		if err != nil {
			return nil, err
		}
		return result.U, nil
	}, tolerances...)
}

// ours is sbsa for any call of the library that takes settings.
func ours(solve func(*bregman.Settings) ([]float64, error), tolerances ...float64) *entrant {
	with := func(tol float64) func() run {
		return func() run {
			return func(time.Duration) ([]float64, error) { return solve(&bregman.Settings{Tol: tol, Threads: 1}) }
		}
	}
	var l ladder
	for _, tol := range tolerances {
		name := "default settings"
		if tol != 0 {
			name = fmt.Sprintf("tolerance %g", tol)
		}
		l.rungs = append(l.rungs, attempt{name, with(tol)})
	}
	return &entrant{name: "sbsa", ladders: []ladder{l}, tightest: with(0)}
}

// linked drops the peers that this build does not have.
func linked(peers ...*entrant) []*entrant {
	return slices.DeleteFunc(peers, func(e *entrant) bool { return e == nil })
}

// programs is a problem that can be given to the general solvers.
type programs interface {
	// formulations lists those worth trying, with the absolute forms in the order given.
	formulations(search bool, order ...absoluteForm) []formulation
	get(formulation) *qp
}

// forms states one model in any formulation.
type forms struct {
	model  portfolio.Model
	target float64
}

func (f *forms) get(form formulation) *qp { return newQP(f.model, f.target, form) }

// formulations lists those worth trying, with the absolute forms in the order given.
//
// In factor form the peers' orderings eliminate the holdings first, which ties
// the factors of all periods together. That beats the dense form only while
// they number less than about seven times the assets, and far beyond that it
// takes hours, so only a search tries it there.
func (f *forms) formulations(search bool, order ...absoluteForm) []formulation {
	periods, assets := f.model.Market.Dims()
	c, factored := f.model.Market.Covariance(0).(*linalg.LowRank)
	factored = factored && (search || periods*c.Factors().Rows <= 10*assets)
	var list []formulation
	for _, absolute := range order {
		if factored {
			list = append(list, formulation{absolute, true})
		}
		list = append(list, formulation{absolute, false})
	}
	return list
}

// measure returns the model's objective at u, and ‖Au − b‖∞ relative to the
// larger of the initial and the final wealth.
func (f *forms) measure(u []float64) (objective, violation float64) {
	m := f.model
	periods, n := m.Market.Dims()
	cu, wealth := make([]float64, n), 1.0
	for j := range periods {
		held := u[j*n:][:n]
		m.Market.Covariance(j).Apply(cu, held)
		objective += floats.Dot(held, cu) + m.Tau1*floats.Norm(held, 1)
		if j > 0 {
			objective += m.Tau2 * floats.Distance(held, u[(j-1)*n:][:n], 1)
		}
		violation = max(violation, math.Abs(floats.Sum(held)-wealth))
		wealth = floats.Sum(held) + floats.Dot(m.Market.Returns(j), held)
	}
	return objective, max(violation, math.Abs(wealth-f.target)) / max(1, math.Abs(f.target))
}
