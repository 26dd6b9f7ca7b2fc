package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// Sample is one window of returns.
type Sample struct {
	x       *mat.Dense // rows × assets, each column less its mean
	sums    []float64  // of each column, before centring
	squares float64    // ‖X‖², the Frobenius norm squared
	product *mat.Dense // the result of gram, once made
}

// returnRounding is the error in a return that comes from a ratio of prices. A
// deposit's returns differ by that much, and taken at their word they would give
// it a variance of 1e-32, and the plan a problem that hangs on it.
const returnRounding = 0x1p-50

// NewSample returns the given columns of two or more rows.
func NewSample(rows [][]float64, columns []int) *Sample {
	s := &Sample{x: spareSamples.get(len(rows), len(columns)), sums: make([]float64, len(columns))}
	// Measuring from the first row gives a constant asset exactly no variance.
	offsets, first, sums := make([]float64, len(columns)), rows[0], s.sums[:len(columns)]
	for t, row := range rows {
		x := s.x.RawRowView(t)[:len(columns)]
		for k, i := range columns {
			sums[k] += row[i]
			if d := row[i] - first[i]; math.Abs(d) > returnRounding {
				x[k] = d
			}
		}
		cblas.Axpy(1, x, offsets)
	}
	for t := range rows {
		x := s.x.RawRowView(t)
		cblas.Axpy(-1/float64(len(rows)), offsets, x)
		s.squares += cblas.Dot(x, x)
	}
	return s
}

// Sums returns the sum of each column. The caller may keep and change them.
func (s *Sample) Sums() []float64 { return s.sums }

// Overflows reports whether the variance is too large to be computed.
func (s *Sample) Overflows() bool { return !(s.squares <= math.MaxFloat64) }

// gram returns the smaller of XᵀX and XXᵀ, which have the same Frobenius norm.
func (s *Sample) gram() *mat.Dense {
	if s.product != nil {
		return s.product
	}
	rows, n := s.x.Dims()
	form := blas.Trans
	if rows < n {
		form, n = blas.NoTrans, rows
	}
	s.product = spareProducts.get(n, n)
	g := s.product.RawMatrix()
	cblas.Syrk(form, 1, s.x.RawMatrix(), 0, g)
	mirrorUpper(g)
	return s.product
}

func mirrorUpper(g blas64.General) {
	for i := range g.Rows {
		for k := range i {
			g.Data[i*g.Stride+k] = g.Data[k*g.Stride+i]
		}
	}
}

// LedoitWolf returns the weight on the scaled identity from Ledoit and Wolf, "A
// well-conditioned estimator for large-dimensional covariance matrices", 2004.
// With T rows x_t, S = XᵀX/T and μ = trace S/n, it is
//
//	min(1, b²/d²),  b² = Σ‖x_t x_tᵀ − S‖²/T²,  d² = ‖S − μI‖²,
//
// or 0 when S is already μI.
func (s *Sample) LedoitWolf() float64 {
	rows, n := s.x.Dims()
	if s.squares == 0 {
		return 0
	}
	// Every term is relative to ‖X‖⁴/T², so that fourth powers cannot overflow.
	norm := cblas.Norm(s.gram().RawMatrix().Data) / s.squares
	fourth := 0.0
	for t := range rows {
		x := s.x.RawRowView(t)
		share := cblas.Dot(x, x) / s.squares
		fourth += share * share
	}
	noise, spread := fourth-norm*norm/float64(rows), norm*norm-1/float64(n)
	if n == 1 || spread <= 0 {
		return 0
	}
	return min(1, max(0, noise/spread))
}

// Covariance returns (1−δ)·S + δ·(trace S/n)·I for S = XᵀX/(rows−1): in factor
// form if that is smaller, else dense. The sample's storage goes into the result.
func (s *Sample) Covariance(delta float64) (linalg.Operator, error) {
	rows, n := s.x.Dims()
	weight, ridge := s.shrunk(delta)
	if rows < n {
		floats.Scale(math.Sqrt(weight), s.x.RawMatrix().Data)
		factors := s.x
		s.x = nil
		return linalg.NewLowRank(slices.Repeat([]float64{ridge}, n), factors)
	}
	c := s.gram()
	s.product = nil
	floats.Scale(weight, c.RawMatrix().Data)
	for i := range n {
		c.RawRowView(i)[i] += ridge
	}
	return linalg.NewDense(c)
}

// shrunk returns the shrunk covariance as weight·XᵀX + ridge·I.
func (s *Sample) shrunk(delta float64) (weight, ridge float64) {
	rows, n := s.x.Dims()
	return (1 - delta) / float64(rows-1), delta * s.squares / float64(rows-1) / float64(n)
}
