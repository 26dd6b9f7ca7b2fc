package staged

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// A problem is a model seen stage by stage. Entry i of stage j is u[j·width+i],
// and the entries i of all stages form chain i.
type problem struct {
	model  *model.Model
	width  int
	stages []stage
	// Besides its blocks, the Hessian may have a band: diagonal[i] at (i, i) and
	// coupling[i] at (i, i+width). Both are nil if it has none.
	diagonal, coupling []float64

	// rows holds the rows of A, by the stage where they begin; then the budgets
	// and the long rows of G; then the short rows of G, which have no terms.
	rows             []row
	equalities, long int // where the first two parts end
	g                *linalg.CSR
	// guards has an entry per short row: i for a row like a cap, uᵢ ≤ cap·W, and otherwise
	// -1. While uᵢ is zero such a row only asks for the sign of W, and can be passed over.
	guards []int32

	zeros, noLower, noUpper []float64   // a stage of zeros, and of each infinity
	ones                    []float64   // one per long row
	workspaces              []workspace // per worker
}

type stage struct {
	hessian block
	terms   []term // in the order of rows
	// equalities is the number of terms, the first ones, that belong to rows of A.
	equalities int
}

// recognise returns m in stages, or an error that says why it has none.
func recognise(m *model.Model) (*problem, error) {
	blocks, bands, scale, err := hessianOf(m)
	if err != nil {
		return nil, err
	}
	p := &problem{model: m, width: stageWidth(m, blocks)}
	if p.width == 0 || m.N%p.width != 0 {
		return nil, errors.New("the rows of D do not tie each unknown to the same one of the next stage")
	}
	p.stages = make([]stage, m.N/p.width)
	carve(p.width, &p.zeros, &p.noLower, &p.noUpper)
	for i := range p.width {
		p.noLower[i], p.noUpper[i] = math.Inf(-1), math.Inf(1)
	}
	if err := p.assignHessian(blocks, bands, scale); err != nil {
		return nil, err
	}
	return p, p.assignRows()
}

// hessianOf returns the Hessian of m as scale times the sum of a block diagonal matrix and any further terms.
func hessianOf(m *model.Model) (blocks, bands []linalg.Operator, scale float64, err error) {
	f, ok := m.Loss.(*loss.Quadratic)
	if !ok {
		return nil, nil, 0, errors.New("f is not a Quadratic")
	}
	terms := []linalg.Operator{f.Q}
	if sum, ok := f.Q.(*linalg.Sum); ok {
		terms = sum.Terms()
	}
	if _, ok := terms[0].(*linalg.Diagonal); ok {
		return nil, nil, 0, errors.New("the Hessian is diagonal")
	}
	return flatten(nil, terms[0]), terms[1:], cmp.Or(f.Scale, 1), nil
}

// assignHessian gives the stages their blocks, and gathers the band, in place of any earlier ones.
func (p *problem) assignHessian(blocks, bands []linalg.Operator, scale float64) error {
	for j := range p.stages {
		p.stages[j].hessian = nil
	}
	p.diagonal, p.coupling = nil, nil
	err := p.assignBlocks(blocks, scale)
	for _, q := range bands {
		err = cmp.Or(err, p.addBand(q, 0, scale))
	}
	return err
}

// flatten appends the blocks on the diagonal of q, however they are nested.
func flatten(blocks []linalg.Operator, q linalg.Operator) []linalg.Operator {
	nested, ok := q.(*linalg.BlockDiagonal)
	if !ok {
		return append(blocks, q)
	}
	for _, b := range nested.Blocks() {
		blocks = flatten(blocks, b)
	}
	return blocks
}

// stageWidth returns the number of unknowns in a stage, or zero if D has no chains.
func stageWidth(m *model.Model, blocks []linalg.Operator) int {
	if d, ok := m.D.(*linalg.Difference); ok {
		return min(d.Stride(), m.N)
	}
	if len(m.L2) > 0 {
		return 0
	}
	// With no D to go by, a stage reaches from one full block to the next.
	first, at := -1, 0
	for _, b := range blocks {
		if _, diagonal := b.(*linalg.Diagonal); !diagonal {
			if first >= 0 {
				return at - first
			}
			first = at
		}
		n, _ := b.Dims()
		at += n
	}
	if first > 0 {
		return first
	}
	return m.N
}

// assignBlocks gives each stage the block that it begins with. Any other must be diagonal.
func (p *problem) assignBlocks(blocks []linalg.Operator, scale float64) error {
	var at int
	for _, q := range blocks {
		n, _ := q.Dims()
		d, diagonal := q.(*linalg.Diagonal)
		switch {
		case at%p.width == 0 && n <= p.width:
			if p.stages[at/p.width].hessian = newBlock(q, scale); p.stages[at/p.width].hessian == nil {
				return errors.New("a block of Q is not dense, diagonal or of low rank")
			}
		case !diagonal:
			return fmt.Errorf("the blocks of Q do not match stages of %d unknowns", p.width)
		case simd.MaxAbs(d.Diag()) > 0:
			if err := p.addBand(d, at, scale); err != nil {
				return err
			}
		}
		at += n
	}
	for j := range p.stages {
		if p.stages[j].hessian == nil {
			p.stages[j].hessian = newDiagonal(nil, scale)
		}
	}
	return nil
}

// addBand adds scale·q to the band, from the given entry on.
func (p *problem) addBand(q linalg.Operator, from int, scale float64) error {
	if !model.Explicit(q) {
		return errors.New("a term of Q does not store its entries")
	}
	if p.diagonal == nil {
		carve(p.model.N, &p.diagonal, &p.coupling)
	}
	entries := linalg.ToCSR(q)
	n, _ := q.Dims()
	for i := range n {
		cols, vals := entries.Row(i)
		for k, col := range cols {
			switch col - i {
			case 0:
				p.diagonal[from+i] += scale * vals[k]
			case p.width:
				p.coupling[from+i] += scale * vals[k]
			case -p.width:
			default:
				return errors.New("a second term of Q joins unknowns that are not neighbours in a chain")
			}
		}
	}
	return nil
}

// smooth reports whether the problem has no penalty, bound or inequality.
func (p *problem) smooth() bool {
	m := p.model
	return len(p.rows) == p.equalities && m.Lower == nil && simd.MaxAbs(m.L1) == 0 && simd.MaxAbs(m.L2) == 0
}

// at returns the part of v that belongs to stage j, or zeros if v has none. So
// a vector with an entry per tie has zeros before the first stage and in the last.
func (p *problem) at(v []float64, j int) []float64 {
	if j < 0 || j*p.width >= len(v) {
		return p.zeros
	}
	return v[j*p.width:][:p.width]
}

// addBandProduct adds stage j of the band's product with u to dst.
func (p *problem) addBandProduct(dst, u []float64, j int) {
	if p.diagonal == nil {
		return
	}
	before, own, after := p.at(u, j-1), p.at(u, j), p.at(u, j+1)
	below, on, above := p.at(p.coupling, j-1), p.at(p.diagonal, j), p.at(p.coupling, j)
	for i := range dst {
		dst[i] += below[i]*before[i] + on[i]*own[i] + above[i]*after[i]
	}
}
