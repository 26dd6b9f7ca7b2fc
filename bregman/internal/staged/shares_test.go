package staged

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// withShares returns a plan whose totals end each stage and bound its other entries, by
// rows of any scale and sign. Only the first total is given.
func withShares(seed uint64, stages, assets int) *model.Model {
	rng, width := rand.New(rand.NewPCG(seed, 2)), assets+1
	n := stages * width
	d := model.Data{
		D: must(linalg.NewDifference(n, width)), Linear: normals(rng, n), L1: make([]float64, n), L2: make([]float64, n-width),
		B: append(make([]float64, stages), 3), Tol: 1e-9,
	}
	var a, g entries
	var blocks []linalg.Operator
	for j := range stages {
		total := j*width + assets
		blocks = append(blocks, randomBlock(rng, assets, true), must(linalg.NewDiagonal([]float64{0})))
		a.add(j, total, -1)
		d.Linear[total] = -5
		for i := j * width; i < total; i++ {
			a.add(j, i, 1)
			if d.L1[i] = rng.Float64(); i < len(d.L2) {
				d.L2[i] = rng.Float64()
			}
			for way, ratio := range []float64{0.1*rng.Float64() - 0.05, 0.15 + 0.1*rng.Float64()} {
				scale, lo, hi := 3*rng.NormFloat64(), 0.0, math.Inf(1)
				if (scale > 0) == (way == 1) {
					lo, hi = math.Inf(-1), 0
				}
				g.add(len(d.GLower), i, scale)
				g.add(len(d.GLower), total, -scale*ratio)
				d.GLower, d.GUpper = append(d.GLower, lo), append(d.GUpper, hi)
			}
		}
	}
	a.add(stages, assets, 1)
	d.Loss, d.A, d.G = &loss.Quadratic{Q: must(linalg.NewBlockDiagonal(blocks...))}, a.matrix(stages+1, n), g.matrix(len(d.GLower), n)
	return must(model.New(d))
}

func TestSweepsTakeSharesAsBoundsAndFindTheirMultipliers(t *testing.T) {
	for seed := range uint64(12) {
		m := withShares(seed, 1+int(seed%4), 9)
		e, run, pt := must(New(m)).(*engine), newRun(m, 1), m.NewPoint()
		err := solve(e, run, pt).Err
		run.Warm = true
		if err := errors.Join(err, e.startSweeps(run)); err != nil {
			t.Fatal(err)
		}
		u, y := slices.Clone(pt.U), slices.Clone(e.x.y)
		if len(e.sweeper.shares.others) > 0 || floats.Norm(pt.V, 1) == 0 {
			t.Fatalf("seed %d: the rows are not all shares, or none binds", seed)
		}
		check := func(what string, pairs int) {
			for range pairs {
				e.sweeper.sweep()
				if e.sweeper.sweep(); floats.EqualApprox(e.x.u, u, 1e-6) && floats.EqualApprox(e.x.y, y, 1e-5) {
					return
				}
			}
			t.Errorf("seed %d: %s, u is off by %g and y by %g", seed, what, floats.Distance(e.x.u, u, 2), floats.Distance(e.x.y, y, 2))
		}
		check("from the solution", 1)
		e.x.clear()
		e.sweeper.start(false, 1)
		check("from zero", 15000)
	}
}
