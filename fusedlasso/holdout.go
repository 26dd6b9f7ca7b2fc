package fusedlasso

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

const (
	// gramShape is the ratio of samples to columns from which folds share a Gram matrix.
	gramShape = 2
	// leastPivot is the share of its sum of squares that a column must keep, in the
	// training samples and apart from the columns before it. Below that the Gram matrix
	// has lost too many digits, and the fold is fitted to the samples themselves.
	leastPivot = 1e-6
	// gramPanel is the number of samples in one product.
	gramPanel = 256
)

// trials are the fits of a cross-validation, and what they have in common.
type trials struct {
	data *data
	all  *design
	// gram is that of the weighted rows (xᵢ, yᵢ) of all, for least squares on a tall, dense X.
	// A fold's own is this less that of its held-out rows.
	gram *blas64.General
}

func newTrials(ctx context.Context, d *data) (*trials, error) {
	samples := d.counted()
	all, err := d.design(samples)
	if err != nil {
		return nil, err
	}
	t := &trials{data: d, all: all}
	if _, dense := d.x.(*linalg.Dense); dense && d.squared && len(samples) >= gramShape*d.cols {
		gram := mat.NewDense(d.cols+2, d.cols+2, nil).RawMatrix()
		t.gram = &gram
		t.addRows(ctx, gram, 1, samples)
	}
	return t, nil
}

// addRows adds sign times the samples' part of the Gram matrix to the upper triangle
// of sum. It stops early once ctx has ended, as every solve then does.
func (t *trials) addRows(ctx context.Context, sum blas64.General, sign float64, samples []int) {
	d, n := t.data, t.data.cols
	panel := mat.NewDense(gramPanel, n+2, nil).RawMatrix()
	for some := range slices.Chunk(samples, gramPanel) {
		if ctx.Err() != nil {
			return
		}
		panel.Rows = len(some)
		for k, i := range some {
			_, x := rowOf(d.x, i)
			row := cblas.Row(panel, k)
			floats.SubTo(row[:n], x, t.all.mean)
			row[n], row[n+1] = t.all.unit, d.Y[i]-t.all.offset
			floats.Scale(math.Sqrt(d.Weights[i]), row)
		}
		cblas.Syrk(blas.Trans, sign, panel, 1, sum)
	}
}

// compress returns the problem of fitting all samples but the held ones, with the
// Cholesky factor of their Gram matrix in their place. It returns nil if that is unsafe.
func (t *trials) compress(ctx context.Context, held []int) *design {
	if t.gram == nil {
		return nil
	}
	root, n := *t.gram, t.data.cols+1
	root.Data = slices.Clone(root.Data)
	if t.addRows(ctx, root, -1, held); !cblas.Eliminate(root, n) {
		return nil
	}
	x, y := mat.NewDense(n, n, nil), make([]float64, n)
	for j := range n {
		row := cblas.Row(root, j)
		if row[j]*row[j] < leastPivot*cblas.Row(*t.gram, j)[j] {
			return nil
		}
		copy(x.RawRowView(j)[j:], row[j:])
		y[j] = row[n]
	}
	g := *t.all
	g.samples = loss.Samples{Loss: loss.Squared{}, Y: y}
	g.samples.X, _ = linalg.NewDense(x) // It is not nil.
	return &g
}

// holdOut fits a path to all samples but the sorted ones in held, and returns each
// fit's mean error on those.
func (t *trials) holdOut(ctx context.Context, held []int, penalties []Penalty, s *bregman.Settings) (_ []float64, err error) {
	d := t.data
	training := slices.DeleteFunc(d.counted(), func(i int) bool {
		_, found := slices.BinarySearch(held, i)
		return found
	})
	g := t.compress(ctx, held)
	if g == nil {
		if g, err = d.design(training); err != nil {
			return nil, err
		}
	}
	share := floats.Sum(pick(d.Weights, training)) / floats.Sum(d.Weights)
	g.ridge *= share
	g.problem.F = g.withRidge(g.ridge)
	scaled := make([]Penalty, len(penalties))
	for k, p := range penalties {
		scaled[k] = p.times(share)
	}
	path, err := g.fitPath(ctx, scaled, s)
	if err != nil {
		return nil, err
	}
	scores := mat.NewDense(len(path), len(held), nil)
	for k, i := range held {
		for j, m := range path {
			scores.Set(j, k, m.score(rowOf(d.x, i))+scratch.At(d.Offset, i, 0))
		}
	}
	means, errs := make([]float64, len(path)), make([]float64, len(held))
	y, weights := pick(d.Y, held), pick(d.Weights, held)
	for j := range means {
		heldOut(d.loss, errs, scores.RawRowView(j), y)
		means[j] = stat.Mean(errs, weights)
	}
	return means, nil
}
