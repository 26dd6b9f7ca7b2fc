package linalg_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sbsa/sbsa/linalg"
)

// basisRow returns the basis vector of the coefficient at position k.
func basisRow(basis linalg.Basis, shape, k []int) (row []float64) {
	for _, j := range combin.Cartesian(shape) {
		fourier, cosine := complex(1, 0), 1.0
		for axis, size := range shape {
			n := float64(size)
			fourier *= cmplx.Rect(1/math.Sqrt(n), -2*math.Pi*float64(j[axis]*k[axis]%size)/n)
			cosine *= math.Cos(math.Pi*float64(k[axis]*(2*j[axis]+1)%(4*size))/(2*n)) * math.Sqrt(float64(1+min(k[axis], 1))/n)
		}
		if basis == linalg.Hartley {
			row = append(row, real(fourier)-imag(fourier))
		} else {
			row = append(row, cosine)
		}
	}
	return row
}

func TestTransformMatchesItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for _, shape := range [][]int{{1}, {12}, {127}, {8, 8}, {1, 7}, {9, 14}, {3, 4, 5}, {2, 3, 2, 3}} {
		n, positions := combin.Card(shape), combin.Cartesian(shape)
		for _, basis := range []linalg.Basis{linalg.Hartley, linalg.Cosine} {
			for _, keep := range [][]int{nil, {}, rng.Perm(n)[:(n+2)/3]} {
				op := must(linalg.NewTransform(basis, shape, keep))
				if op.Basis() != basis || !slices.Equal(op.Shape(), shape) || !slices.Equal(op.Kept(), keep) || (op.Kept() == nil) != (keep == nil) {
					t.Errorf("it reports %v, %v and %v", op.Basis(), op.Shape(), op.Kept())
				}
				r, _ := op.Dims()
				x, y, want, wantT, entries := normal(rng, n), normal(rng, r), make([]float64, r), make([]float64, n), table{cols: n}
				for i := range r {
					k := i
					if keep != nil {
						k = keep[i]
					}
					row := entries.addRow()
					copy(row, basisRow(basis, shape, positions[k]))
					want[i] = floats.Dot(row, x)
					floats.AddScaled(wantT, y[i], row)
				}
				what := fmt.Sprint("basis ", basis, shape, keep)
				checkNear(t, what, op.Apply, x, want, 1e-13)
				checkNear(t, what+", transposed", op.ApplyT, y, wantT, 1e-13)
				op.ApplyT(x, y)
				checkNear(t, what+", MMᵀ", op.Apply, x, y, 1e-13)
				checkEntries(t, linalg.ToCSR(op), entries)
				if !panics(func() { op.Apply(make([]float64, r+1), x) }) || !panics(func() { op.ApplyT(make([]float64, n+1), y) }) {
					t.Errorf("%s: a vector of the wrong length was accepted", what)
				}
			}
		}
	}
}

func TestTransformNamesWhatIsWrong(t *testing.T) {
	checkErrors(t, map[string]error{
		"no axes":                        errorOf(linalg.NewTransform(linalg.Cosine, nil, nil)),
		"axis 1 of the array":            errorOf(linalg.NewTransform(linalg.Cosine, []int{2, 0}, nil)),
		"keep[1] is 4, outside the 4":    errorOf(linalg.NewTransform(linalg.Hartley, []int{2, 2}, []int{0, 4})),
		"keep[0] and keep[2] are both 3": errorOf(linalg.NewTransform(linalg.Hartley, []int{2, 2}, []int{3, 0, 3})),
		"basis 2":                        errorOf(linalg.NewTransform(2, []int{2}, nil)),
	})
}
