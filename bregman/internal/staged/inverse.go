package staged

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// An inverse is (H + ρI)⁻¹ for the Hessian H of one stage.
type inverse interface {
	// set changes ρ > 0, and reports whether H + ρI could be factorised.
	set(rho float64, work *workspace, stop func() error) bool
	apply(dst, x []float64)
}

// denseInverse holds the inverse of a small block, and the factor of a large one.
type denseInverse struct {
	h       block
	inverse blas64.General
}

func (b *dense) newInverse() inverse { return newDenseInverse(b, b.q.Rows) }

func newDenseInverse(h block, n int) inverse {
	return &denseInverse{h, matrix(n, n, make([]float64, n*n))}
}

func (v *denseInverse) set(rho float64, _ *workspace, stop func() error) bool {
	m := v.inverse
	v.h.expand(m)
	for i := range m.Rows {
		m.Data[i*m.Stride+i] += rho
	}
	if !eliminate(m, m.Rows, stop) {
		return false
	}
	if m.Rows <= maxExplicit {
		cblas.Invert(m)
	}
	return true
}

func (v *denseInverse) apply(dst, x []float64) {
	if len(x) <= maxExplicit {
		cblas.Gemv(blas.NoTrans, 1, v.inverse, x, 0, dst)
		return
	}
	copy(dst, x)
	cblas.SolveCholesky(v.inverse, dst)
}

func (b *dense) expand(dst blas64.General) {
	for i := range dst.Rows {
		floats.ScaleTo(dst.Data[i*dst.Stride:][i:dst.Cols], b.scale, b.q.Data[i*b.q.Stride:][i:dst.Cols])
	}
}

func (b *lowRank) expand(dst blas64.General) {
	cblas.Syrk(blas.Trans, b.scale, b.f, 0, dst)
	for i, d := range b.d {
		dst.Data[i*dst.Stride+i] += b.scale * d
	}
}

// woodbury applies (Λ + sFᵀF)⁻¹ = Λ⁻¹ - Λ⁻¹Fᵀ(I/s + FΛ⁻¹Fᵀ)⁻¹FΛ⁻¹, where Λ is
// diagonal. It stores nothing of the size of F.
type woodbury struct {
	*lowRank
	weights       []float64      // Λ⁻¹
	core          blas64.General // (I/s + FΛ⁻¹Fᵀ)⁻¹
	exposure, mix []float64
}

func (b *lowRank) newInverse() inverse {
	n, k := len(b.d), b.f.Rows
	if n > 0 && !factored(b) {
		return newDenseInverse(b, n)
	}
	w := &woodbury{lowRank: b, weights: make([]float64, n), core: matrix(k, k, make([]float64, k*k))}
	carve(k, &w.exposure, &w.mix)
	return w
}

func (w *woodbury) set(rho float64, work *workspace, stop func() error) bool {
	for i, d := range w.d {
		w.weights[i] = 1 / (w.scale*d + rho)
	}
	k := w.f.Rows
	clear(w.core.Data)
	var roots [chunk]float64
	for lo := 0; lo < len(w.d) && k > 0; lo += chunk {
		n := min(chunk, len(w.d)-lo)
		for i := range n {
			roots[i] = math.Sqrt(w.weights[lo+i])
		}
		scaled := work.matrix(0, k, n)
		for r := range k {
			simd.Mul(cblas.Row(scaled, r), roots[:n], cblas.Row(w.f, r)[lo:lo+n])
		}
		cblas.Syrk(blas.NoTrans, 1, scaled, 1, w.core)
	}
	for r := range k {
		w.core.Data[r*k+r] += 1 / w.scale
	}
	if !eliminate(w.core, k, stop) {
		return false
	}
	cblas.Invert(w.core)
	return true
}

func (w *woodbury) apply(dst, x []float64) {
	simd.Mul(dst, w.weights, x)
	if w.f.Rows == 0 {
		return
	}
	cblas.Gemv(blas.NoTrans, 1, w.f, dst, 0, w.exposure)
	cblas.Gemv(blas.NoTrans, 1, w.core, w.exposure, 0, w.mix)
	copy(dst, x)
	cblas.Gemv(blas.Trans, -1, w.f, w.mix, 1, dst)
	simd.Mul(dst, dst, w.weights)
}
