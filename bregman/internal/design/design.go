// Package design holds the smooth part of a problem as h(Ju), where J is the
// design matrix X above the rows of A. It works on sums of J's columns, since
// tied entries of u move as one.
package design

import (
	"github.com/sbsa/sbsa/linalg"
)

// Columns is a matrix B with a column for each set of a [Partition]: the sum of
// its members' columns in a parent matrix.
type Columns interface {
	// Load makes B the matrix of p. The parent must not have changed since p did.
	Load(p *Partition)
	// Apply sets t = Bx.
	Apply(t, x []float64)
	// ApplyT sets g = Bᵀs.
	ApplyT(g, s []float64)
	// Cost returns the multiply-adds of one product.
	Cost() int
}

// Stack returns the columns of J at two levels: sums over the cells of a partition
// of u, and sums of those over the parts of a partition of the cells. A nil x is
// the identity, and a *Sparse is J already.
func Stack(x linalg.Operator, a *linalg.CSR) (cells, parts Columns) {
	switch x := x.(type) {
	case *linalg.Dense:
		return newDense(x.RawMatrix(), a)
	case *linalg.CSR:
		return Stack(NewSparse(x, a), nil)
	case *Sparse:
		cells := &Sparse{parent: x}
		return cells, &Sparse{parent: cells}
	}
	cells = &operator{parent: newStacked(x, a)}
	return cells, &operator{parent: cells}
}

// A Stopper says when to give up, as a context does.
type Stopper interface{ Err() error }

// Stored is the Columns of an X whose entries can be read.
type Stored interface {
	// Dot returns entry k of Bᵀs.
	Dot(k int, s []float64) float64
}
