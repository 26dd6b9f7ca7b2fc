package sparsetest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
)

func tableOf(rows ...[]float64) mat.Matrix {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// empty has no rows, which gonum's types refuse.
type empty struct{ cols int }

func (e empty) Dims() (r, c int)  { return 0, e.cols }
func (empty) At(_, _ int) float64 { panic("no entries") }
func (e empty) T() mat.Matrix     { return mat.Transpose{Matrix: e} }

func errorOf[T any](_ T, err error) error { return err }

// checkAdapters passes m through both adapters, as it is and transposed.
func checkAdapters(t *testing.T, m, want mat.Matrix, kind string) {
	t.Helper()
	for i, form := range []mat.Matrix{m, m.T(), mat.Transpose{Matrix: m.T()}, mat.Transpose{Matrix: m}} {
		want := want
		if i%2 == 1 {
			want = mat.Transpose{Matrix: want}
		}
		op, errOp := linalg.FromMatrix(form)
		dense, errDense := linalg.NewDense(form)
		if got := fmt.Sprintf("%T", op); got != "*linalg."+kind || errOp != nil || errDense != nil {
			t.Fatalf("form %d gives a %s, want a %s; %v, %v", i, got, kind, errOp, errDense)
		}
		for _, op := range []linalg.Operator{op, dense} {
			r, c := want.Dims()
			if gotR, gotC := op.Dims(); gotR != r || gotC != c {
				t.Fatalf("form %d is %d×%d, want %d×%d", i, gotR, gotC, r, c)
			}
			for j := range c {
				unit, column := make([]float64, c), make([]float64, r)
				unit[j] = 1
				if op.Apply(column, unit); !slices.Equal(column, mat.Col(nil, j, want)) {
					t.Errorf("form %d has %v in column %d", i, column, j)
				}
			}
		}
	}
}

func TestSparseMatrices(t *testing.T) {
	// The entries are out of order, (0, 2) comes twice, and (2, 1) cancels.
	rows, cols, vals := []int{0, 0, 0, 2, 2, 2}, []int{2, 0, 2, 1, 3, 1}, []float64{1, 2, 3, 4, 5, -4}
	kept := slices.Clone(cols)
	want := tableOf([]float64{2, 0, 4, 0}, []float64{0, 0, 0, 0}, []float64{0, 0, 0, 5})
	dok := sparse.NewDOK(3, 4)
	dok.Set(2, 3, 5)
	dok.Set(0, 2, 4)
	dok.Set(0, 0, 2)
	dok.Set(1, 1, 0)
	bits := sparse.NewBinaryVec(3)
	bits.SetBit(1)
	for name, c := range map[string]struct {
		m, want mat.Matrix
		kind    string
	}{
		"CSR":          {sparse.NewCSR(3, 4, []int{0, 3, 3, 6}, cols, vals), want, "CSR"},
		"CSC":          {sparse.NewCSC(4, 3, []int{0, 3, 3, 6}, cols, vals), want.T(), "CSR"},
		"COO":          {sparse.NewCOO(3, 4, rows, cols, vals), want, "CSR"},
		"COO, empty":   {sparse.NewCOO(1, 2, nil, nil, nil), tableOf([]float64{0, 0}), "CSR"},
		"DOK":          {dok, want, "CSR"},
		"DOK to CSR":   {dok.ToCSR(), want, "CSR"},
		"DOK to CSC":   {dok.ToCSC(), want, "CSR"},
		"Vector":       {sparse.NewVector(4, cols, vals), tableOf([]float64{2, 0, 4, 5}).T(), "CSR"},
		"DIA":          {sparse.NewDIA(2, 2, []float64{3, 4}), tableOf([]float64{3, 0}, []float64{0, 4}), "Diagonal"},
		"DIA, short":   {sparse.NewDIA(2, 2, []float64{3}), tableOf([]float64{3, 0}, []float64{0, 0}), "Diagonal"},
		"DIA, oblong":  {sparse.NewDIA(2, 3, []float64{3, 4}), tableOf([]float64{3, 0, 0}, []float64{0, 4, 0}), "CSR"},
		"BinaryVec":    {bits, tableOf([]float64{0, 1, 0}).T(), "Dense"},
		"Binary":       {sparse.NewBinary(3, 1, []sparse.BinaryVec{*bits}), tableOf([]float64{0, 1, 0}).T(), "Dense"},
		"CSR, no rows": {sparse.NewCSR(0, 2, []int{0}, nil, nil), empty{2}, "CSR"},
	} {
		t.Run(name, func(t *testing.T) { checkAdapters(t, c.m, c.want, c.kind) })
	}
	if !slices.Equal(cols, kept) {
		t.Errorf("the indices were changed to %v", cols)
	}
}

func TestBrokenMatricesAreErrors(t *testing.T) {
	two := []float64{1, 2}
	for i, c := range []struct {
		m    mat.Matrix
		want string
	}{
		{sparse.NewCSR(2, 3, []int{0, 1, 2}, []int{0, 3}, two), "outside"},
		{sparse.NewCSR(2, 3, []int{0, 1, 2}, []int{-1, 0}, two), "outside"},
		{sparse.NewCSR(2, 3, []int{0, 7, 2}, []int{0, 1}, two), "indptr falls"},
		{sparse.NewCSR(2, 3, []int{0, 1, 3}, []int{0, 1}, two), "indptr runs"},
		{sparse.NewCSR(2, 3, []int{0, 1, 1}, []int{0, 1}, two), "indptr runs"},
		{sparse.NewCSR(2, 3, []int{0, 1, 2}, []int{0}, two), "indices"},
		{sparse.NewCSR(2, 3, nil, nil, nil), "indptr has 0"},
		{sparse.NewCSR(-2, 3, nil, nil, nil), "-2"},
		{sparse.NewCSC(3, 2, []int{0, 1, 2}, []int{0, 3}, two), "outside"},
		{sparse.NewCSC(2, 3, []int{0, 1, 2}, []int{0, 1}, two), "indptr has 3"},
		{sparse.NewCOO(2, 3, []int{0, 2}, []int{0, 1}, two), "outside"},
		{sparse.NewCOO(2, 3, []int{0, 1}, []int{0, -1}, two), "outside"},
		{sparse.NewCOO(2, 3, []int{0}, []int{0, 1}, two), "indices"},
		{sparse.NewCOO(0, -3, nil, nil, nil), "-3"},
		{sparse.NewVector(2, []int{0, 2}, two), "outside"},
		{sparse.NewVector(3, []int{0, 1, 2}, two), "indices"},
		{sparse.NewVector(3, []int{0}, two), "indices"},
		{sparse.NewVector(-1, nil, nil), "-1"},
		{empty{-1}, "-1"},
	} {
		for _, m := range []mat.Matrix{c.m, c.m.T(), mat.Transpose{Matrix: c.m}, mat.Transpose{Matrix: c.m.T()}} {
			for _, err := range []error{errorOf(linalg.FromMatrix(m)), errorOf(linalg.NewDense(m)), errorOf(linalg.NewLowRank(nil, m))} {
				if err == nil || !strings.Contains(err.Error(), c.want) {
					t.Errorf("case %d as a %T: the error is %v, want one with %q", i, m, err, c.want)
				}
			}
		}
	}
	for _, m := range []mat.Matrix{nil, (*mat.Dense)(nil), (*sparse.CSR)(nil), mat.Transpose{}, (*mat.Dense)(nil).T()} {
		if op, err := linalg.FromMatrix(m); op != nil || err == nil || errorOf(linalg.NewDense(m)) == nil {
			t.Errorf("a nil %T gives %v, %v", m, op, err)
		}
	}
}

func TestErrorsPlaceEntriesAsTheCallerDoes(t *testing.T) {
	_, err := linalg.FromMatrix(sparse.NewCSC(3, 2, []int{0, 0, 1}, []int{7}, []float64{1}))
	if want := "(7, 1), outside the 3×2"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want one with %q", err, want)
	}
}
