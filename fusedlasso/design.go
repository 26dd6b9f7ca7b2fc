package fusedlasso

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// design is a regression as a problem that lacks only its penalty.
//
// The variables are u and a last one, t, that has no penalty. The scores are
//
//	xᵢᵀu + c = (xᵢ - mean)ᵀu + unit·t + offset.
//
// This changes neither u nor the objective. It makes t's column orthogonal to
// the others and of their size, where a column of ones is nearly parallel to
// any that is far from zero. Of a sparse X only the full columns are centred, so
// that it stays sparse.
type design struct {
	problem           bregman.Problem
	samples           loss.Samples // problem.F without its ridge
	ridge, ridgeRatio float64
	loss              Loss
	scalar            loss.Scalar
	mean              []float64
	unit, offset      float64
}

func newDesign(r Regression) (*design, error) {
	d, err := checkRegression(r)
	if err != nil {
		return nil, err
	}
	return d.design(d.counted())
}

// design returns the problem of fitting the given samples.
func (d *data) design(samples []int) (*design, error) {
	y, weights := pick(d.Y, samples), pick(d.Weights, samples)
	g := &design{loss: d.Loss, scalar: d.Scalar, ridge: d.Ridge, ridgeRatio: d.RidgeRatio, mean: make([]float64, d.cols)}
	build := g.sparseColumns
	if _, dense := d.x.(*linalg.Dense); dense {
		build = g.centredColumns
	}
	x, err := build(d, samples)
	if err != nil {
		return nil, badInput("X: %w", err)
	}
	g.samples = loss.Samples{Loss: d.loss, X: x, Y: y, Weights: weights, Offset: pick(d.Offset, samples)}
	switch {
	case d.squared:
		g.offset = floats.Dot(weights, y) / floats.Sum(weights)
		floats.AddConst(-g.offset, y)
	case d.Loss == Logistic && !slices.Contains(y, -y[0]):
		return nil, badInput("every label is %+v, and both classes are needed", y[0])
	case d.Scalar != nil || d.Offset != nil: // Without either, scores of zero are a fair start.
		g.centreScores()
	}
	coefficients := append(slices.Repeat([]float64{1}, d.cols), 0)
	g.problem.Weights1, g.problem.D = coefficients, d.D
	g.problem.F = g.withRidge(g.ridge)
	if d.Sum != nil {
		g.problem.B = []float64{*d.Sum}
		g.problem.A, err = linalg.NewDense(mat.NewDense(1, d.cols+1, coefficients))
	}
	return g, err
}

// centreScores adds the best constant score to the offsets, so that u = 0 and t = 0 is the fit
// with no coefficients. If there is no best one, the fit itself will fail and say why.
func (g *design) centreScores() {
	f, n := g.samples, len(g.samples.Y)
	f.X, _ = linalg.NewDense(mat.NewDense(n, 1, slices.Repeat([]float64{1}, n))) // It is not nil.
	res, err := bregman.Solve(context.Background(), bregman.Problem{F: &f}, &bregman.Settings{Threads: 1})
	if err != nil {
		return
	}
	g.offset, g.samples.Offset = res.U[0], make([]float64, n)
	copy(g.samples.Offset, f.Offset)
	floats.AddConst(g.offset, g.samples.Offset)
}

// withRidge returns the loss with the given ridge on all but the intercept.
func (g *design) withRidge(ridge float64) *loss.Samples {
	f := g.samples
	if ridge > 0 {
		f.Ridge = floats.ScaleTo(make([]float64, len(g.problem.Weights1)), ridge, g.problem.Weights1)
	}
	return &f
}

// centredColumns sets mean and unit, and returns the rows (xᵢ - mean, unit).
func (g *design) centredColumns(d *data, samples []int) (linalg.Operator, error) {
	// Measured from the first row, a constant column is centred to exactly zero.
	_, origin := rowOf(d.x, samples[0])
	x := mat.NewDense(len(samples), d.cols+1, nil)
	total := floats.Sum(pick(d.Weights, samples))
	for k, i := range samples {
		_, row := rowOf(d.x, i)
		cblas.Axpy(d.Weights[i]/total, floats.SubTo(x.RawRowView(k)[:d.cols], row, origin), g.mean)
	}
	for k := range samples {
		cblas.Axpy(-1, g.mean, x.RawRowView(k)[:d.cols])
	}
	floats.Add(g.mean, origin)
	g.unit = unitFor(x.RawMatrix().Data, len(samples)*d.cols)
	for k := range samples {
		x.Set(k, d.cols, g.unit)
	}
	return linalg.NewDense(x)
}

// sparseColumns is centredColumns for a sparse X.
func (g *design) sparseColumns(d *data, samples []int) (linalg.Operator, error) {
	entries := g.centreFullColumns(d, samples) + len(samples)
	indptr, indices, values := make([]int, 1, len(samples)+1), make([]int, 0, entries), make([]float64, 0, entries)
	for _, i := range samples {
		cols, row := rowOf(d.x, i)
		for k, j := range cols {
			indices, values = append(indices, j), append(values, row[k]-g.mean[j])
		}
		indices, values = append(indices, d.cols), append(values, 0)
		indptr = append(indptr, len(values))
	}
	g.unit = unitFor(values, len(samples)*d.cols)
	for _, end := range indptr[1:] {
		values[end-1] = g.unit
	}
	return linalg.NewCSR(len(samples), d.cols+1, indptr, indices, values)
}

// centreFullColumns sets the mean of each column of a sparse X that has an entry for
// every sample, as a date has. It returns the number of the samples' entries.
func (g *design) centreFullColumns(d *data, samples []int) (entries int) {
	full, origin := rowOf(d.x, samples[0])
	shifts, counts := make([]float64, len(full)), make([]int, len(full))
	total := floats.Sum(pick(d.Weights, samples))
	for n, i := range samples {
		cols, row := rowOf(d.x, i)
		entries += len(cols)
		for k, j := range full {
			if counts[k] < n {
				continue
			}
			if at, found := slices.BinarySearch(cols, j); found {
				shifts[k] += d.Weights[i] / total * (row[at] - origin[k])
				counts[k]++
			}
		}
	}
	for k, j := range full {
		if counts[k] == len(samples) {
			g.mean[j] = origin[k] + shifts[k]
		}
	}
	return entries
}

// unitFor returns the power of two next above the root mean square of n
// entries, those not in values being zero. It is 1 if all are zero.
func unitFor(values []float64, n int) float64 {
	_, exponent := math.Frexp(cblas.Norm(values) / math.Sqrt(float64(n)))
	return math.Ldexp(1, exponent)
}

// shift is the intercept when t is zero.
func (g *design) shift(u []float64) float64 { return g.offset - cblas.Dot(g.mean, u) }

// model turns t into the intercept, in place.
func (g *design) model(penalty Penalty, res *bregman.Result) *Model {
	n := len(g.mean)
	if differences, _ := g.problem.D.Dims(); len(res.Z) < differences {
		res.Z = make([]float64, differences)
	}
	res.U[n] = g.unit*res.U[n] + g.shift(res.U[:n])
	return &Model{res.U[:n:n], res.U[n], g.loss, penalty, res, g.scalar}
}

// pose returns the problem and the settings for the given penalties. The intercept of a
// Start is turned back into t. Without one, whose Z must fit, the lasso is spared D.
func (g *design) pose(penalties []Penalty, s *bregman.Settings) (bregman.Problem, *bregman.Settings) {
	p, n := g.problem, len(g.mean)
	p.Tau1, p.Tau2 = penalties[0].Tau1, penalties[0].Tau2
	if s == nil || s.Start == nil {
		if !slices.ContainsFunc(penalties, func(p Penalty) bool { return p.Tau2 != 0 }) {
			p.D = nil
		}
		return p, s
	}
	if len(s.Start.U) != n+1 {
		return p, s // the solver reports a wrong length
	}
	changed, start := *s, *s.Start
	start.U = slices.Clone(start.U)
	start.U[n] = (start.U[n] - g.shift(start.U[:n])) / g.unit
	changed.Start = &start
	return p, &changed
}
