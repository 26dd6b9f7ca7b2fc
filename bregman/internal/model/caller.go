package model

import (
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Caller holds those of the caller's own operators that Data has replacements for. Every
// residual and certificate is found from these, so a fault in a replacement can cost a
// solve but not a promise. Only the sizes of terms are taken from the replacements.
type Caller struct {
	D, A, G linalg.Operator
	// Matrix is the Q or X inside F.
	Matrix linalg.Operator
	F      *loss.Evaluator
}

// Replaced returns the caller's operator if op is stored in another way, and else nil.
func Replaced(caller, op linalg.Operator) linalg.Operator {
	same := true
	switch caller := caller.(type) { // No other type is ever replaced, and it may not be comparable.
	case *linalg.Dense, *linalg.CSR, *linalg.Graph, *linalg.Diagonal:
		same = caller == op
	case *linalg.BlockDiagonal:
		blocks, ok := op.(*linalg.BlockDiagonal)
		same = ok && slices.EqualFunc(caller.Blocks(), blocks.Blocks(), func(a, b linalg.Operator) bool { return Replaced(a, b) == nil })
	}
	if same {
		return nil
	}
	return caller
}

// SymmetricPart returns the operator (Q + Qᵀ)/2. It is not safe for concurrent use.
func SymmetricPart(q linalg.Operator) linalg.Operator {
	n, _ := q.Dims()
	return symmetricPart{q, make([]float64, n)}
}

type symmetricPart struct {
	linalg.Operator
	image []float64
}

func (s symmetricPart) ApplyT(dst, x []float64) { s.Apply(dst, x) }

func (s symmetricPart) Apply(dst, x []float64) {
	s.Operator.Apply(dst, x)
	s.Operator.ApplyT(s.image, x)
	cblas.Axpy(1, s.image, dst)
	cblas.Scale(0.5, dst)
}
