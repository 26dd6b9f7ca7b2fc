package check_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
)

// startsSolved reports the check's verdict on a point: a solve does not leave one that passes.
func startsSolved(t *testing.T, p bregman.Problem, start *bregman.Result) bool {
	res, _ := bregman.Solve(t.Context(), p, &bregman.Settings{Start: start, MaxIterations: 1})
	return res.Status == bregman.Optimal && res.Iterations == 0
}

func TestNoChangeOfUnitsChangesAVerdict(t *testing.T) {
	passed := map[bool]int{}
	for seed := range uint64(300) {
		spec, rng := oracle.RandomSpec(seed, 12), rand.New(rand.NewPCG(seed, 1))
		spec.Limits, spec.Zero = seed%2 == 0, false
		c := oracle.Plant(seed, spec)
		res, err := bregman.Solve(t.Context(), c.Problem, nil)
		if err != nil {
			continue
		}
		if j := rng.IntN(spec.N); seed%3 != 0 {
			res.U[j] += math.Pow(10, -3*rng.Float64()) * (1 + slices.Max(res.U))
		}
		want := startsSolved(t, c.Problem, res)
		passed[want]++
		other, units := oracle.InOtherUnits(c.Problem, spec.N, 18, seed)
		if got := startsSolved(t, other, units.Convert(res)); got != want {
			t.Errorf("%s: the verdict %v became %v", c.Name, want, got)
		}
	}
	if passed[true] < 50 || passed[false] < 50 {
		t.Errorf("the verdicts were %v", passed)
	}
}
