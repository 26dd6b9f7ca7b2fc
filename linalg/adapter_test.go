package linalg_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
)

// checkAdapters passes m through both adapters, as it is and transposed in each
// of the ways that gonum has. FromMatrix must give an operator of the given kind.
func checkAdapters(t *testing.T, m, want mat.Matrix, kind string) {
	t.Helper()
	for i, form := range []mat.Matrix{m, m.T(), mat.Transpose{Matrix: m.T()}, mat.Transpose{Matrix: m}} {
		want := want
		if i%2 == 1 {
			want = mat.Transpose{Matrix: want}
		}
		op := must(linalg.FromMatrix(form))
		if got := fmt.Sprintf("%T", op); got != "*linalg."+kind {
			t.Errorf("form %d gives a %s, want a %s", i, got, kind)
		}
		checkOperator(t, op, want)
		checkOperator(t, must(linalg.NewDense(form)), want)
	}
}

func TestGonumMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	dense := mat.NewDense(6, 7, normal(rng, 42))
	upper := mat.NewSymDense(5, normal(rng, 25)) // Its lower triangle is junk.
	mirrored := mat.NewSymDense(5, mat.DenseCopyOf(upper).RawMatrix().Data)
	band := mat.NewBandDense(6, 4, 2, 1, normal(rng, 24))
	triangle := mat.NewTriDense(4, mat.Lower, normal(rng, 16))
	triBand := mat.NewTriBandDense(5, 2, mat.Upper, normal(rng, 15))
	var padded mat.Dense // The storage of its last row ends before the stride does.
	padded.SetRawMatrix(blas64.General{Rows: 2, Cols: 2, Stride: 5, Data: normal(rng, 7)})
	for kind, matrices := range map[string][]mat.Matrix{
		"Dense": {
			dense, dense.Slice(1, 4, 2, 7), dense.Slice(5, 6, 6, 7), &padded, &mat.Dense{}, &mat.SymDense{},
			dense.ColView(3), dense.RowView(2), mat.NewVecDense(3, normal(rng, 3)).TVec(),
			upper, upper.SliceSym(1, 4), mirrored, mirrored.SliceSym(2, 5),
		},
		"Diagonal": {mat.NewDiagDense(3, normal(rng, 3)), dense.DiagView(), band.DiagView()},
		"CSR": {
			band, band.TBand(), mat.NewBandDense(2, 6, 0, 3, normal(rng, 8)), mat.NewSymBandDense(5, 1, normal(rng, 10)),
			triangle, triangle.TTri(), triangle.SliceTri(1, 3), triBand, triBand.TTriBand(),
			mat.NewTridiag(4, normal(rng, 3), normal(rng, 4), normal(rng, 3)),
		},
	} {
		for i, m := range matrices {
			t.Run(fmt.Sprintf("%s/%d/%T", kind, i, m), func(t *testing.T) { checkAdapters(t, m, m, kind) })
		}
	}
}

func TestDenseSharesStorage(t *testing.T) {
	data := []float64{1, 2, 2, 3}
	for _, m := range []mat.Matrix{mat.NewDense(2, 2, data), mat.NewSymDense(2, data)} {
		if &must(linalg.NewDense(m)).RawMatrix().Data[0] != &data[0] {
			t.Errorf("a %T was copied", m)
		}
	}
}
