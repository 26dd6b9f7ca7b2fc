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
	roots    []float64 // Λ^-½
	exposure []float64 // from forward to backward
}

// condensedSize returns the number of entries that place takes.
func condensedSize(rank, local, others int) int { return rank*(local+others+rank+1) + local }

func (c *condensed) place(a *arena[float64], rank, local, others int) {
	c.e = matrix(rank, local+others, a.take(rank*(local+others)))
	c.u = matrix(rank, rank, a.take(rank*rank))
	c.roots, c.exposure = a.take(local), a.take(rank)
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
func (c *condensed) forward(dst, local []float64) {
	l, m := splitColumns(c.e, len(local))
	simd.Mul(local, local, c.roots)
	cblas.Gemv(blas.NoTrans, 1, l, local, 0, c.exposure)
	cblas.Trsv(blas.Trans, c.u, c.exposure)
	cblas.Gemv(blas.Trans, 1, m, c.exposure, 0, dst)
}

// backward turns what forward left in local into the solution, given the rest of it.
func (c *condensed) backward(local, rest []float64) {
	l, m := splitColumns(c.e, len(local))
	cblas.Gemv(blas.NoTrans, 1, m, rest, 1, c.exposure)
	cblas.Trsv(blas.NoTrans, c.u, c.exposure)
	cblas.Gemv(blas.Trans, -1, l, c.exposure, 1, local)
	simd.Mul(local, local, c.roots)
}
