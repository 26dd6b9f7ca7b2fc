package fusedlasso

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// data is a Regression that has been checked.
type data struct {
	Regression
	loss       loss.Scalar
	squared    bool            // the loss is. Y then has Offset taken off it.
	x          linalg.Operator // a *linalg.Dense or a *linalg.CSR
	rows, cols int
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// samplesOf returns x as a *linalg.Dense or a *linalg.CSR with finite entries.
func samplesOf(x mat.Matrix) (linalg.Operator, error) {
	if x == nil {
		return nil, badInput("X is nil")
	}
	op, err := linalg.FromMatrix(x)
	if err != nil {
		return nil, badInput("X: %w", err)
	}
	if _, dense := op.(*linalg.Dense); !dense {
		op = linalg.ToCSR(op)
	}
	rows, _ := op.Dims()
	for i := range rows {
		cols, values := rowOf(op, i)
		if !simd.Finite(values) {
			k := slices.IndexFunc(values, notFinite)
			j := k
			if cols != nil {
				j = cols[k]
			}
			return nil, badInput("X[%d, %d] is %v", i, j, values[k])
		}
	}
	return op, nil
}

// rowOf returns row i of a matrix from samplesOf. cols is nil if it is dense.
func rowOf(x linalg.Operator, i int) (cols []int, values []float64) {
	if dense, ok := x.(*linalg.Dense); ok {
		raw := dense.RawMatrix()
		return nil, raw.Data[i*raw.Stride:][:raw.Cols]
	}
	return x.(*linalg.CSR).Row(i)
}

func checkRegression(r Regression) (*data, error) {
	x, err := samplesOf(r.X)
	if err != nil {
		return nil, err
	}
	d := &data{Regression: r, x: x, loss: r.Loss.orScalar(r.Scalar)}
	d.rows, d.cols = x.Dims()
	switch {
	case d.rows == 0 || d.cols == 0:
		return nil, badInput("X is %d×%d", d.rows, d.cols)
	case len(r.Y) != d.rows:
		return nil, badInput("Y has %d entries but X has %d rows", len(r.Y), d.rows)
	case r.Weights != nil && len(r.Weights) != d.rows:
		return nil, badInput("Weights has %d entries but X has %d rows", len(r.Weights), d.rows)
	case r.Loss != Squared && r.Loss != Logistic:
		return nil, badInput("Loss is %v", r.Loss)
	case r.Scalar != nil && r.Loss != Squared:
		return nil, badInput("Loss is %v, but Scalar is given too", r.Loss)
	case nilptr.In(r.Scalar):
		return nil, badInput("Scalar is a nil %T", r.Scalar)
	case !isWeight(r.Ridge) || !isWeight(r.RidgeRatio):
		return nil, badInput("Ridge is %v and RidgeRatio is %v, but both must be finite and ≥ 0", r.Ridge, r.RidgeRatio)
	case r.Sum != nil && notFinite(*r.Sum):
		return nil, badInput("Sum is %v", *r.Sum)
	}
	if r.Weights == nil {
		d.Weights = slices.Repeat([]float64{1}, d.rows)
	}
	for i, y := range r.Y {
		switch w, err := d.Weights[i], d.loss.Check(y); {
		case notFinite(y):
			return nil, badInput("Y[%d] is %v", i, y)
		case err != nil:
			return nil, badInput("Y[%d] is %v, %w", i, y, err)
		case !isWeight(w):
			return nil, badInput("Weights[%d] is %v, not a finite number ≥ 0", i, w)
		}
	}
	if total := floats.Sum(d.Weights); total == 0 || notFinite(total) {
		return nil, badInput("the Weights add up to %v", total)
	}
	if err := checkOffset(r.Offset, d.rows); err != nil {
		return nil, err
	}
	if _, d.squared = d.loss.(loss.Squared); d.squared && r.Offset != nil {
		d.Y, d.Offset = floats.SubTo(make([]float64, d.rows), r.Y, r.Offset), nil
	}
	d.D, err = withIntercept(r.D, d.cols)
	return d, err
}

func checkOffset(offset []float64, rows int) error {
	if offset != nil && len(offset) != rows {
		return badInput("Offset has %d entries but X has %d rows", len(offset), rows)
	}
	if i := slices.IndexFunc(offset, notFinite); i >= 0 {
		return badInput("Offset[%d] is %v", i, offset[i])
	}
	return nil
}

// counted returns the samples whose weight is not zero.
func (d *data) counted() []int {
	samples := make([]int, 0, d.rows)
	for i, w := range d.Weights {
		if w > 0 {
			samples = append(samples, i)
		}
	}
	return samples
}

// pick returns the entries of v at the given indices, or nil if v is nil.
func pick(v []float64, indices []int) []float64 {
	if v == nil {
		return nil
	}
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = v[i]
	}
	return picked
}
