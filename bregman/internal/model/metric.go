package model

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// maxScalings bounds the rounds that estimate the metric. Each halves the orders of magnitude that are left.
const maxScalings = 8

// A Probe's estimate of a length is seldom off by more than lengthSpread, or by rowSpread for
// a row with only a few entries.
const lengthSpread, rowSpread = 3, 8

// Metric returns the diagonal of ∇²f at the origin, roughly, and without any ridge. Measuring by it
// makes a method blind to the units of f and of each unknown. It is found once, and is only to be read.
func (m *Model) Metric() []float64 {
	if m.metric != nil {
		return m.metric
	}
	m.metric = make([]float64, m.N)
	if f := m.Samples(); f != nil {
		sumSquares(m.metric, f.X, f.Origin().Curvature)
	} else {
		probeDiagonal(m.metric, m.F.Hessian(m.NewPoint().U))
		even(m.metric, lengthSpread)
	}
	return m.metric
}

// sumSquares sets dst, which starts as zeros, to the diagonal of XᵀWX.
func sumSquares(dst []float64, x linalg.Operator, weights []float64) {
	switch x := x.(type) {
	case nil:
		copy(dst, weights)
	case *linalg.Dense:
		squares := make([]float64, len(dst))
		for i, w := range weights {
			row := cblas.Row(x.RawMatrix(), i)
			simd.Mul(squares, row, row)
			cblas.Axpy(w, squares, dst)
		}
	case *linalg.CSR:
		for i, w := range weights {
			cols, values := x.Row(i)
			for k, j := range cols {
				dst[j] += w * values[k] * values[k]
			}
		}
	case *linalg.BlockDiagonal:
		for _, block := range x.Blocks() {
			r, c := block.Dims()
			sumSquares(dst[:c], block, weights[:r])
			dst, weights = dst[c:], weights[r:]
		}
	default:
		roots := make([]float64, len(weights))
		for i, w := range weights {
			roots[i] = math.Sqrt(w)
		}
		new(Probe).Norms(dst, x.ApplyT, roots, len(roots))
		even(dst, lengthSpread)
		simd.Mul(dst, dst, dst)
	}
}

// probeDiagonal sets dst to a metric in which the Hessian's rows have about unit
// length, by Ruiz's iteration. That is near its diagonal.
func probeDiagonal(dst []float64, hessian linalg.Operator) {
	var probe Probe
	scales, lengths := slices.Repeat([]float64{1}, len(dst)), make([]float64, len(dst))
	for round, level := 0, false; round < maxScalings && !level; round++ {
		probe.Norms(lengths, hessian.Apply, scales, len(scales))
		level = true
		for j, length := range lengths {
			if dst[j] = length / scales[j]; simd.FiniteOrZero(length) > 0 {
				length *= scales[j]
				scales[j], level = 1/math.Sqrt(dst[j]), level && max(length, 1/length) < 2
			}
		}
	}
}

// even sets the random estimates that are within a factor of their geometric mean to that mean.
// Their noise would otherwise spread the eigenvalues that they are meant to gather.
func even(estimates []float64, factor float64) {
	var sum, count float64
	for _, v := range estimates {
		if simd.FiniteOrZero(v) > 0 {
			sum, count = sum+math.Log(v), count+1
		}
	}
	mean := math.Exp(sum / count)
	for j, v := range estimates {
		if v < factor*mean && mean < factor*v {
			estimates[j] = mean
		}
	}
}

// TypicalSize returns a power of two near the geometric mean of the entries that are positive and finite.
func TypicalSize(x []float64) float64 {
	var exponents, count int
	for _, v := range x {
		if _, exponent := math.Frexp(v); simd.FiniteOrZero(v) > 0 {
			exponents, count = exponents+exponent, count+1
		}
	}
	return math.Ldexp(1, exponents/max(count, 1))
}

// RowSquares returns Σⱼ Mᵢⱼ²sⱼ for each row of M, where a nil s means ones. It reports
// whether those are exact, or estimates from a Probe.
func RowSquares(op linalg.Operator, s []float64) (squares []float64, exact bool) {
	rows, n := op.Dims()
	squares = make([]float64, rows)
	if !Explicit(op) {
		var roots []float64
		for _, v := range s {
			roots = append(roots, math.Sqrt(v))
		}
		new(Probe).Norms(squares, op.Apply, roots, n)
		even(squares, rowSpread)
		simd.Mul(squares, squares, squares)
		return squares, false
	}
	entries := linalg.ToCSR(op)
	for i := range squares {
		cols, values := entries.Row(i)
		for k, j := range cols {
			squares[i] += values[k] * values[k] * scratch.At(s, j, 1)
		}
	}
	return squares, true
}
