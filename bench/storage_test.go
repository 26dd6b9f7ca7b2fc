package bench

import (
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
	"github.com/sbsa/sbsa/portfolio"
)

// BenchmarkStorage solves each synthetic problem with its matrices in their own types,
// and as they would come from another program.
func BenchmarkStorage(b *testing.B) {
	const assets, periods = 48, 30
	estimates := orPanic(market.Config{Assets: assets, Factors: 5, Seed: 1}.Estimate(periods, 60, 0))
	plan := orPanic(portfolio.Model{Market: estimates, Tau1: 1e-2, Tau2: 1e-2}.Problem())
	byAsset := make([]int, assets*periods)
	for j := range byAsset {
		byAsset[j] = j%assets*periods + j/assets
	}
	denoising := func(d linalg.Operator) bregman.Problem {
		_, n := d.Dims()
		y := oracle.Plant(1, oracle.Spec{N: n, F: "denoising", D: "none", A: "none"}).Problem.F.(*loss.LeastSquares).Y
		return bregman.Problem{F: &loss.LeastSquares{Y: y}, D: d, Tau2: 1}
	}
	chain, image := denoising(orPanic(linalg.NewDifference(100_000, 1))), denoising(orPanic(linalg.NewGrid([]int{128, 128}, nil)))
	for _, c := range []struct {
		name string
		p    bregman.Problem
	}{
		{"plan/own", plan}, {"plan/CSR", oracle.Stored(plan, oracle.Storages["CSR"])},
		{"plan/dense", oracle.Stored(plan, oracle.Storages["dense"])}, {"plan/shuffled", oracle.Shuffled(plan, byAsset, 1)},
		{"chain/own", chain}, {"chain/CSR", oracle.Stored(chain, oracle.Storages["CSR"])},
		{"image/own", image}, {"image/CSR", oracle.Stored(image, oracle.Storages["CSR"])},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				orPanic(bregman.Solve(b.Context(), c.p, &bregman.Settings{Threads: 1}))
			}
		})
	}
}

func orPanic[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
