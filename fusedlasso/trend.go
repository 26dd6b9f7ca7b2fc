package fusedlasso

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/loss"
)

// largestKinkWeight returns about the least τ2 at which differences of the given
// order all vanish, or 1 if they always do. The positions x may be nil.
//
// The estimate is then the best polynomial p of lower degree, and the
// multipliers solve Dᵀz = W(y - p): they are repeated running sums. Those grow
// as a power of the length, so no solve could be trusted to find them.
func largestKinkWeight(f *loss.LeastSquares, x []float64, order int) (float64, error) {
	if _, err := loss.NewEvaluator(f); err != nil {
		return 0, badInput("%w", err)
	}
	w := f.Weights
	if w == nil {
		w = slices.Repeat([]float64{1}, len(f.Y))
	}
	if floats.Count(func(x float64) bool { return x > 0 }, w) <= order {
		return 1, nil
	}
	if x == nil {
		x = floats.Span(make([]float64, len(w)), 0, float64(len(w)-1))
	}
	z := polynomialResidual(x, f.Y, w, order)
	floats.Mul(z, w)
	if simd.MaxAbs(z) <= 1e-13*simd.MaxAbs(floats.MulTo(make([]float64, len(w)), w, f.Y)) {
		return 1, nil
	}
	for l := 1; l < order; l++ {
		z = floats.CumSum(z, z)[:len(z)-1]
		for i := range z {
			z[i] *= (x[i+l] - x[i]) / float64(l)
		}
	}
	z = floats.CumSum(z, z)[:len(z)-1]
	return margin * simd.MaxAbs(z), nil
}

// polynomialResidual returns y less its weighted least-squares fit by a
// polynomial with the given number of terms, in an orthogonal basis.
func polynomialResidual(x, y, w []float64, terms int) []float64 {
	weighted := make([]float64, len(y))
	remove := func(v, q []float64) {
		floats.MulTo(weighted, w, q)
		floats.AddScaled(v, -floats.Dot(v, weighted)/floats.Dot(q, weighted), q)
	}
	t := make([]float64, len(x))
	for i := range t { // On [-2, 2] monic polynomials keep their size.
		t[i] = 4*(x[i]-x[0])/(x[len(x)-1]-x[0]) - 2
	}
	r, q, before := slices.Clone(y), slices.Repeat([]float64{1}, len(y)), []float64(nil)
	for range terms {
		remove(r, q)
		remove(r, q) // again, for the rounding of a large multiple
		next := floats.MulTo(make([]float64, len(y)), t, q)
		if remove(next, q); before != nil {
			remove(next, before)
		}
		q, before = next, q
	}
	return r
}
