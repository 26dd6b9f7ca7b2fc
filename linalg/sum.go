package linalg

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/nilptr"
)

// Sum is a sum of matrices that each keep their structure, such as the blocks
// of a factor model and the sparse Hessian of a quadratic cost of trading.
type Sum struct {
	terms []Operator
	spare workspace
}

// NewSum returns the sum of one or more matrices of the same size. As the Q of a
// quadratic, each must be symmetric and positive semidefinite by itself.
func NewSum(terms ...Operator) (*Sum, error) {
	if len(terms) == 0 {
		return nil, errors.New("linalg: a sum needs a term")
	}
	var rows, cols int
	for k, term := range terms {
		if term == nil || nilptr.In(term) {
			return nil, fmt.Errorf("linalg: term %d is nil", k)
		}
		r, c := term.Dims()
		if k > 0 && (r != rows || c != cols) {
			return nil, fmt.Errorf("linalg: term %d is %d×%d but term 0 is %d×%d", k, r, c, rows, cols)
		}
		rows, cols = r, c
	}
	return &Sum{slices.Clone(terms), workspace{length: max(rows, cols)}}, nil
}

// Dims returns the number of rows and columns.
func (s *Sum) Dims() (r, c int) { return s.terms[0].Dims() }

// Apply sets dst = Mx.
func (s *Sum) Apply(dst, x []float64) {
	mustFit(s, dst, x)
	s.add(Operator.Apply, dst, x)
}

// ApplyT sets dst = Mᵀx.
func (s *Sum) ApplyT(dst, x []float64) {
	mustFit(s, x, dst)
	s.add(Operator.ApplyT, dst, x)
}

func (s *Sum) add(product func(op Operator, dst, x []float64), dst, x []float64) {
	spare := s.spare.get()
	defer s.spare.put(spare)
	part := (*spare)[:len(dst)]
	product(s.terms[0], dst, x)
	for _, term := range s.terms[1:] {
		product(term, part, x)
		cblas.Axpy(1, part, dst)
	}
}

// Terms returns the terms in order.
func (s *Sum) Terms() []Operator { return s.terms }

func (s *Sum) appendRows(dst *CSR, shift int) {
	var rows, cols []int
	var vals []float64
	for _, term := range s.terms {
		t := ToCSR(term)
		rows, cols, vals = append(rows, expand(t.start)...), append(cols, t.index...), append(vals, t.value...)
	}
	r, c := s.Dims()
	sorted(r, c, rows, cols, vals).appendRows(dst, shift)
}
