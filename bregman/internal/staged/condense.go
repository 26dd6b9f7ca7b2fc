package staged

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// condensed eliminates the local unknowns of a front by Woodbury's formula, in
// time and memory that are linear in their number. If the stage's matrix is
//
//	[Λ + LᵀL  LᵀM]
//	[MᵀL      MᵀM]
//
// with Λ diagonal, its Schur complement is Mᵀ(I + LΛ⁻¹Lᵀ)⁻¹M.
type condensed struct {
	// e is [L M], and after factorize [LΛ^-½  U⁻ᵀM], where UᵀU = I + LΛ⁻¹Lᵀ.
	e, u     blas64.General
	roots    []float64      // Λ^-½
	exposure blas64.General // from forward to backward
}

// condensedSize returns the number of entries that place takes.
func condensedSize(rank, local, others int) int { return rank*(local+others+rank) + local }

func (c *condensed) place(a *arena[float64], rank, local, others int) {
	c.e = matrix(rank, local+others, a.take(rank*(local+others)))
	c.u = matrix(rank, rank, a.take(rank*rank))
	c.roots = a.take(local)
}

// factorize reports whether it could.
func (c *condensed) factorize() bool {
	l, m := splitColumns(c.e, len(c.roots))
	for r := range l.Rows {
		simd.Mul(cblas.Row(l, r), cblas.Row(l, r), c.roots)
	}
	cblas.Syrk(blas.NoTrans, 1, l, 0, c.u)
	for r := range c.u.Rows {
		c.u.Data[r*c.u.Stride+r]++
	}
	if !cblas.Cholesky(c.u) {
		return false
	}
	cblas.Trsm(blas.Trans, c.u, m)
	return true
}

// forward sets dst to what the local part of a right-hand side takes from the rest.
func (c *condensed) forward(dst, local blas64.General) {
	l, m := splitColumns(c.e, local.Rows)
	c.scale(local)
	multiply(blas.NoTrans, 1, l, local, 0, c.exposure)
	divide(blas.Trans, c.u, c.exposure)
	multiply(blas.Trans, 1, m, c.exposure, 0, dst)
}

// backward turns what forward left in local into the solution, given the rest of it.
func (c *condensed) backward(local, rest blas64.General) {
	l, m := splitColumns(c.e, local.Rows)
	multiply(blas.NoTrans, 1, m, rest, 1, c.exposure)
	divide(blas.NoTrans, c.u, c.exposure)
	multiply(blas.Trans, -1, l, c.exposure, 1, local)
	c.scale(local)
}

// scale multiplies by Λ^-½.
func (c *condensed) scale(local blas64.General) {
	if local.Cols == 1 {
		simd.Mul(local.Data, local.Data, c.roots)
		return
	}
	for i, root := range c.roots {
		cblas.Scale(root, cblas.Row(local, i))
	}
}
