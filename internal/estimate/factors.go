package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// Factors returns the k leading eigenpairs of C = Covariance(delta), plus the
// diagonal that makes up C's own. It returns C itself if k is 0, if k is so large
// that the sample has no more to leave out, or if C has no leading directions.
func (s *Sample) Factors(delta float64, k int) (linalg.Operator, error) {
	rows, n := s.x.Dims()
	if k == 0 || k >= min(rows-1, n) || s.squares == 0 || delta == 1 {
		return s.Covariance(delta)
	}
	values, vectors, err := leadingEigenpairs(s.gram().RawMatrix(), k)
	if err != nil {
		return nil, err
	}
	if rows < n { // an eigenvector u of XXᵀ gives Xᵀu of XᵀX
		short := vectors
		vectors = matrix(k, n)
		cblas.Gemm(blas.NoTrans, blas.NoTrans, 1, short, s.x.RawMatrix(), 0, vectors)
	}
	weight, ridge := s.shrunk(delta)
	specific := slices.Repeat([]float64{ridge}, n)
	floats.AddScaled(specific, weight, s.columnSquares())
	for j, value := range values {
		f := vectors.Data[j*n:][:n]
		if value <= eigenTol*values[0] { // beyond the sample's rank, the direction is arbitrary
			clear(f)
			continue
		}
		floats.Scale(math.Sqrt(weight*value+ridge)/cblas.Norm(f), f)
		for i, loading := range f {
			specific[i] = max(0, specific[i]-loading*loading)
		}
	}
	return linalg.NewLowRank(specific, mat.NewDense(k, n, vectors.Data))
}

// columnSquares returns the diagonal of XᵀX.
func (s *Sample) columnSquares() []float64 {
	rows, n := s.x.Dims()
	squares := make([]float64, n)
	if rows >= n {
		for i := range squares {
			squares[i] = s.gram().At(i, i)
		}
		return squares
	}
	for t := range rows {
		for i, x := range s.x.RawRowView(t) {
			squares[i] += x * x
		}
	}
	return squares
}
