package check

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// magnitudeOf returns |M|, for products with vectors that have no negative entry:
// they give the size of the terms that M's own product adds up. Of a matrix-free
// operator they are estimates from below. It is not safe for concurrent use.
func (c *Checker) magnitudeOf(op linalg.Operator) linalg.Operator {
	switch op := op.(type) {
	case *linalg.Dense:
		return absDense(op.RawMatrix())
	case *linalg.Difference:
		return absDifference{op}
	case *linalg.LowRank:
		return &absLowRank{op, make([]float64, op.Factors().Rows)}
	case *linalg.BlockDiagonal:
		blocks, _ := linalg.NewBlockDiagonal(c.magnitudes(op.Blocks())...) // None is nil.
		return blocks
	case *linalg.Sum:
		sum, _ := linalg.NewSum(c.magnitudes(op.Terms())...) // The sizes agree.
		return sum
	}
	if a, ok := op.(*linalg.BlockBidiagonal); ok && c.m.A == linalg.Operator(a) {
		return absCSR{c.m.SparseA()}
	}
	if model.Explicit(op) {
		return absCSR{linalg.ToCSR(op)}
	}
	return &absEstimate{op, model.Probe{Stop: c.canceled}}
}

func (c *Checker) magnitudes(ops []linalg.Operator) []linalg.Operator {
	abs := make([]linalg.Operator, len(ops))
	for k, op := range ops {
		abs[k] = c.magnitudeOf(op)
	}
	return abs
}

type absCSR struct{ *linalg.CSR }

func (a absCSR) Apply(dst, x []float64) {
	for i := range dst {
		cols, vals := a.Row(i)
		var sum float64
		for k, j := range cols {
			sum += math.Abs(vals[k]) * x[j]
		}
		dst[i] = sum
	}
}

func (a absCSR) ApplyT(dst, x []float64) {
	clear(dst)
	for i, xi := range x {
		if xi == 0 {
			continue
		}
		cols, vals := a.Row(i)
		for k, j := range cols {
			dst[j] += math.Abs(vals[k]) * xi
		}
	}
}

type absDense blas64.General

func (a absDense) Dims() (r, c int) { return a.Rows, a.Cols }

func (a absDense) Apply(dst, x []float64) {
	for i := range dst {
		var sum float64
		for j, v := range cblas.Row(blas64.General(a), i)[:len(x)] {
			sum += math.Abs(v) * x[j]
		}
		dst[i] = sum
	}
}

func (a absDense) ApplyT(dst, x []float64) {
	clear(dst)
	for i, xi := range x {
		if xi == 0 {
			continue
		}
		for j, v := range cblas.Row(blas64.General(a), i)[:len(dst)] {
			dst[j] += math.Abs(v) * xi
		}
	}
}

type absDifference struct{ *linalg.Difference }

func (a absDifference) Apply(dst, x []float64) {
	copy(dst, x)
	cblas.Axpy(1, x[a.Stride():], dst)
}

func (a absDifference) ApplyT(dst, x []float64) {
	clear(dst[copy(dst, x):])
	cblas.Axpy(1, x, dst[a.Stride():])
}

// absLowRank is |diag(d)| + |F|ᵀ|F|.
type absLowRank struct {
	*linalg.LowRank
	exposures []float64
}

func (a *absLowRank) Apply(dst, x []float64) {
	f := absDense(a.Factors())
	f.Apply(a.exposures, x)
	f.ApplyT(dst, a.exposures)
	for j, d := range a.Diag() {
		dst[j] += math.Abs(d) * x[j]
	}
}

func (a *absLowRank) ApplyT(dst, x []float64) { a.Apply(dst, x) }

type absEstimate struct {
	linalg.Operator
	probe model.Probe
}

func (a *absEstimate) Apply(dst, x []float64)  { a.probe.Norms(dst, a.Operator.Apply, x, len(x)) }
func (a *absEstimate) ApplyT(dst, x []float64) { a.probe.Norms(dst, a.Operator.ApplyT, x, len(x)) }

// abs sets dst = |x| and returns it.
func abs(dst, x []float64) []float64 {
	for i, v := range x {
		dst[i] = math.Abs(v)
	}
	return dst
}
