package portfolio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// rounding is the asymmetry or negative curvature, relative to a matrix's
// largest entry, that is put down to rounding.
const rounding = 1e-8

// FactorModel is the covariance B·Σ·Bᵀ + diag(Specific).
type FactorModel struct {
	// Loadings is B: a row per asset and a column per factor.
	Loadings mat.Matrix
	// Covariance is Σ, of the factors: symmetric and positive semidefinite. Nil
	// means the identity.
	Covariance mat.Matrix
	// Specific holds each asset's own variance. Nil means zero.
	Specific []float64
}

// riskOperator returns the covariance that p describes for period j.
func (m *Market) riskOperator(j int, p Period) (risk linalg.Operator, err error) {
	switch {
	case p.Covariance != nil && p.Factors != nil:
		return nil, badInput("%s has both a covariance and a factor model", m.period(j))
	case p.Factors != nil:
		risk, err = p.Factors.lowRank(m.assets)
	case p.Covariance != nil:
		risk, err = linalg.FromMatrix(p.Covariance)
	default:
		return nil, badInput("%s has neither a covariance nor a factor model", m.period(j))
	}
	if err != nil {
		return nil, badInput("%s: %v", m.period(j), err)
	}
	if r, c := risk.Dims(); r != len(m.assets) || c != r {
		return nil, badInput("%s: the covariance is %d×%d for %d assets", m.period(j), r, c, len(m.assets))
	}
	return risk, nil
}

// lowRank returns the model as diag(Specific) + FᵀF, with F = R·Bᵀ and RᵀR = Σ.
func (f *FactorModel) lowRank(assets []string) (linalg.Operator, error) {
	dense, err := linalg.NewDense(f.Loadings)
	if err != nil {
		return nil, fmt.Errorf("the loadings: %w", err)
	}
	b := dense.RawMatrix()
	if b.Rows != len(assets) || b.Cols == 0 {
		return nil, fmt.Errorf("the loadings are %d×%d; they need a row for each of %d assets and a column per factor",
			b.Rows, b.Cols, len(assets))
	}
	if f.Specific != nil && len(f.Specific) != len(assets) {
		return nil, fmt.Errorf("there are %d specific variances for %d assets", len(f.Specific), len(assets))
	}
	for i, asset := range assets {
		row := b.Data[i*b.Stride:][:b.Cols]
		if k := slices.IndexFunc(row, func(x float64) bool { return !simd.IsFinite(x) }); k >= 0 {
			return nil, fmt.Errorf("the loading of %s on factor %d is %v", asset, k+1, row[k])
		}
		if f.Specific != nil && (f.Specific[i] < 0 || !simd.IsFinite(f.Specific[i])) {
			return nil, fmt.Errorf("the specific variance of %s is %v", asset, f.Specific[i])
		}
	}
	root, err := f.root(b.Cols)
	if err != nil {
		return nil, err
	}
	factors := mat.NewDense(b.Cols, b.Rows, nil)
	cblas.Gemm(blas.NoTrans, blas.Trans, 1, root.RawMatrix(), b, 0, factors.RawMatrix())
	return linalg.NewLowRank(f.Specific, factors)
}

// root returns R with RᵀR = Σ, for k factors. It comes from the eigenvalues,
// since Σ may be singular.
func (f *FactorModel) root(k int) (*mat.Dense, error) {
	covariance := f.Covariance
	if covariance == nil {
		covariance = mat.NewDiagDense(k, filled(k, 1))
	}
	op, err := linalg.FromMatrix(covariance)
	if err != nil {
		return nil, fmt.Errorf("the factor covariance: %w", err)
	}
	if r, c := op.Dims(); r != k || c != k {
		return nil, fmt.Errorf("the factor covariance is %d×%d for %d factors", r, c, k)
	}
	sigma := entries(op)
	if err := checkSymmetric(sigma, func(i int) string { return fmt.Sprintf("factor %d", i+1) }); err != nil {
		return nil, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(k, sigma.RawMatrix().Data), true) {
		return nil, errors.New("the eigenvalues of the factor covariance could not be found")
	}
	values := eigen.RawValues()
	if values[0] < -rounding*values[k-1] {
		return nil, fmt.Errorf("the factor covariance is indefinite: it has the eigenvalue %.3g", values[0])
	}
	root := mat.DenseCopyOf(eigen.RawQ().T())
	for i, value := range values {
		floats.Scale(math.Sqrt(max(value, 0)), root.RawRowView(i))
	}
	return root, nil
}

// covarianceFault returns what is wrong with the covariance of period j, or nil.
// It takes cubic time, so it only serves to explain a failure.
func (m *Market) covarianceFault(j int) error {
	switch risk := m.periods[j].risk.(type) {
	case *linalg.LowRank: // semidefinite by its form
	case *linalg.Diagonal:
		for i, variance := range risk.Diag() {
			if variance < 0 || !simd.IsFinite(variance) {
				return badInput("%s: the variance of %s is %v", m.period(j), m.assets[i], variance)
			}
		}
	default:
		c := entries(risk)
		if err := checkSymmetric(c, func(i int) string { return m.assets[i] }); err != nil {
			return badInput("%s: %v", m.period(j), err)
		}
		if !semidefinite(c) {
			return badInput("%s: the covariance is indefinite: it gives some portfolio a negative variance", m.period(j))
		}
	}
	return nil
}

// checkSymmetric names the first entry of c that is not finite or differs from
// its mirror image.
func checkSymmetric(c *mat.Dense, name func(i int) string) error {
	n, _ := c.Dims()
	data := c.RawMatrix().Data
	if k := slices.IndexFunc(data, func(x float64) bool { return !simd.IsFinite(x) }); k >= 0 {
		return fmt.Errorf("the covariance of %s and %s is %v", name(k/n), name(k%n), data[k])
	}
	tol := rounding * floats.Norm(data, math.Inf(1))
	for i := range n {
		for k := range i {
			if math.Abs(c.At(i, k)-c.At(k, i)) > tol {
				return fmt.Errorf("the covariance is not symmetric: that of %s and %s is %v one way and %v the other",
					name(k), name(i), c.At(k, i), c.At(i, k))
			}
		}
	}
	return nil
}

// semidefinite reports whether c is positive semidefinite, up to rounding. It
// overwrites c.
func semidefinite(c *mat.Dense) bool {
	raw := c.RawMatrix()
	shift := rounding * floats.Norm(raw.Data, math.Inf(1))
	for i := range raw.Rows {
		c.Set(i, i, c.At(i, i)+shift)
	}
	return shift == 0 || cblas.Cholesky(raw)
}

// entries returns a dense copy of op.
func entries(op linalg.Operator) *mat.Dense {
	r, c := op.Dims()
	dense, sparse := mat.NewDense(r, c, nil), linalg.ToCSR(op)
	for i := range r {
		cols, vals := sparse.Row(i)
		for k, col := range cols {
			dense.Set(i, col, vals[k])
		}
	}
	return dense
}
