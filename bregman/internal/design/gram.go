package design

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"

	"math"
	"slices"
)

// Gram is least squares without its samples: the normal equations.
type Gram struct {
	// Root is a square R with RᵀR = XᵀWX, but for a shift of the diagonal.
	Root *linalg.Dense

	matrix blas64.General // XᵀWX
	moment []float64      // XᵀWy
}

// NewGram returns the Gram form of the samples of least squares, whose X is dense or
// sparse. The shift is relative to mass.
func NewGram(f *loss.Samples, mass []float64, stop Stopper) (*Gram, error) {
	n, weights := len(mass), orOnes(f.Weights, len(f.Y))
	g := &Gram{matrix: shape(nil, n, n), moment: make([]float64, n)}
	weighted := make([]float64, len(f.Y))
	simd.Mul(weighted, weights, f.Y)
	f.X.ApplyT(g.moment, weighted)
	for from := 0; from < len(weights); from += panel {
		if err := stop.Err(); err != nil {
			return nil, err
		}
		weighted = g.add(f.X, weights[from:min(from+panel, len(weights))], from, weighted)
	}
	root := shape(slices.Clone(g.matrix.Data), n, n)
	for j, m := range mass {
		cblas.Row(root, j)[j] += shift * m
	}
	if !cblas.Cholesky(root) {
		return nil, ErrNotDefinite
	}
	for i := range n {
		clear(cblas.Row(root, i)[:i])
		for j := range i {
			cblas.Row(g.matrix, i)[j] = cblas.Row(g.matrix, j)[i]
		}
	}
	var err error
	g.Root, err = linalg.NewDense(mat.NewDense(n, n, root.Data))
	return g, err
}

// add adds the samples that have the given weights, from the first on, to the upper
// triangle. It returns the workspace.
func (g *Gram) add(x linalg.Operator, weights []float64, first int, work []float64) []float64 {
	if x, dense := x.(*linalg.Dense); dense {
		s := view(x.RawMatrix(), first, 0, len(weights), g.matrix.Cols)
		if slices.ContainsFunc(weights, func(w float64) bool { return w != 1 }) {
			scaled := shape(work, s.Rows, s.Cols)
			for i, w := range weights {
				copy(cblas.Row(scaled, i), cblas.Row(s, i))
				cblas.Scale(math.Sqrt(w), cblas.Row(scaled, i))
			}
			s, work = scaled, scaled.Data
		}
		cblas.Syrk(blas.Trans, 1, s, 1, g.matrix)
		return work
	}
	for i, w := range weights {
		cols, values := x.(*linalg.CSR).Row(first + i)
		for a, j := range cols {
			sums, v := cblas.Row(g.matrix, j), w*values[a]
			for b := a; b < len(cols); b++ {
				sums[cols[b]] += v * values[b]
			}
		}
	}
	return work
}

// Gradient sets dst = ∇f(u), without any ridge.
func (g *Gram) Gradient(dst, u []float64) {
	copy(dst, g.moment)
	cblas.Gemv(blas.Trans, 1, g.matrix, u, -1, dst)
}
