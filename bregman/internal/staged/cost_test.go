package staged

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// plan returns a synthetic portfolio with a factor model, multiplied out if full is set.
func plan(stages, width, factors int, full bool, tau1, tau2 float64) *model.Model {
	rng := rand.New(rand.NewPCG(1, 6))
	n := stages * width
	blocks, ones, growth := make([]linalg.Operator, stages), make([][]float64, stages), make([][]float64, stages)
	for j := range blocks {
		f, d := mat.NewDense(factors, width, normals(rng, factors*width)), slices.Repeat([]float64{float64(factors)}, width)
		blocks[j] = must(linalg.NewLowRank(d, f))
		if full {
			var q mat.SymDense
			q.SymOuterK(1, f.T())
			for i := range width {
				q.SetSym(i, i, q.At(i, i)+d[i])
			}
			blocks[j] = must(linalg.NewDense(&q))
		}
		ones[j], growth[j] = slices.Repeat([]float64{1}, width), normals(rng, width)
		floats.Scale(0.1, growth[j])
		floats.AddConst(-1, growth[j])
	}
	b := make([]float64, stages+1)
	b[0], b[stages] = 1, -2
	return must(model.New(model.Data{
		Loss: &loss.Quadratic{Q: must(linalg.NewBlockDiagonal(blocks...)), Scale: 1e-3 / float64(factors)},
		D:    must(linalg.NewDifference(n, width)), A: must(linalg.NewBlockBidiagonal(ones, growth)), B: b,
		Linear: make([]float64, n), L1: slices.Repeat([]float64{tau1}, n), L2: slices.Repeat([]float64{tau2}, n-width), Tol: 1e-9,
	}))
}

// BenchmarkCosts calibrates cost.go. It reports each operation's time over its
// estimate, at the solution. The choices are right if those ratios are alike.
func BenchmarkCosts(b *testing.B) {
	for _, size := range []struct {
		width, factors int
		full           bool
	}{{48, 8, true}, {96, 8, true}, {450, 100, false}, {2000, 20, false}} {
		for _, tau := range [][2]float64{{1e-2, 1e-4}, {1e-6, 1e-6}, {1e-6, 1e-3}} {
			if size.width > 1000 && tau[1] > tau[0] {
				continue // Its face takes seconds.
			}
			b.Run(fmt.Sprintf("width=%d/tau=%g,%g", size.width, tau[0], tau[1]), func(b *testing.B) {
				timeCosts(b, plan(12, size.width, size.factors, size.full, tau[0], tau[1]))
			})
		}
	}
}

func timeCosts(b *testing.B, m *model.Model) {
	b.Helper()
	e, state := must(New(m)).(*engine), newRun(m, 1)
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	measure := func(name string, estimate float64, operation func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				operation()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/estimate, "time/estimate")
		})
	}
	check(solve(e, state, m.NewPoint()).Err)
	p, d, w := e.p, e.descent, e.sweeper
	d.loadIterate()
	measure("factor", d.system.factorCost(p), func() { check(d.factorize()) })
	free := slices.IndexFunc(d.set.runs, func(r run) bool { return !r.fixed })
	batch := slices.Repeat([]edge{{kind: runLow, index: int32(free)}}, closingBatch)
	measure("closing", closingBatch*d.closingCost(), func() {
		d.closed.reset()
		d.closed.add(batch, &d.set, &d.system)
	})
	w.start(true, 1)
	measure("sweep", p.sweepCost(), w.sweep)
	measure("inverse", p.inverseCost(), func() {
		w.ready = false
		check(w.setRho(state, w.rho))
	})
}
