package linalg

import (
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// sparsePackage is known by name, and not imported: its go.mod predates pruning, and
// would put a score of unrelated modules in the go.sum of everyone who uses this one.
const sparsePackage = "github.com/james-bowman/sparse"

// fromSparse reads a matrix of that package from its storage, which it checks. The
// operator is nil for any other type, and for one whose own methods can be trusted.
func fromSparse(r, c int, m mat.Matrix) (op Operator, err error) {
	t := reflect.TypeOf(m)
	if t.Kind() != reflect.Pointer || t.Elem().PkgPath() != sparsePackage {
		return nil, nil
	}
	switch t.Elem().Name() {
	case "CSR":
		indptr, indices, data := compressed(m)
		return operator(NewCSR(r, c, indptr, indices, data))
	case "CSC":
		indptr, indices, data := compressed(m)
		if err := checkIndptr(indptr, c, "column", len(data)); err != nil {
			return nil, err
		}
		return operator(NewTriplets(r, c, indices, expand(indptr), data))
	case "Vector":
		vals, rows := m.(interface{ RawVector() ([]float64, []int) }).RawVector()
		return operator(NewTriplets(r, c, rows, make([]int, len(vals)), vals))
	case "DIA":
		if r == c {
			d := make([]float64, r)
			copy(d, m.(interface{ Diagonal() []float64 }).Diagonal()) // It may be short.
			return &Diagonal{d}, nil
		}
	case "COO": // It hides its slices, and reads past one that is too short.
		defer func() {
			if cause := recover(); cause != nil {
				op, err = nil, fmt.Errorf("linalg: the COO matrix has fewer indices than entries: %v", cause)
			}
		}()
		return fromNonZeros(r, c, m.(mat.NonZeroDoer))
	}
	return nil, nil
}

// compressed returns the storage of a CSR or CSC matrix of that package.
func compressed(m mat.Matrix) (indptr, indices []int, data []float64) {
	raw := reflect.ValueOf(m).MethodByName("RawMatrix").Call(nil)[0].Elem()
	return raw.FieldByName("Indptr").Interface().([]int), raw.FieldByName("Ind").Interface().([]int),
		raw.FieldByName("Data").Interface().([]float64)
}
