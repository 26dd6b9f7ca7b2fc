package model

import (
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// Stacked is the operator [Top; Bottom]. It is not safe for concurrent use.
type Stacked struct {
	Top, Bottom linalg.Operator
	Split       int // the rows of Top

	column []float64
}

// Stack returns one operator above another.
func Stack(top, bottom linalg.Operator) *Stacked {
	r, c := top.Dims()
	return &Stacked{top, bottom, r, make([]float64, c)}
}

// Dims implements linalg.Operator.
func (s *Stacked) Dims() (r, c int) {
	r, c = s.Bottom.Dims()
	return s.Split + r, c
}

// Apply implements linalg.Operator.
func (s *Stacked) Apply(dst, x []float64) {
	s.Top.Apply(dst[:s.Split], x)
	s.Bottom.Apply(dst[s.Split:], x)
}

// ApplyT implements linalg.Operator.
func (s *Stacked) ApplyT(dst, x []float64) {
	s.Top.ApplyT(dst, x[:s.Split])
	s.Bottom.ApplyT(s.column, x[s.Split:])
	cblas.Axpy(1, s.column, dst)
}
