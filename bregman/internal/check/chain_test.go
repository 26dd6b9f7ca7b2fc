package check

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// The twin is the general check, which the same D in another form goes to.
func TestChainCheckAgreesWithTheGeneralOne(t *testing.T) {
	const n = 12
	r := rand.New(rand.NewPCG(1, 1))
	d, _ := linalg.NewDifference(n, 1)
	for trial := range 300 {
		p := &model.Point{U: make([]float64, n), Z: make([]float64, n-1)}
		data := model.Data{
			Linear: make([]float64, n), L1: slices.Repeat([]float64{0.5}, n), L2: slices.Repeat([]float64{2}, n-1),
			D: d, A: model.NoRows(n), Tol: 1e-9,
		}
		for i := range p.U {
			p.U[i], data.Linear[i] = float64(r.IntN(3)-1), r.NormFloat64()
		}
		plain := trial%2 == 0
		if plain {
			clear(data.Linear)
			clear(data.L1)
		}
		for i := range p.Z {
			p.Z[i] = simd.Clamp(9*(p.U[i+1]-p.U[i])+r.Float64(), -2, 2)
		}
		y := make([]float64, n)
		d.ApplyT(y, p.Z)
		for i, u := range p.U {
			y[i] += (1+data.L1[i])*u + data.Linear[i]
		}
		data.Loss = &loss.LeastSquares{Y: y}
		switch i := r.IntN(n - 1); trial % 5 {
		case 1:
			p.U[i+r.IntN(2)] += 0.01
		case 2:
			p.Z[i] -= 1.5
		case 3:
			p.U[i] = math.NaN()
		case 4:
			p.U[i] *= 1 + 1e-12
		}
		fast, _ := model.New(data)
		fast.ZeroLinear, fast.ZeroL1 = plain, plain
		got, accepted := New(fast).checkChain(p)
		data.D = linalg.ToCSR(d)
		general, _ := model.New(data)
		want := New(general).Check(p)
		if accepted && (!want.Optimal() || math.Abs(got.Objective-want.Objective) > 1e-12 || math.Abs(got.Dual-want.Dual) > 1e-14) {
			t.Fatalf("trial %d: got %+v, want %+v", trial, got, want)
		}
		if !accepted && trial%5%4 == 0 {
			t.Fatalf("trial %d: an optimal point was not accepted: %+v", trial, got)
		}
	}
}
