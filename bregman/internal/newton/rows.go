package newton

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// A block is an operator that gives consecutive rows of K.
type block struct {
	op         linalg.Operator
	entries    matrix // nil if they are not known
	first, end int
}

// of returns the block's part of a vector that has an entry per row of K.
func (b *block) of(v []float64) []float64 { return v[b.first:b.end] }

// stack is the operator K = [I; D; A; G; B], where B has a row per budget. Row i
// of t = Ku adds weightᵢ|tᵢ| to the objective, and lies within lowerᵢ and upperᵢ.
type stack struct {
	n                    int
	d, a, g, b           block
	blocks               []*block // those that have rows
	budgets              *budgets
	weight, lower, upper []float64
	work                 []float64
	sampler              sampler
}

func newStack(m *model.Model, stop func() bool) *stack {
	k := &stack{n: m.N, work: make([]float64, m.N)}
	end := m.N
	add := func(b *block, op linalg.Operator, entries matrix) {
		r, _ := op.Dims()
		*b = block{op: op, entries: entries, first: end, end: end + r}
		if end += r; r > 0 {
			k.blocks = append(k.blocks, b)
		}
	}
	add(&k.d, m.D, explicit(m.D, stop))
	add(&k.a, m.A, explicit(m.A, stop))
	add(&k.g, m.G, explicit(m.G, stop))
	k.budgets = newBudgets(m, &k.d, end)
	add(&k.b, k.budgets.gradients, k.budgets.gradients)
	k.weight, k.lower, k.upper = make([]float64, end), make([]float64, end), make([]float64, end)
	return k
}

// load reads the weights and bounds, which may have changed since the last solve.
func (k *stack) load(m *model.Data) {
	for i := range k.lower {
		k.lower[i], k.upper[i] = math.Inf(-1), math.Inf(1)
	}
	copy(k.weight, m.L1)
	copy(k.lower, m.Lower)
	copy(k.upper, m.Upper)
	copy(k.d.of(k.weight), m.L2)
	copy(k.a.of(k.lower), m.B)
	copy(k.a.of(k.upper), m.B)
	copy(k.g.of(k.lower), m.GLower)
	copy(k.g.of(k.upper), m.GUpper)
	copy(k.b.of(k.upper), m.Budgets.Limit)
}

// equality reports whether row i has only one value.
func (k *stack) equality(i int) bool { return k.lower[i] == k.upper[i] }

// fixedSign returns the sign that the bounds impose on row i, or zero.
func (k *stack) fixedSign(i int) float64 {
	switch {
	case k.lower[i] >= 0:
		return 1
	case k.upper[i] <= 0:
		return -1
	}
	return 0
}

// apply sets dst = Kx.
func (k *stack) apply(dst, x []float64) {
	copy(dst, x)
	for _, b := range k.blocks {
		b.op.Apply(b.of(dst), x)
	}
}

// addT adds Kᵀy to dst.
func (k *stack) addT(dst, y []float64) {
	cblas.Axpy(1, y[:k.n], dst)
	for _, b := range k.blocks {
		b.op.ApplyT(k.work, b.of(y))
		cblas.Axpy(1, k.work, dst)
	}
}

// rowSquares sets dstᵢ = Σⱼ Kᵢⱼ²wⱼ.
func (k *stack) rowSquares(dst, w []float64) {
	clear(dst[copy(dst, w):])
	for _, b := range k.blocks {
		sums := b.of(dst)
		if b.entries == nil {
			k.sampler.addSquares(sums, b.op.Apply, w)
			continue
		}
		for i := range sums {
			cols, vals := b.entries.Row(i)
			var sum float64
			for at, j := range cols {
				sum += vals[at] * vals[at] * w[j]
			}
			sums[i] = sum
		}
	}
}

// addColumnSquares adds Σᵢ Kᵢⱼ²wᵢ to dstⱼ, over the rows below those of I.
func (k *stack) addColumnSquares(dst, w []float64) {
	for _, b := range k.blocks {
		if b.entries == nil {
			k.sampler.addSquares(dst, b.op.ApplyT, b.of(w))
		} else {
			squares{m: b.entries, weights: b.of(w)}.addDiagonal(dst)
		}
	}
}
