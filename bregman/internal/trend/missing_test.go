package trend_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Where missing samples can move at no cost every face is singular, and the spline may
// drift so far that its rounding changes the objective.
func TestASplineThatIsNotUniqueHasTheObjectiveItReports(t *testing.T) {
	const n = 20
	for seed := range uint64(5000) {
		rng := rand.New(rand.NewPCG(seed, 3))
		order := 2 + rng.IntN(3)
		f := &loss.LeastSquares{Y: make([]float64, n), Weights: make([]float64, n)}
		p := bregman.Problem{F: f, D: must(linalg.NewHigherDifference(n, order)), Tau2: 30, Weights2: make([]float64, n-order)}
		for i := range n {
			if f.Y[i] = rng.NormFloat64(); rng.IntN(3) > 0 {
				f.Weights[i] = 100 * rng.Float64()
			}
			if i < n-order && rng.IntN(3) > 0 {
				p.Weights2[i] = rng.ExpFloat64()
			}
		}
		res, err := bregman.Solve(t.Context(), p, nil)
		if err != nil {
			t.Errorf("seed %d %s %v: %v", seed, res.Engine, res.Handovers, err)
			continue
		}
		if free := hasFreeDirection(p, f.Weights); free == (res.Engine == "trend") && len(res.Handovers) == 0 {
			t.Errorf("seed %d: a free direction is %v, but the engine is %s", seed, free, res.Engine)
		}
		if value, _ := oracle.Objective(p, res.U); math.Abs(value-res.Objective) > 1e-8*(1+value) {
			t.Errorf("seed %d on %s: the objective is %v, but is reported as %v", seed, res.Engine, value, res.Objective)
		}
	}
}

// hasFreeDirection reports whether the samples and the penalised rows all miss some direction.
func hasFreeDirection(p bregman.Problem, weights []float64) bool {
	n, d := len(weights), linalg.ToCSR(p.D)
	charged := mat.NewDense(2*n, n, nil)
	for i, w := range weights {
		charged.Set(i, i, math.Ceil(min(w, 1)))
	}
	for k, w := range p.Weights2 {
		cols, values := d.Row(k)
		for at, j := range cols {
			charged.Set(n+k, j, math.Ceil(min(w, 1))*values[at])
		}
	}
	return mat.Cond(charged, 2) > 1e10
}
