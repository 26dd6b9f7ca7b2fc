package paper

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

const (
	// maxBlock is the most free entries in one block. It bounds the memory, and
	// the time of a factorisation, which cannot be canceled.
	maxBlock = 256
	// blockShift, relative to the largest entry, makes singular blocks definite.
	blockShift = 1e-10
)

// preconditioner approximates the inverse of the Hessian on a face. With D₁ the
// rows of D whose d is free and D₀ the others, that Hessian is
//
//	[I -D₁ᵀ] [S   ] [ I    ]
//	[     I] [  λI] [-D₁  I],   S = Q + λAᵀA + λD₀ᵀD₀ on the free entries of u.
//
// The preconditioner keeps of S only the blocks that Q has.
type preconditioner struct {
	*split
	q      []linalg.Operator
	scale  float64
	at, dt *linalg.CSR // Aᵀ and Dᵀ

	freeU, freeD []int // indices into x
	inverse      *linalg.BlockCholesky
	full, u      []float64
}

func newPreconditioner(s *split) (*preconditioner, error) {
	p := &preconditioner{split: s}
	s.reserve(s.size, &p.full)
	s.reserve(s.m.N, &p.u)
	if f, ok := s.m.Loss.(*loss.Quadratic); ok {
		p.q, p.scale = squareBlocks(f.Q), cmp.Or(f.Scale, 1)
	}
	if p.q == nil || !model.Explicit(s.m.A) || !model.Explicit(s.m.D) || !model.Explicit(s.m.G) {
		return nil, fmt.Errorf("%w: Paper.Precondition needs a Quadratic whose Q is Dense or BlockDiagonal, "+
			"and an A, a D and a G that store their entries", driver.ErrUnsupported)
	}
	p.at, p.dt = linalg.ToCSR(s.m.A).Transpose(), linalg.ToCSR(s.d).Transpose()
	return p, nil
}

// squareBlocks returns the diagonal blocks of q, or nil if it is not made of them.
func squareBlocks(q linalg.Operator) []linalg.Operator {
	switch q := q.(type) {
	case *linalg.Dense:
		return []linalg.Operator{q}
	case *linalg.BlockDiagonal:
		oblong := func(b linalg.Operator) bool { r, c := b.Dims(); return r != c }
		if !slices.ContainsFunc(q.Blocks(), oblong) {
			return q.Blocks()
		}
	}
	return nil
}

// factorize returns the preconditioner of a face, or nil if S has a block that
// the shift does not make definite.
func (p *preconditioner) factorize(run *driver.Run, free []int) (linalg.Operator, error) {
	inU, _ := slices.BinarySearch(free, p.m.N)
	p.freeU, p.freeD = free[:inU], free[inU:]
	var blocks []linalg.Operator
	var largest float64
	rest, offset := p.freeU, 0
	for _, q := range p.q {
		n, _ := q.Dims()
		count, _ := slices.BinarySearch(rest, offset+n)
		for index := range slices.Chunk(rest[:count], maxBlock) {
			block, err := p.block(run, q, offset, index)
			if err != nil {
				return nil, err
			}
			blocks, largest = append(blocks, block), max(largest, simd.MaxAbs(block.RawMatrix().Data))
		}
		rest, offset = rest[count:], offset+n
	}
	s, err := linalg.NewBlockDiagonal(blocks...)
	if err != nil {
		return nil, err
	}
	run.Factorizations++
	if p.inverse, _ = linalg.NewBlockCholesky(s, blockShift*largest); p.inverse == nil {
		return nil, nil //nolint:nilnil // CG takes nil for no preconditioner.
	}
	return p, nil
}

// block returns the upper triangle of S on some entries of the block q, which
// starts at the entry offset of u.
func (p *preconditioner) block(run *driver.Run, q linalg.Operator, offset int, index []int) (*linalg.Dense, error) {
	n, _ := q.Dims()
	unit, image := p.u[:n], p.column[:n]
	clear(unit)
	block := mat.NewDense(len(index), len(index), nil)
	for k, i := range index {
		if err := run.Err(); err != nil {
			return nil, err
		}
		unit[i-offset] = p.scale
		q.ApplyT(image, unit)
		unit[i-offset] = 0
		row := block.RawRowView(k)[k:]
		for l, j := range index[k:] {
			row[l] = image[j-offset]
		}
		p.addGram(row, p.at, index[k:], nil)
		p.addGram(row, p.dt, index[k:], p.freeD)
	}
	return linalg.NewDense(block)
}

// addGram adds to row[l] λ times the product of rows index[0] and index[l] of t,
// without the columns that stand for the entries omit of x.
func (p *preconditioner) addGram(row []float64, t *linalg.CSR, index, omit []int) {
	first := p.r
	clear(first)
	cols, vals := t.Row(index[0])
	for k, c := range cols {
		if _, omitted := slices.BinarySearch(omit, p.m.N+c); !omitted {
			first[c] = p.lambda * vals[k]
		}
	}
	for l, j := range index {
		cols, vals := t.Row(j)
		for k, c := range cols {
			row[l] += first[c] * vals[k]
		}
	}
}

func (p *preconditioner) Dims() (r, c int) {
	n := len(p.freeU) + len(p.freeD)
	return n, n
}

func (p *preconditioner) Apply(dst, v []float64) {
	n, inU := p.m.N, len(p.freeU)
	clear(p.full)
	scatter(p.full, v[inU:], p.freeD)
	p.d.ApplyT(p.column, p.full[n:])
	rhs := p.u[:inU]
	gather(rhs, p.column, p.freeU)
	cblas.Axpy(1, v[:inU], rhs)
	p.inverse.Apply(dst[:inU], rhs)

	scatter(p.full, dst[:inU], p.freeU)
	p.d.Apply(p.full[n:], p.full[:n])
	gather(dst[inU:], p.full, p.freeD)
	cblas.Axpy(1/p.lambda, v[inU:], dst[inU:])
}

func (p *preconditioner) ApplyT(dst, v []float64) { p.Apply(dst, v) }
