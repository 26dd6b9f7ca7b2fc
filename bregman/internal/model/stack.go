package model

import (
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

type stack struct {
	top, bottom linalg.Operator
	column      []float64
}

// Stack returns the operator [top; bottom]. It is not safe for concurrent use.
func Stack(top, bottom linalg.Operator) linalg.Operator {
	_, n := top.Dims()
	return stack{top, bottom, make([]float64, n)}
}

func (s stack) Dims() (r, c int) {
	above, _ := s.top.Dims()
	r, c = s.bottom.Dims()
	return above + r, c
}

func (s stack) Apply(dst, x []float64) {
	above, _ := s.top.Dims()
	s.top.Apply(dst[:above], x)
	s.bottom.Apply(dst[above:], x)
}

func (s stack) ApplyT(dst, x []float64) {
	above, _ := s.top.Dims()
	s.top.ApplyT(s.column, x[:above])
	s.bottom.ApplyT(dst, x[above:])
	cblas.Axpy(1, s.column, dst)
}
