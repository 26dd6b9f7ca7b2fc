package main

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

func init() {
	declarePeers("piqp", "osqp")
	suiteMakers["main"] = mainSuite
	suiteMakers["spread"] = spreadSuite
	suiteMakers["synthetic"] = func(o *options, _ *reference.Folder) ([]suite, error) {
		return []suite{{title: "Synthetic portfolios", entries: o.syntheticEntries()}}, nil
	}
}

func mainSuite(o *options, folder *reference.Folder) ([]suite, error) {
	if folder == nil {
		return nil, nil
	}
	cases, err := folder.MainCases()
	return []suite{{title: "The main cases", entries: o.realEntries(folder, cases)}}, err
}

// spreadSuite pools the cases of every seed.
func spreadSuite(o *options, folder *reference.Folder) ([]suite, error) {
	if folder == nil {
		return nil, nil
	}
	var cases []reference.Case
	for _, seed := range o.seeds {
		for _, c := range reference.Spread(o.spread, seed) {
			c.Name = fmt.Sprintf("%d/%s", seed, c.Name)
			cases = append(cases, c)
		}
	}
	return []suite{{title: "The spread, as seed/case", entries: o.realEntries(folder, cases)}}, nil
}

func (o *options) realEntries(folder *reference.Folder, cases []reference.Case) []entry {
	var entries []entry
	for _, c := range cases {
		entries = append(entries, entry{c.Name, func() (*problem, error) {
			m, err := folder.Model(c)
			if err != nil {
				return nil, err
			}
			optimum := math.NaN()
			if c.Objective != 0 {
				optimum = c.Objective
			}
			return newPortfolioProblem(m, optimum, o.search)
		}})
	}
	return entries
}

func (o *options) syntheticEntries() []entry {
	var entries []entry
	for _, c := range []struct {
		name                    string
		assets, periods, window int
	}{{"synthetic-small", 20, 6, 60}, {"synthetic-dense", 80, 24, 120}, {"synthetic-low-rank", 300, 16, 60}} {
		entries = append(entries, entry{c.name, func() (*problem, error) {
			estimates, err := market.Config{Assets: c.assets, Factors: 8, Seed: 1}.Estimate(c.periods, c.window, 0.1)
			if err != nil {
				return nil, err
			}
			return newPortfolioProblem(portfolio.Model{Market: estimates, Tau1: 1e-3, Tau2: 1e-4}, math.NaN(), o.search)
		}})
	}
	return entries
}
