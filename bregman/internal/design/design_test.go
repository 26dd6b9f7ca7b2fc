package design_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/linalg"
)

type opaque struct{ linalg.Operator }

// regroup makes p a random partition of n items into runs, and returns its 0/1 matrix.
func regroup(p *design.Partition, n int, rng *rand.Rand) *mat.Dense {
	p.Set, p.Items = make([]int32, n), nil
	sets := int32(0)
	for i := range int32(n) {
		if p.Set[i] = design.None; i > 0 && rng.IntN(12) == 0 {
			continue
		}
		if i == 0 || rng.IntN(12) > 0 {
			sets++
		}
		p.Set[i], p.Items = sets-1, append(p.Items, i)
	}
	p.Index(int(sets))
	basis := mat.NewDense(n, int(sets), nil)
	for _, i := range p.Items {
		basis.Set(int(i), int(p.Set[i]), 1)
	}
	return basis
}

// As sets come and go, the columns and the factor must be those that plain products give.
func TestColumnsAndFactorFollowThePartitions(t *testing.T) {
	const samples, n = 300, 40
	rng := rand.New(rand.NewPCG(1, 1))
	random := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = rng.Float64() + 0.1
		}
		return v
	}
	j := mat.NewDense(samples+2, n, random((samples+2)*n))
	x, _ := linalg.NewDense(j.Slice(0, samples, 0, n))
	a, _ := linalg.NewDense(j.Slice(samples, samples+2, 0, n))
	for _, x := range []linalg.Operator{x, linalg.ToCSR(x), opaque{x}} {
		var cells design.Partition
		var factor design.Factor
		parts, weights := design.Partition{Parent: &cells}, random(samples+2)
		cellColumns, partColumns := design.Stack(x, linalg.ToCSR(a))
		factor.Reset(weights)
		var c, b mat.Dense
		for round := range 30 {
			if round%3 == 0 {
				c.Reset()
				c.Mul(j, regroup(&cells, n, rng))
				cellColumns.Load(&cells)
			}
			b.Reset()
			b.Mul(&c, regroup(&parts, cells.Len(), rng))
			partColumns.Load(&parts)
			if err := factor.Update(partColumns, &parts, nil, make([]float64, parts.Len()), t.Context()); err != nil {
				t.Fatal(err)
			}
			step, image, g := random(parts.Len()), make([]float64, samples+2), make([]float64, parts.Len())
			var want mat.VecDense
			want.MulVec(&b, mat.NewVecDense(len(step), step))
			if partColumns.Apply(image, step); !floats.EqualApprox(image, want.RawVector().Data, 1e-13) {
				t.Fatalf("%T, round %d: the columns are wrong", x, round)
			}
			floats.Mul(image, weights)
			partColumns.ApplyT(g, image)
			if factor.Solve(g, g); !floats.EqualApprox(g, step, 1e-8) {
				t.Fatalf("%T, round %d: the factor gives %v, want %v", x, round, g, step)
			}
		}
	}
}
