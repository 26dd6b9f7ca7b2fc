package model

import (
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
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

// isPlainAt reports whether the caller's operators have, at p, the very products of their
// replacements. The checks of a chain and of a trend take none, as they know the entries.
func (m *Model) isPlainAt(p *Point) bool {
	same := func(rows int, caller, replacement func(dst, x []float64), x []float64) bool {
		m.images = scratch.Resize(m.images, 2*rows)
		caller(m.images[:rows], x)
		replacement(m.images[rows:], x)
		return slices.Equal(m.images[:rows], m.images[rows:])
	}
	if x := m.Caller.Matrix; x != nil {
		var plain linalg.Operator = Identity(m.N)
		if f, ok := m.Loss.(*loss.Quadratic); ok {
			plain = f.Q
		}
		if !same(m.N, x.Apply, plain.Apply, p.U) {
			return false
		}
	}
	// A trend's differences are read from the caller's D.
	_, isChain := m.D.(*linalg.Difference)
	d := m.Caller.D
	return d == nil || !isChain || same(len(m.L2), d.Apply, m.D.Apply, p.U) && same(m.N, d.ApplyT, m.D.ApplyT, p.Z)
}
