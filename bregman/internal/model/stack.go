package model

import (
	"github.com/sbsa/sbsa/linalg"
)

// Stack returns matrices with the same number of columns, one above another.
func Stack(blocks ...linalg.Operator) *linalg.Stack {
	s, _ := linalg.NewStack(blocks...) // They fit.
	return s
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
		*linalg.Difference, *linalg.Grid, *linalg.Graph, *linalg.Selection:
	case *linalg.BlockDiagonal:
		parts = op.Blocks()
	case *linalg.Stack:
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
