package model

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

const (
	// blockEntries is the size of a block of X's rows that stays in the second-level
	// cache between its two products. leastBlock is the fewest rows in one.
	blockEntries = 1 << 15
	leastBlock   = 32
	// gatherCost is what reading one entry of a row costs, in entries of a whole row.
	gatherCost = 12
)

// gradients evaluates a loss of samples on the caller's X, and remembers the results.
// An engine and the check then share one pass over X, and many points share one product.
type gradients struct {
	// Row k of points has the value values[k] and the gradient in row k of slopes.
	points, slopes blas64.General
	values         []float64
	ridged         []float64 // a gradient with the ridge's added

	blocks            []*loss.Evaluator // the loss of each block of rows, given its predictions
	predictions       []float64
	byEntries, images blas64.General // the transposes of points and of a block's predictions
	support           []int32
	byColumns         *design.Sparse
}

// Gradient returns f(u) and ∇f(u). The gradient belongs to m, and holds until the next
// call of this method, of Prefetch or of a check at another point.
func (m *Model) Gradient(u []float64) (float64, []float64) {
	g := &m.gradients
	k := 0
	for k < len(g.values) && !slices.Equal(cblas.Row(g.points, k), u) {
		k++
	}
	values := g.values
	if k == len(values) {
		k, values = 0, g.evaluate(m, u)
	}
	value, gradient := values[k], cblas.Row(g.slopes, k)
	if ridge := m.Ridge(); ridge != nil && len(g.values) > 0 { // It may have changed, so it is not remembered.
		g.ridged = scratch.Resize(g.ridged, m.N)
		simd.Mul(g.ridged, ridge, u)
		value += cblas.Dot(g.ridged, u) / 2
		cblas.Axpy(1, gradient, g.ridged)
		gradient = g.ridged
	}
	return value, gradient
}

// Prefetch evaluates f at points that are about to be checked, by products of matrices.
func (m *Model) Prefetch(points [][]float64) {
	if x, _ := m.StoredDesign(); len(points) > 1 && x != nil {
		m.gradients.evaluate(m, points...)
	}
}

// Columns returns a sparse X by columns, or nil if f has no such X. That way a product
// skips the zeros of u.
func (m *Model) Columns() *design.Sparse {
	if _, x := m.StoredDesign(); x != nil && m.gradients.byColumns == nil {
		m.gradients.byColumns = design.NewSparse(x, nil)
	}
	return m.gradients.byColumns
}

// StoredDesign returns the X of a loss of samples, if it is dense or sparse.
func (m *Model) StoredDesign() (dense *linalg.Dense, sparse *linalg.CSR) {
	f, _ := loss.SamplesOf(m.Loss)
	dense, _ = f.X.(*linalg.Dense)
	sparse, _ = f.X.(*linalg.CSR)
	return dense, sparse
}

// evaluate replaces what is known by the given points, and returns f at each. There is
// one unless X is dense. Nothing is remembered of an f that is not stored, as it could change.
func (g *gradients) evaluate(m *Model, points ...[]float64) []float64 {
	g.slopes, g.values = matrix(g.slopes.Data, len(points), m.N), scratch.Zeroed(g.values, len(points))
	values := g.values
	dense, sparse := m.StoredDesign()
	if dense == nil && sparse == nil {
		values[0], g.values = m.F.Gradient(g.slopes.Data, points[0]), values[:0]
		return values
	}
	g.points = matrix(g.points.Data, len(points), m.N)
	for k, u := range points {
		copy(cblas.Row(g.points, k), u)
	}
	if dense != nil {
		g.evaluateDense(m, dense.RawMatrix())
	} else {
		g.evaluateSparse(m, m.Columns())
	}
	return values
}

func matrix(data []float64, rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: scratch.Resize(data, rows*cols)}
}

// split makes the loss of each block of the given number of samples, once.
func (g *gradients) split(m *Model, height int) {
	if g.blocks != nil {
		return
	}
	f := m.Samples()
	for from := 0; from < len(f.Y); from += height {
		g.blocks = append(g.blocks, f.Part(from, min(from+height, len(f.Y))))
	}
}

func (g *gradients) evaluateDense(m *Model, x blas64.General) {
	height := max(blockEntries/m.N, leastBlock)
	g.split(m, height)
	if count := g.points.Rows; count == 1 {
		g.findSupport()
	} else {
		g.byEntries = matrix(g.byEntries.Data, m.N, count)
		simd.Transpose(count, m.N, g.points.Data, m.N, g.byEntries.Data, count)
	}
	clear(g.slopes.Data)
	for b, h := range g.blocks {
		block := blas64.General{Rows: h.Dim(), Cols: x.Cols, Stride: x.Stride, Data: x.Data[b*height*x.Stride:]}
		t := matrix(g.predictions, g.points.Rows, block.Rows)
		g.predictions = t.Data
		g.predict(t, block)
		for k := range g.values {
			g.values[k] += h.Gradient(cblas.Row(t, k), cblas.Row(t, k))
		}
		if t.Rows == 1 {
			cblas.Gemv(blas.Trans, 1, block, t.Data, 1, g.slopes.Data)
		} else {
			cblas.Gemm(blas.NoTrans, blas.NoTrans, 1, t, block, 1, g.slopes)
		}
	}
}

// findSupport lists the entries of the first point that are not zero.
func (g *gradients) findSupport() {
	g.support = g.support[:0]
	for j, v := range cblas.Row(g.points, 0) {
		if v != 0 {
			g.support = append(g.support, int32(j))
		}
	}
}

// predict sets row k of t to the product of x with point k.
func (g *gradients) predict(t, x blas64.General) {
	u := g.points.Data
	switch {
	case t.Rows > 1:
		// This way round it is the small matrices that are transposed.
		g.images = matrix(g.images.Data, t.Cols, t.Rows)
		cblas.Gemm(blas.NoTrans, blas.NoTrans, 1, x, g.byEntries, 0, g.images)
		simd.Transpose(t.Cols, t.Rows, g.images.Data, t.Rows, t.Data, t.Stride)
	case len(g.support)*gatherCost > len(u):
		cblas.Gemv(blas.NoTrans, 1, x, u, 0, t.Data)
	default:
		for i := range t.Data {
			row, sum := cblas.Row(x, i), 0.0
			for _, j := range g.support {
				sum += row[j] * u[j]
			}
			t.Data[i] = sum
		}
	}
}

func (g *gradients) evaluateSparse(m *Model, x *design.Sparse) {
	samples, _ := x.Dims()
	g.split(m, samples)
	t := scratch.Resize(g.predictions, samples)
	g.predictions = t
	x.Apply(t, g.points.Data)
	for _, h := range g.blocks {
		g.values[0] = h.Gradient(t, t)
	}
	x.ApplyT(g.slopes.Data, t)
}
