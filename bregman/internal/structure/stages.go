package structure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/inspect"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// An order lays the unknowns out stage by stage, so that every row of D is a multiple
// of the difference between an entry and the same one of the next stage.
type order struct {
	width int
	place []int // of each unknown; nil if they are in that order already
	// Row k of D is scale[k] times row[k] of the plain differences.
	row   []int
	scale []float64
}

// findOrder returns nil unless f is a quadratic and D joins its unknowns in chains.
func findOrder(m *model.Model) *order {
	f, quadratic := m.Loss.(*loss.Quadratic)
	if _, plain := m.D.(*linalg.Difference); plain || !quadratic || len(m.L2) == 0 || len(m.L2) >= m.N || !model.Explicit(m.D) {
		return nil
	}
	d := linalg.ToCSR(m.D)
	o := &order{row: make([]int, len(m.L2)), scale: make([]float64, len(m.L2))}
	strided := true
	for k := range m.L2 {
		cols, vals := d.Row(k)
		if len(cols) != 2 || vals[0] != -vals[1] {
			return nil
		}
		strided = strided && (k == 0 || cols[1]-cols[0] == o.width)
		o.width = cols[1] - cols[0]
	}
	// Chains that lie one after the other also have a stride, of one.
	if !strided || m.N%o.width != 0 || o.width == 1 && len(m.L2) < m.N-1 {
		if !model.Explicit(f.Q) || !o.follow(chainsOf(d), linalg.ToCSR(f.Q)) {
			return nil
		}
	}
	taken := make([]bool, m.N)
	for k := range m.L2 {
		cols, vals := d.Row(k)
		from, to := o.at(cols[0]), o.at(cols[1])
		o.row[k], o.scale[k] = min(from, to), vals[1]*math.Copysign(1, float64(to-from))
		if taken[o.row[k]] {
			return nil
		}
		taken[o.row[k]] = true
	}
	return o
}

func (o *order) at(j int) int {
	if o.place == nil {
		return j
	}
	return o.place[j]
}

// chainsOf returns the paths that the differences in d form, each from its lower end. It
// returns nil unless they are all of one length, and pass through every unknown.
func chainsOf(d *linalg.CSR) (chains [][]int) {
	rows, n := d.Dims()
	degree, neighbours := make([]int, n), make([]int, n) // the latter as an exclusive or
	for k := range rows {
		cols, _ := d.Row(k)
		for side, j := range cols {
			degree[j]++
			neighbours[j] ^= cols[1-side]
		}
	}
	count := n - rows // in any forest
	if n%count != 0 || slices.Max(degree) > 2 {
		return nil
	}
	for j := range degree {
		if degree[j] != 1 {
			continue
		}
		chain := append(make([]int, 0, n/count), j, neighbours[j])
		for k := 1; degree[chain[k]] == 2; k++ {
			chain = append(chain, neighbours[chain[k]]^chain[k-1])
		}
		if len(chain) != n/count {
			return nil
		}
		degree[chain[len(chain)-1]], chains = 0, append(chains, chain)
	}
	if len(chains) != count {
		return nil
	}
	return chains
}

// follow makes each chain an entry of every stage. It turns the chains so that the
// unknowns which q couples come to lie in the same stage, if they can.
func (o *order) follow(chains [][]int, q *linalg.CSR) bool {
	if chains == nil {
		return false
	}
	n, _ := q.Dims()
	blocks := inspect.Blocks(q)
	o.width, o.place = len(chains), make([]int, n)
	stageOf := slices.Repeat([]int{-1}, n) // of each block, by its root
	for c, chain := range chains {
		for stage, j := range chain {
			if known := stageOf[blocks.Root(int32(j))]; known >= 0 && known != stage {
				slices.Reverse(chain)
				break
			}
		}
		for stage, j := range chain {
			o.place[j], stageOf[blocks.Root(int32(j))] = stage*o.width+c, stage
		}
	}
	return true
}

// columns returns op with its columns in this order.
func (o *order) columns(op linalg.Operator) linalg.Operator {
	if o.place == nil {
		return op
	}
	return moved(op, func(i, j int, v float64) (int, int, float64) { return i, o.place[j], v }, len(o.place))
}

// hessian returns q with its rows and columns in this order, by stages if it can.
func (o *order) hessian(q linalg.Operator) linalg.Operator {
	if o.place == nil {
		return hessian(q, o.width)
	}
	s, n, w := linalg.ToCSR(q), len(o.place), o.width
	if float64(s.NNZ()) < denseShare*float64(n)*float64(w) {
		return o.sparseHessian(s)
	}
	stacked := mat.NewDense(n, w, nil)
	for i, at := range o.place {
		row, first := stacked.RawRowView(at), at-at%w
		cols, vals := s.Row(i)
		for k, j := range cols {
			if j = o.place[j] - first; j < 0 || j >= w {
				return o.sparseHessian(s)
			}
			row[j] = vals[k]
		}
	}
	var ends []int
	for end := 0; end <= n; end += w {
		ends = append(ends, end)
	}
	return byBlocks(ends, func(first, end int) linalg.Operator {
		block, _ := linalg.NewDense(stacked.Slice(first, end, 0, w)) // It is not nil.
		return block
	})
}

func (o *order) sparseHessian(q *linalg.CSR) linalg.Operator {
	return hessian(moved(q, func(i, j int, v float64) (int, int, float64) { return o.place[i], o.place[j], v }, len(o.place)), o.width)
}

// moved returns the matrix with n columns that has each entry of op where move puts it.
func moved(op linalg.Operator, move func(i, j int, v float64) (int, int, float64), n int) *linalg.CSR {
	s := linalg.ToCSR(op)
	r, _ := s.Dims()
	rows, cols, vals := make([]int, s.NNZ()), make([]int, s.NNZ()), make([]float64, s.NNZ())
	for i, at := 0, 0; i < r; i++ {
		index, values := s.Row(i)
		for k, j := range index {
			rows[at], cols[at], vals[at] = move(i, j, values[k])
			at++
		}
	}
	s, _ = linalg.NewTriplets(r, n, rows, cols, vals) // in range by construction
	return s
}
