// Package design holds the smooth part of a problem as h(Ju), where J is the
// design matrix X above the rows of A, and any others that have multipliers. It works on sums of J's columns, since
// tied entries of u move as one.
package design

import (
	"gonum.org/v1/gonum/blas/blas64"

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
func Stack(x linalg.Operator, a linalg.Operator) (cells, parts Columns) {
	rows, stored := a.(*linalg.CSR)
	if blocks := DenseBlocks(x); blocks != nil && stored {
		return newDense(blocks, rows)
	}
	switch x := x.(type) {
	case *linalg.CSR:
		if stored {
			return Stack(NewSparse(x, rows), nil)
		}
	case *Sparse:
		cells := &Sparse{parent: x}
		return cells, &Sparse{parent: cells}
	}
	sums := &operator{parent: newStacked(x, a)}
	return sums, &operator{parent: sums}
}

// DenseBlocks returns the blocks along the diagonal of x, if they are dense and all that it has. A
// dense x is one block.
func DenseBlocks(x linalg.Operator) (blocks []blas64.General) {
	switch x := x.(type) {
	case *linalg.Dense:
		return []blas64.General{x.RawMatrix()}
	case *linalg.BlockDiagonal:
		for _, block := range x.Blocks() {
			dense, ok := block.(*linalg.Dense)
			if !ok {
				return nil
			}
			blocks = append(blocks, dense.RawMatrix())
		}
	}
	return blocks
}

// A Stopper says when to give up, as a context does.
type Stopper interface{ Err() error }

// Diagonal is the Columns of an X that is not dense.
type Diagonal interface {
	// Diagonal sets dst to the diagonal of BᵀWB. An estimate may keep to earlier weights,
	// unless afresh is set.
	Diagonal(dst, w []float64, afresh bool)
}

// Stored is the Columns of an X whose entries can be read.
type Stored interface {
	// Dot returns entry k of Bᵀs.
	Dot(k int, s []float64) float64
}
