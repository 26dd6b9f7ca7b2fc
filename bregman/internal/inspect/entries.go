// Package inspect checks what an operator's type cannot promise: that its
// entries are finite, that its two products agree, and that a Hessian is
// symmetric and positive semidefinite.
package inspect

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// Entries returns an error that names the first entry of op that is not finite.
// Of a matrix-free operator it tests one pair of products.
func Entries(op linalg.Operator) error {
	switch op := op.(type) {
	case *linalg.Difference, *linalg.Grid, *linalg.Selection, *linalg.Transform:
		return nil
	case *linalg.Dense:
		return matrixEntries("entry", op.RawMatrix())
	case *linalg.Diagonal:
		return diagonalEntries(op.Diag())
	case *linalg.LowRank:
		return errors.Join(diagonalEntries(op.Diag()), matrixEntries("factor entry", op.Factors()))
	case *linalg.BlockDiagonal:
		return parts("block", op.Blocks())
	case *linalg.Stack:
		return parts("block", op.Blocks())
	case *linalg.Sum:
		return parts("term", op.Terms())
	case *linalg.Product:
		return parts("factor", op.Factors())
	case *linalg.Kronecker:
		a, b := op.Factors()
		return parts("factor", []linalg.Operator{a, b})
	case *linalg.CSR:
		return sparseEntries(op)
	case *linalg.BlockBidiagonal, *linalg.Graph:
		// A product with ones is the quick way to see that all is well.
		r, c := op.Dims()
		ones, sums := make([]float64, r), make([]float64, c)
		floats.AddConst(1, ones)
		if op.ApplyT(sums, ones); simd.Finite(sums) {
			return nil
		}
		return sparseEntries(linalg.ToCSR(op))
	}
	return products(op)
}

// parts is Entries for the operators that another is made of.
func parts(kind string, ops []linalg.Operator) error {
	for k, op := range ops {
		err := NotNil(op)
		if err == nil {
			err = Entries(op)
		}
		if err != nil {
			return fmt.Errorf("%s %d: %w", kind, k, err)
		}
	}
	return nil
}

// NotNil returns an error for an interface that holds a nil pointer, which is
// what a constructor leaves when its error is ignored.
func NotNil(op linalg.Operator) error {
	if nilptr.In(op) {
		return fmt.Errorf("it is a nil %T", op)
	}
	return nil
}

func inBlock(j int, err error) error { return fmt.Errorf("block %d: %w", j, err) }

func inTerm(k int, err error) error { return fmt.Errorf("term %d: %w", k, err) }

// FirstNotFinite returns the index of the first NaN or infinity in v, or -1.
func FirstNotFinite(v []float64) int {
	if !simd.Finite(v) {
		for i, x := range v {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return i
			}
		}
	}
	return -1
}

func diagonalEntries(d []float64) error {
	if i := FirstNotFinite(d); i >= 0 {
		return fmt.Errorf("diagonal entry %d is %v", i, d[i])
	}
	return nil
}

func matrixEntries(what string, m blas64.General) error {
	for i := range m.Rows {
		row := m.Data[i*m.Stride:][:m.Cols]
		if j := FirstNotFinite(row); j >= 0 {
			return fmt.Errorf("%s (%d, %d) is %v", what, i, j, row[j])
		}
	}
	return nil
}

func sparseEntries(s *linalg.CSR) error {
	rows, _ := s.Dims()
	for i := range rows {
		cols, vals := s.Row(i)
		for k, v := range vals {
			if !simd.IsFinite(v) {
				return fmt.Errorf("entry (%d, %d) is %v", i, cols[k], v)
			}
		}
	}
	return nil
}

// adjointTol is the relative disagreement allowed between yᵀ(Mx) and (Mᵀy)ᵀx.
const adjointTol = 1e-8

// products tests a matrix-free operator on seeded random vectors. The
// destinations start out as NaN, to catch a product that adds to them.
func products(op linalg.Operator) error {
	r, c := op.Dims()
	x, y := randomVector(c, 1), randomVector(r, 2)
	mx, mty := make([]float64, r), make([]float64, c)
	floats.AddConst(math.NaN(), mx)
	floats.AddConst(math.NaN(), mty)
	op.Apply(mx, x)
	op.ApplyT(mty, y)
	if i := FirstNotFinite(mx); i >= 0 {
		return fmt.Errorf("Apply leaves %v in entry %d; it must overwrite all of dst with finite numbers", mx[i], i)
	}
	if i := FirstNotFinite(mty); i >= 0 {
		return fmt.Errorf("ApplyT leaves %v in entry %d; it must overwrite all of dst with finite numbers", mty[i], i)
	}
	if a, b := cblas.Dot(y, mx), cblas.Dot(mty, x); !agree(a, b, mx, mty) {
		return fmt.Errorf("ApplyT is not the transpose of Apply: yᵀ(Mx) = %g but (Mᵀy)ᵀx = %g for random x and y", a, b)
	}
	return nil
}

// agree reports whether two products of v and w with random vectors are equal up to rounding.
func agree(a, b float64, v, w []float64) bool {
	return math.Abs(a-b) <= adjointTol*(floats.Norm(v, 2)+floats.Norm(w, 2))
}

func randomVector(n int, seed uint64) []float64 { return model.Random(make([]float64, n), seed) }
