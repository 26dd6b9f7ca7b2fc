package linalg

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/nilptr"
)

var errNilMatrix = errors.New("linalg: the matrix is nil")

// FromMatrix returns m as an operator, and keeps its structure, transposed or
// not: a square diagonal matrix gives a [Diagonal], a sparse, banded or
// triangular one a [CSR], and any other a [Dense], which may share m's storage
// (see [NewDense]).
//
// The types of github.com/james-bowman/sparse do not check their indices, and
// leave them unsorted or repeated. They are copied, checked and merged here, so
// entries in the same place add up.
func FromMatrix(m mat.Matrix) (Operator, error) {
	op, err := structured(m)
	if op == nil && err == nil {
		return denseOf(m), nil
	}
	return op, err
}

// structured checks m, and returns it as a Diagonal or a CSR if it is stored
// without its zeros. Otherwise the operator is nil.
func structured(m mat.Matrix) (Operator, error) {
	if m == nil || nilptr.In(m) {
		return nil, errNilMatrix
	}
	if s, ok := m.(*CSR); ok {
		return s, nil
	}
	if t, ok := m.(mat.Untransposer); ok {
		op, err := structured(t.Untranspose())
		if s, ok := op.(*CSR); ok {
			return s.Transpose(), nil
		}
		return op, err
	}
	r, c := m.Dims()
	if err := checkSize(r, c); err != nil {
		return nil, err
	}
	if d, ok := m.(mat.Diagonal); ok {
		diagonal := make([]float64, r)
		for i := range diagonal {
			diagonal[i] = d.At(i, i)
		}
		return &Diagonal{diagonal}, nil
	}
	if op, err := fromSparse(r, c, m); op != nil || err != nil {
		return op, err
	}
	if m, ok := m.(mat.NonZeroDoer); ok {
		return fromNonZeros(r, c, m)
	}
	return nil, nil
}

func fromNonZeros(r, c int, m mat.NonZeroDoer) (Operator, error) {
	var rows, cols []int
	var vals []float64
	m.DoNonZero(func(i, j int, v float64) {
		rows, cols, vals = append(rows, i), append(cols, j), append(vals, v)
	})
	return operator(NewTriplets(r, c, rows, cols, vals))
}

// operator keeps a nil pointer from becoming an interface that is not nil.
func operator(s *CSR, err error) (Operator, error) {
	if err != nil {
		return nil, err
	}
	return s, nil
}
