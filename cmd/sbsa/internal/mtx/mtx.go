// Package mtx reads real matrices in the Matrix Market exchange format.
//
// It takes the coordinate and array formats; real, integer and pattern
// entries; and general, symmetric and skew-symmetric storage. Entries of a
// coordinate file that share a place add up, as they do in SciPy and MATLAB.
package mtx

import (
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
	"github.com/sbsa/sbsa/linalg"
)

// Limits on the size line, checked before any memory is allocated for it.
const (
	MaxDimension = 10_000_000 // rows, and columns
	MaxEntries   = 50_000_000 // entries of a coordinate file; rows × columns of an array
)

// noBound is the size from which a bound is none. Writers use 1e20 and 1e30.
const noBound = 1e20

// Matrix is the content of a file.
type Matrix struct {
	name   string
	op     linalg.Operator
	bounds bool
}

// Read reads a matrix of finite entries from r. Errors start with name, and give the line.
func Read(r io.Reader, name string) (*Matrix, error) { return readNamed(r, name, false) }

// ReadBounds is [Read] for a vector of bounds, in which an entry may be
// infinite. So is one of 1e20 or more in size.
func ReadBounds(r io.Reader, name string) (*Matrix, error) { return readNamed(r, name, true) }

func readNamed(r io.Reader, name string, bounds bool) (*Matrix, error) {
	op, err := read(r, bounds)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Matrix{name, op, bounds}, nil
}

func read(r io.Reader, bounds bool) (linalg.Operator, error) {
	text, err := textfile.ReadPlain(r)
	if err != nil {
		return nil, err
	}
	s := &scanner{rest: text}
	h, err := readHeader(s)
	if err != nil {
		return nil, err
	}
	if h.bounds = bounds; h.array && h.rows > 0 && h.cols > 0 {
		values, err := readArray(s, h)
		if err != nil {
			return nil, err
		}
		return linalg.NewDense(mat.NewDense(h.rows, h.cols, values))
	}
	t, err := readCoordinates(s, h)
	if err != nil {
		return nil, err
	}
	op, err := linalg.NewTriplets(h.rows, h.cols, t.rows, t.cols, t.values)
	if err != nil {
		return nil, err
	}
	return op, checkSums(op)
}

// checkSums catches repeated entries whose sum overflows.
func checkSums(op *linalg.CSR) error {
	rows, _ := op.Dims()
	for i := range rows {
		cols, values := op.Row(i)
		for k, v := range values {
			if math.IsInf(v, 0) || math.IsNaN(v) {
				return fmt.Errorf("the entries in row %d, column %d add up to %v", i+1, cols[k]+1, v)
			}
		}
	}
	return nil
}

// Dims returns the number of rows and columns.
func (m *Matrix) Dims() (r, c int) { return m.op.Dims() }

// Operator returns the matrix, with both triangles if it is symmetric: a
// *linalg.Dense from an array that is not empty, and otherwise a *linalg.CSR.
func (m *Matrix) Operator() linalg.Operator { return m.op }

// Vector returns the entries of a matrix of one row or one column.
func (m *Matrix) Vector() ([]float64, error) {
	r, c := m.Dims()
	if r > 1 && c > 1 {
		return nil, fmt.Errorf("%s: a vector must have one row or one column, but this is %d×%d", m.name, r, c)
	}
	v := make([]float64, r*c)
	if c == 1 {
		m.op.Apply(v, []float64{1})
	} else if r == 1 {
		m.op.ApplyT(v, []float64{1})
	}
	for i := range v {
		if m.bounds && math.Abs(v[i]) >= noBound {
			v[i] = math.Copysign(math.Inf(1), v[i])
		}
	}
	return v, nil
}
