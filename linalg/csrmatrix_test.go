package linalg_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
)

func TestCSRIsAMatrix(t *testing.T) {
	want := mat.NewDense(2, 3, []float64{1, 0, 2, 0, 3, 0})
	for _, c := range []struct {
		indptr, indices []int
		data            []float64
	}{
		{[]int{0, 2, 3}, []int{0, 2, 1}, []float64{1, 2, 3}},
		{[]int{0, 2, 3}, []int{2, 0, 1}, []float64{2, 1, 3}},
		{[]int{0, 2, 4}, []int{0, 2, 1, 1}, []float64{1, 2, 1, 2}},
		{[]int{0, 2, 4}, []int{0, 2, 1, 2}, []float64{1, 2, 3, 0}},
	} {
		s, err := linalg.NewCSR(2, 3, c.indptr, c.indices, c.data)
		if err != nil {
			t.Fatal(err)
		}
		clear(c.data)
		if op, err := linalg.FromMatrix(s); err != nil || op != s || s.NNZ() != 3 || !mat.Equal(s, want) || !mat.Equal(s.T(), want.T()) {
			t.Errorf("%v: %v\n%v", c.indices, err, mat.Formatted(s))
		}
	}
}
