package model

import (
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// Stacked is the operator [Top; Bottom]. It is not safe for concurrent use.
type Stacked struct {
	Top, Bottom linalg.Operator
	Split       int // the rows of Top

	column []float64
}

// Stack returns one operator above another.
func Stack(top, bottom linalg.Operator) *Stacked {
	r, c := top.Dims()
	return &Stacked{top, bottom, r, make([]float64, c)}
}

// Dims implements linalg.Operator.
func (s *Stacked) Dims() (r, c int) {
	r, c = s.Bottom.Dims()
	return s.Split + r, c
}

// Apply implements linalg.Operator.
func (s *Stacked) Apply(dst, x []float64) {
	s.Top.Apply(dst[:s.Split], x)
	s.Bottom.Apply(dst[s.Split:], x)
}

// ApplyT implements linalg.Operator.
func (s *Stacked) ApplyT(dst, x []float64) {
	s.Top.ApplyT(dst, x[:s.Split])
	s.Bottom.ApplyT(s.column, x[s.Split:])
	cblas.Axpy(1, s.column, dst)
}

// Identity is the identity matrix of that order.
type Identity int

// Dims implements linalg.Operator.
func (n Identity) Dims() (r, c int) { return int(n), int(n) }

// Apply implements linalg.Operator.
func (Identity) Apply(dst, x []float64) { copy(dst, x) }

// ApplyT implements linalg.Operator.
func (Identity) ApplyT(dst, x []float64) { copy(dst, x) }

// Explicit reports whether op stores its entries, so that linalg.ToCSR takes
// time and memory in proportion to that storage.
func Explicit(op linalg.Operator) bool {
	var parts []linalg.Operator
	switch op := op.(type) {
	case *linalg.CSR, *linalg.Dense, *linalg.Diagonal, *linalg.BlockBidiagonal,
		*linalg.Difference, *linalg.Grid, *linalg.Graph:
	case *linalg.BlockDiagonal:
		parts = op.Blocks()
	case *linalg.Sum:
		parts = op.Terms()
	default:
		return false
	}
	for _, part := range parts {
		if !Explicit(part) {
			return false
		}
	}
	return true
}
