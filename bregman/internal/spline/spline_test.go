package spline

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// positions returns n whose gaps span the given ratio.
func positions(n int, ratio float64, rng *rand.Rand) []float64 {
	x := make([]float64, n)
	for i := 1; i < n; i++ {
		x[i] = x[i-1] + math.Pow(ratio, rng.Float64())
	}
	return x
}

func TestRecogniseRecoversThePositions(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 1))
		order, x := 2+int(seed%3), positions(5+rng.IntN(3000), []float64{1, 2, 1e3, 1e6}[seed%4], rng)
		d, err := Recognise(must(linalg.NewDividedDifference(x, order)))
		if err != nil || d.Order != order {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for i := range x {
			if got := d.X[i] * x[1]; math.Abs(got-x[i]) > 1e-12*x[i] {
				t.Fatalf("seed %d: position %d is %v, want %v", seed, i, got, x[i])
			}
		}
		want := math.Gamma(float64(order)) / math.Pow(x[1], float64(order-1))
		if got := d.Scale(len(x) - order - 1); math.Abs(got-want) > 1e-11*want {
			t.Fatalf("seed %d: the last scale is %v, want %v", seed, got, want)
		}
	}
}

func TestRecogniseRefusesWhatIsOnlyNear(t *testing.T) {
	const n = 12
	for order := 2; order <= MaxOrder; order++ {
		for _, row := range []int{0, 1, 5, n - order - 1} {
			for column := range n {
				entries := mat.NewDense(n-order, n, nil)
				for j := range n - order {
					cols, vals := must(linalg.NewHigherDifference(n, order)).Row(j)
					copy(entries.RawRowView(j)[cols[0]:], vals)
				}
				entries.Set(row, column, entries.At(row, column)+1e-9)
				dense := must(linalg.NewDense(entries))
				for _, op := range []linalg.Operator{dense, linalg.ToCSR(dense)} {
					if _, err := Recognise(op); err == nil || !strings.Contains(err.Error(), "row") {
						t.Fatalf("order %d, a %T with entry (%d, %d) changed: %v", order, op, row, column, err)
					}
				}
			}
		}
	}
}

// The triangle of a run, from its blocks, is the least-squares problem of its samples.
func TestReduceAgreesWithLeastSquares(t *testing.T) {
	const n = 700
	rng := rand.New(rand.NewPCG(2, 1))
	x, y, w := positions(n, 10, rng), make([]float64, n), make([]float64, n)
	for i := range y {
		y[i], w[i] = rng.NormFloat64(), rng.ExpFloat64()
	}
	for order := 2; order <= MaxOrder; order++ {
		s := NewSeries(must(Recognise(must(linalg.NewDividedDifference(x, order)))), y, w)
		for range 40 {
			from := rng.IntN(n - order)
			to := from + order + rng.IntN(n-order-from+1)
			a, b := mat.NewDense(to-from, order, nil), mat.NewVecDense(to-from, nil)
			for i := from; i < to; i++ {
				term := math.Sqrt(w[i])
				b.SetVec(i-from, term*y[i])
				for l := range order {
					a.Set(i-from, l, term)
					term *= s.X[i] - s.X[from+l]
				}
			}
			var want mat.VecDense
			if err := want.SolveVec(a, b); err != nil {
				t.Fatal(err)
			}
			var reduced triangle
			s.recall(&reduced, from, to)
			got := reduced.minimiser(order, piece{})
			for l := range order {
				if math.Abs(got[l]-want.AtVec(l)) > 1e-9*math.Abs(want.AtVec(l)) {
					t.Fatalf("order %d, [%d, %d): got %v, want %v", order, from, to, got, want.RawVector().Data)
				}
			}
		}
	}
}
