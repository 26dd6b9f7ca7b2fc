package newton

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// explicit returns the entries of op, or nil if they would cost too much to find.
func explicit(op linalg.Operator, stop func() bool) matrix {
	if d, ok := op.(*linalg.Dense); ok {
		return newDenseRows(d.RawMatrix())
	}
	if s, ok := op.(*linalg.Stack); ok {
		stacked := stackedRows{Stack: s}
		for _, block := range s.Blocks() {
			m := explicit(block, stop)
			if m == nil {
				return nil
			}
			stacked.blocks = append(stacked.blocks, m)
		}
		return stacked
	}
	if model.Explicit(op) {
		return linalg.ToCSR(op)
	}
	r, c := op.Dims()
	if min(r, c) > fewProbes {
		if m := recoverSparse(op, stop); m != nil || float64(r)*float64(c) > probeWork {
			return m
		}
	}
	var units, places []int
	var vals []float64
	apply, unit, image, rows, cols := op.ApplyT, make([]float64, r), make([]float64, c), &units, &places
	if c < r {
		apply, unit, image, rows, cols = op.Apply, image, unit, cols, rows
	}
	for k := range unit {
		unit[k] = 1
		apply(image, unit)
		unit[k] = 0
		for at, v := range image {
			if v != 0 {
				units, places, vals = append(units, k), append(places, at), append(vals, v)
			}
		}
		if len(vals) > probeEntries || stop() {
			return nil
		}
	}
	return fromTriplets(r, c, *rows, *cols, vals)
}

// A sampler estimates sums of squares of a matrix from its products.
type sampler struct {
	probe        model.Probe
	roots, norms []float64
}

// addSquares adds to dstᵢ an estimate of Σⱼ Mᵢⱼ²wⱼ, where apply multiplies by M.
func (s *sampler) addSquares(dst []float64, apply func(dst, x []float64), w []float64) {
	s.roots, s.norms = scratch.Resize(s.roots, len(w)), scratch.Resize(s.norms, len(dst))
	for j, v := range w {
		s.roots[j] = math.Sqrt(v)
	}
	s.probe.Norms(s.norms, apply, s.roots, len(w))
	for i, norm := range s.norms {
		dst[i] += norm * norm
	}
}

// sampled stands for Σ wᵢmᵢmᵢᵀ when the rows mᵢ of op are not known. It has a
// diagonal and no entries.
type sampled struct {
	op      linalg.Operator
	weights []float64
	columns *sampler
}

func (sampled) entries() int                { return unknown }
func (sampled) declare(*layout)             {}
func (sampled) assemble([]float64, []int32) {}
func (s sampled) addDiagonal(dst []float64) { s.columns.addSquares(dst, s.op.ApplyT, s.weights) }

// unknown is the count of entries of a term that cannot give them.
const unknown = maxEntries + 1

// newSquares returns the term Σ wᵢmᵢmᵢᵀ over the rows of op, whose entries are m
// or, if that is nil, not known.
func newSquares(op linalg.Operator, m matrix, weights []float64, short int) term {
	if m != nil {
		return squares{m: m, weights: weights, short: short}
	}
	return sampled{op, weights, new(sampler)}
}
