package linalg

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/nilptr"
)

// Stack is a matrix made of blocks that lie one above another.
type Stack struct {
	blocks     []Operator
	rows, cols int
	spare      workspace
}

// NewStack returns the rows of one or more blocks, in order. The blocks may differ
// in kind, but must have the same number of columns.
func NewStack(blocks ...Operator) (*Stack, error) {
	if len(blocks) == 0 {
		return nil, errors.New("linalg: a stack needs a block")
	}
	var rows, cols int
	for k, block := range blocks {
		if block == nil || nilptr.In(block) {
			return nil, fmt.Errorf("linalg: block %d is nil", k)
		}
		r, c := block.Dims()
		if k > 0 && c != cols {
			return nil, fmt.Errorf("linalg: block %d has %d columns but block 0 has %d", k, c, cols)
		}
		rows, cols = rows+r, c
	}
	return &Stack{slices.Clone(blocks), rows, cols, workspace{length: cols}}, nil
}

// Dims returns the number of rows and columns.
func (s *Stack) Dims() (r, c int) { return s.rows, s.cols }

// Apply sets dst = Mx.
func (s *Stack) Apply(dst, x []float64) {
	mustFit(s, dst, x)
	for _, block := range s.blocks {
		r, _ := block.Dims()
		block.Apply(dst[:r:r], x)
		dst = dst[r:]
	}
}

// ApplyT sets dst = Mᵀx.
func (s *Stack) ApplyT(dst, x []float64) {
	mustFit(s, x, dst)
	part := s.spare.get()
	defer s.spare.put(part)
	for k, block := range s.blocks {
		r, _ := block.Dims()
		if k == 0 {
			block.ApplyT(dst, x[:r:r])
		} else {
			block.ApplyT(*part, x[:r:r])
			cblas.Axpy(1, *part, dst)
		}
		x = x[r:]
	}
}

// Blocks returns the blocks, from the top.
func (s *Stack) Blocks() []Operator { return s.blocks }

func (s *Stack) appendRows(dst *CSR, shift int) {
	for _, block := range s.blocks {
		appendRows(dst, block, shift)
	}
}
