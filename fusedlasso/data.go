package fusedlasso

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// data is a Regression that has been checked.
type data struct {
	Regression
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
	d := &data{Regression: r, x: x}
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
	case r.Sum != nil && notFinite(*r.Sum):
		return nil, badInput("Sum is %v", *r.Sum)
	}
	if r.Weights == nil {
		d.Weights = slices.Repeat([]float64{1}, d.rows)
	}
	for i, y := range r.Y {
		switch w := d.Weights[i]; {
		case notFinite(y):
			return nil, badInput("Y[%d] is %v", i, y)
		case r.Loss == Logistic && y != 1 && y != -1:
			return nil, badInput("Y[%d] is %v, but a label must be -1 or +1", i, y)
		case !isWeight(w):
			return nil, badInput("Weights[%d] is %v, not a finite number ≥ 0", i, w)
		}
	}
	if total := floats.Sum(d.Weights); total == 0 || notFinite(total) {
		return nil, badInput("the Weights add up to %v", total)
	}
	d.D, err = withIntercept(r.D, d.cols)
	return d, err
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

// pick returns the entries of v at the given indices.
func pick(v []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = v[i]
	}
	return picked
}
