package estimate

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// factorReturns simulates a market whose factors fade into its noise, so that the gaps between eigenvalues are small.
func factorReturns(rows, n int) *mat.Dense {
	const factors = 12
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(n)))
	normal := func(r, c int, size func(j int) float64) *mat.Dense {
		m := mat.NewDense(r, c, nil)
		m.Apply(func(_, j int, _ float64) float64 { return size(j) * rng.NormFloat64() }, m)
		return m
	}
	var x mat.Dense
	x.Mul(normal(rows, factors, func(j int) float64 { return 0.02 / float64(1+2*j) }), normal(factors, n, func(int) float64 { return 1 }))
	x.Add(&x, normal(rows, n, func(int) float64 { return 0.01 }))
	return &x
}

// hadamardReturns has orthogonal columns: three of one length, and the rest of another.
func hadamardReturns(rows, n int) *mat.Dense {
	x := mat.NewDense(rows, n, nil)
	x.Apply(func(t, i int, _ float64) float64 {
		size := 0.125
		if i < 3 {
			size = 0.25
		}
		return size * float64(1-2*(bits.OnesCount(uint(t&(i+1)))%2))
	}, x)
	return x
}

func sampleOf(x *mat.Dense) *Sample {
	r, n := x.Dims()
	rows, columns := make([][]float64, r), make([]int, n)
	for t := range rows {
		rows[t] = x.RawRowView(t)
	}
	for i := range columns {
		columns[i] = i
	}
	return NewSample(rows, columns)
}

// plainFactors is the definition, by a full eigendecomposition.
func plainFactors(t *testing.T, x *mat.Dense, delta float64, k int) *mat.SymDense {
	_, n := x.Dims()
	var s mat.SymDense
	stat.CovarianceMatrix(&s, x, nil)
	ridge := delta * mat.Trace(&s) / float64(n)
	s.ScaleSym(1-delta, &s)
	for i := range n {
		s.SetSym(i, i, s.At(i, i)+ridge)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(&s, true) {
		t.Fatal("no eigendecomposition")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	want := mat.NewSymDense(n, nil)
	for j := n - k; j < n; j++ {
		want.SymRankOne(want, eigen.RawValues()[j], vectors.ColView(j))
	}
	for i := range n {
		want.SetSym(i, i, s.At(i, i))
	}
	return want
}

func TestFactorsAgreeWithAFullEigendecomposition(t *testing.T) {
	twins := factorReturns(40, 30) // of rank 4
	twins.Apply(func(t, i int, _ float64) float64 { return twins.At(t, i%4) }, twins)
	for name, c := range map[string]struct {
		x     *mat.Dense
		delta float64
		k     int
	}{
		"tall":              {factorReturns(300, 150), 0, 15},
		"wide":              {factorReturns(100, 160), 0.2, 20},
		"small":             {factorReturns(20, 3), 0.1, 2},
		"one factor":        {factorReturns(90, 60), 0, 1},
		"all factors":       {factorReturns(30, 8), 0.3, 8},
		"beyond the rank":   {twins, 0, 7},
		"repeated values":   {hadamardReturns(64, 50), 0, 3},
		"only the identity": {factorReturns(60, 40), 1, 5},
	} {
		risk, err := sampleOf(c.x).Factors(c.delta, c.k)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		want := plainFactors(t, c.x, c.delta, c.k)
		n := want.SymmetricDim()
		unit, column, worst := make([]float64, n), make([]float64, n), 0.0
		for i := range n {
			unit[i] = 1
			risk.Apply(column, unit)
			unit[i] = 0
			for j, got := range column {
				worst = math.Max(worst, math.Abs(got-want.At(i, j)))
			}
		}
		if !(worst <= 1e-10*mat.Max(want)) {
			t.Errorf("%s: an entry is off by %.2g of the largest", name, worst/mat.Max(want))
		}
	}
}

func TestRepeatedEigenvaluesAreAllFound(t *testing.T) {
	values, _, err := leadingEigenpairs(sampleOf(hadamardReturns(64, 50)).gram().RawMatrix(), 4)
	if got := fmt.Sprintf("%.9f", values); err != nil || got != "[4.000000000 4.000000000 4.000000000 1.000000000]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func BenchmarkFactors(b *testing.B) {
	for _, size := range [][3]int{{504, 431, 15}, {156, 451, 20}, {504, 3000, 15}} {
		x := factorReturns(size[0], size[1])
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				if _, err := sampleOf(x).Factors(0, size[2]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestAResultOutlivesItsSample(t *testing.T) {
	for _, size := range [][3]int{{30, 8, 0}, {8, 30, 0}, {30, 8, 2}} {
		x := factorReturns(size[0], size[1])
		s := sampleOf(x)
		risk, err := s.Factors(0.1, size[2])
		if err != nil {
			t.Fatal(err)
		}
		before, after := make([]float64, size[1]), make([]float64, size[1])
		risk.Apply(before, x.RawRowView(0))
		s.Release()
		var doubled mat.Dense
		doubled.Scale(2, x)
		sampleOf(&doubled).LedoitWolf()
		if risk.Apply(after, x.RawRowView(0)); !slices.Equal(before, after) {
			t.Errorf("%v: a later sample has changed the risk", size)
		}
	}
}
