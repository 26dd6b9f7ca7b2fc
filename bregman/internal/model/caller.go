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

// orElse returns the caller's operator, or op if that is the caller's.
func orElse(caller, op linalg.Operator) linalg.Operator {
	if caller == nil {
		return op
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

// gradient returns the caller's f(u) and ∇f(u).
func (c *checker) gradient(u []float64) (float64, []float64) {
	if f := c.m.Caller.F; f != nil {
		return f.Gradient(c.vector(0), u), c.vector(0)
	}
	return c.m.Gradient(u)
}

// isAsCallerHasIt reports whether the caller's matrices have the very entries that the checks
// of a chain and of a trend assume, as those take no products. A trend reads its own D.
func (m *Model) isAsCallerHasIt() bool {
	if m.Caller.Matrix != nil {
		f, _ := m.Loss.(*loss.Quadratic)
		entries := linalg.ToCSR(m.Caller.Matrix)
		for j := range m.N {
			want := 1.0
			if f != nil {
				want = f.Q.(*linalg.Diagonal).Diag()[j]
			}
			if cols, vals := entries.Row(j); len(cols) == 0 && want != 0 || len(cols) > 1 || len(cols) == 1 && (cols[0] != j || vals[0] != want) {
				return false
			}
		}
	}
	if chains, ok := m.D.(*linalg.Difference); ok && m.Caller.D != nil {
		entries, stride := linalg.ToCSR(m.Caller.D), chains.Stride()
		for k := range m.L2 {
			if cols, vals := entries.Row(k); len(cols) != 2 || cols[0] != k || cols[1] != k+stride || vals[0] != -1 || vals[1] != 1 {
				return false
			}
		}
	}
	return true
}
