package staged

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The tableau grows in batches, and after each its λ must meet the optimality conditions.
func TestTableauSolvesItsComplementarityProblem(t *testing.T) {
	var dropped int
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 5))
		n := 1 + rng.IntN(40)
		var c mat.Dense
		root := mat.NewDense(n+2, n, normals(rng, (n+2)*n))
		c.Mul(root.T(), root)
		var table tableau
		for old := 0; old < n; {
			size := old + 1 + rng.IntN(n-old)
			table.extend(mat.DenseCopyOf(c.Slice(0, size, old, size)).RawMatrix())
			was, q := append([]bool(nil), table.active...), normals(rng, size)
			lambda := table.minimise(q)
			var slack mat.VecDense
			slack.MulVec(c.Slice(0, size, 0, size), mat.NewVecDense(size, lambda))
			for k := range size {
				if s := slack.AtVec(k) + q[k]; !(math.Abs(min(lambda[k], s)) < 1e-9) {
					t.Fatalf("seed %d: index %d of %d has λ = %g and slack %g", seed, k, size, lambda[k], s)
				}
				dropped += int(flag(was[k] && !table.active[k]))
			}
			old = size
		}
	}
	if dropped == 0 {
		t.Error("no index ever ceased to be active")
	}
}
