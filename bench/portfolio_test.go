package bench

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

// portfolioCase is a model that is only built if its benchmark is selected.
type portfolioCase struct {
	name string
	load func() (portfolio.Model, error)
}

func (c portfolioCase) problem(b *testing.B) bregman.Problem {
	b.Helper()
	m, err := c.load()
	if err != nil {
		b.Fatal(err)
	}
	p, err := m.Problem()
	if err != nil {
		b.Fatal(err)
	}
	return p
}

// portfolioCases returns synthetic cases of the real ones' shapes, and then the
// real ones, if they are there.
func portfolioCases(b *testing.B) []portfolioCase {
	b.Helper()
	var cases []portfolioCase
	for _, size := range []struct{ assets, periods, window int }{{48, 10, 60}, {96, 30, 120}, {450, 32, 104}} {
		cases = append(cases, portfolioCase{fmt.Sprintf("synthetic-%dx%d", size.assets, size.periods), func() (portfolio.Model, error) {
			m, err := market.Config{Assets: size.assets, Factors: 8, Seed: 1}.Estimate(size.periods, size.window, 0.1)
			return portfolio.Model{Market: m, Tau1: 1e-3, Tau2: 1e-4}, err
		}})
	}
	folder := reference.Open()
	if folder == nil {
		return cases
	}
	known, err := folder.Cases()
	if err != nil {
		b.Fatal(err)
	}
	return append(cases, realPortfolios(folder, known)...)
}

func realPortfolios(folder *reference.Folder, list []reference.Case) []portfolioCase {
	var cases []portfolioCase
	for _, c := range list {
		cases = append(cases, portfolioCase{c.Name, func() (portfolio.Model, error) { return folder.Model(c) }})
	}
	return cases
}

// solvePortfolio times cold solves from the problem's matrices, validation
// included. B/op is all that a solve allocates, so it bounds the peak.
func solvePortfolio(b *testing.B, p bregman.Problem, threads int) {
	b.Helper()
	b.ReportAllocs()
	var counts bregman.Counts
	var handovers int
	for b.Loop() {
		result, err := bregman.Solve(b.Context(), p, &bregman.Settings{Threads: threads})
		if err != nil && !errors.Is(err, bregman.ErrInfeasible) {
			b.Fatal(err)
		}
		counts, handovers = result.Counts, len(result.Handovers)
	}
	b.ReportMetric(float64(counts.Iterations), "iterations")
	b.ReportMetric(float64(counts.Accelerations), "faces")
	b.ReportMetric(float64(handovers), "handovers")
}

func BenchmarkPortfolio(b *testing.B) {
	for _, c := range portfolioCases(b) {
		for threads := 1; threads <= 2; threads++ {
			b.Run(fmt.Sprintf("%s/threads=%d", c.name, threads), func(b *testing.B) { solvePortfolio(b, c.problem(b), threads) })
		}
	}
}

// BenchmarkPortfolioSpread times other spans, horizons and weights on the real data.
func BenchmarkPortfolioSpread(b *testing.B) {
	for _, c := range realPortfolios(reference.OpenOrSkip(b), reference.Spread(40, 1)) {
		b.Run(c.name, func(b *testing.B) { solvePortfolio(b, c.problem(b), 1) })
	}
}

// BenchmarkPortfolioLimits times the reference plans under limits, and the same plans without them.
func BenchmarkPortfolioLimits(b *testing.B) {
	folder := reference.OpenOrSkip(b)
	limited, err := folder.LimitCases()
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range limited {
		free := c
		free.Name, free.Mandate = c.Name+"/free", reference.Mandate{}
		c.Name += "/limited"
		for _, c := range realPortfolios(folder, []reference.Case{c, free}) {
			b.Run(c.name, func(b *testing.B) { solvePortfolio(b, c.problem(b), 1) })
		}
	}
}

// BenchmarkPortfolioLimitSpread times other spans and mixes of limits. Some cannot be met.
func BenchmarkPortfolioLimitSpread(b *testing.B) {
	for _, c := range realPortfolios(reference.OpenOrSkip(b), reference.LimitSpread(40, 1)) {
		b.Run(c.name, func(b *testing.B) { solvePortfolio(b, c.problem(b), 1) })
	}
}

// BenchmarkPortfolioMandate times a synthetic 50-factor market of 5,000 assets × 60
// periods under caps, limits on 11 sectors, and one on leverage.
func BenchmarkPortfolioMandate(b *testing.B) {
	const assets, periods, sectors = 5000, 60, 11
	limits := portfolio.Limits{
		MinWeight: []float64{-0.01}, MaxWeight: []float64{0.01}, MaxLeverage: []float64{1.3},
		Groups: make([]portfolio.Group, sectors), MaxGroup: []float64{0.11},
	}
	for i := range assets {
		g := &limits.Groups[i%sectors]
		g.Name, g.Assets = fmt.Sprint("sector ", i%sectors), append(g.Assets, i)
	}
	c := portfolioCase{load: func() (portfolio.Model, error) {
		m, err := market.Config{Assets: assets, Factors: 50, Seed: 1}.Market(periods)
		return portfolio.Model{Market: m, Tau1: 1e-3, Tau2: 1e-4, Limits: limits}, err
	}}
	solveLarge(b, c)
}

// BenchmarkPortfolioWarm times re-solves on one thread, as both weights or the
// target move up by 10% and back. Set it against BenchmarkPortfolio.
func BenchmarkPortfolioWarm(b *testing.B) {
	for _, c := range portfolioCases(b) {
		b.Run(c.name+"/tau", func(b *testing.B) {
			p := c.problem(b)
			resolvePortfolio(b, p, func(s *bregman.Solver, factor float64) error { return s.SetTau(factor*p.Tau1, factor*p.Tau2) })
		})
		b.Run(c.name+"/target", func(b *testing.B) {
			p := c.problem(b)
			budget, last := slices.Clone(p.B), len(p.B)-1
			resolvePortfolio(b, p, func(s *bregman.Solver, factor float64) error {
				budget[last] = factor * p.B[last]
				return s.SetB(budget)
			})
		})
	}
}

func resolvePortfolio(b *testing.B, p bregman.Problem, move func(s *bregman.Solver, factor float64) error) {
	b.Helper()
	s, err := bregman.NewSolver(p, &bregman.Settings{Threads: 1})
	if err != nil {
		b.Fatal(err)
	}
	solve := func(factor float64) {
		if err := move(s, factor); err != nil {
			b.Fatal(err)
		}
		if _, err := s.Solve(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
	solve(1)
	b.ReportAllocs()
	for k := 0; b.Loop(); k++ {
		solve([2]float64{1.1, 1}[k%2])
	}
}

// BenchmarkPortfolioFactors times synthetic 50-factor markets of assets ×
// periods. The first size has a tenth of the assets of the fourth, and the second
// a tenth of its periods; the third has ten times the periods of the first.
// model-MB is the memory of the problem itself.
func BenchmarkPortfolioFactors(b *testing.B) {
	for _, size := range []struct{ assets, periods int }{{500, 60}, {5000, 6}, {500, 600}, {5000, 60}, {10000, 120}} {
		c := portfolioCase{fmt.Sprintf("%dx%d", size.assets, size.periods), func() (portfolio.Model, error) {
			m, err := market.Config{Assets: size.assets, Factors: 50, Seed: 1}.Market(size.periods)
			return portfolio.Model{Market: m, Tau1: 1e-3, Tau2: 1e-4}, err
		}}
		b.Run(c.name, func(b *testing.B) { solveLarge(b, c) })
	}
}

// solveLarge builds the problem once, and times it on one thread and on two.
func solveLarge(b *testing.B, c portfolioCase) {
	b.Helper()
	before := liveMegabytes()
	p := c.problem(b)
	held := liveMegabytes() - before
	for threads := 1; threads <= 2; threads++ {
		b.Run(fmt.Sprintf("threads=%d", threads), func(b *testing.B) {
			solvePortfolio(b, p, threads)
			b.ReportMetric(held, "model-MB")
		})
	}
}

func liveMegabytes() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

// BenchmarkPortfolioEstimate times the way from dated returns to a market.
func BenchmarkPortfolioEstimate(b *testing.B) {
	for _, size := range []struct{ assets, window int }{{96, 120}, {450, 104}} {
		b.Run(fmt.Sprintf("%dx30", size.assets), func(b *testing.B) {
			h := market.Config{Assets: size.assets, Factors: 8, Seed: 1}.History(size.window + 90)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := portfolio.Estimate(h, portfolio.Rolling{Start: h.Dates[size.window], Periods: 30, Rebalance: 3, Window: size.window}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
