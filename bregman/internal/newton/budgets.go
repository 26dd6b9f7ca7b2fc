package newton

import (
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
)

// An absolute is the term weight·|t| of a budget, where t is a row of K.
type absolute struct {
	row, budget int // rows of K
	weight      float64
	// slope stands for the derivative of |t|: its sign on a face, zero at the
	// kink, and a value between -1 and 1 in the interior.
	slope float64
}

// budgets makes each budget a linear row, by the slopes of its terms.
type budgets struct {
	terms     []absolute // in the order of their budgets
	gradients *linalg.CSR
	model     *model.Model
	d         *block
	first     int       // the row of K that is the first budget
	sum, onD  []float64 // zero between budgets
}

func newBudgets(m *model.Model, d *block, first int) *budgets {
	b := &budgets{model: m, d: d, first: first}
	var rows, cols []int
	for i := range m.Budgets.Limit {
		linear, _ := m.Budgets.Linear.Row(i)
		entries, weights := m.Budgets.Abs.Row(i)
		cols = append(append(cols, linear...), entries...)
		for at, j := range entries {
			b.terms = append(b.terms, absolute{row: j, budget: first + i, weight: weights[at]})
		}
		differences, weights := m.Budgets.AbsD.Row(i)
		for at, row := range differences {
			b.terms = append(b.terms, absolute{row: d.first + row, budget: first + i, weight: weights[at]})
			if d.entries != nil {
				reached, _ := d.entries.Row(row)
				cols = append(cols, reached...)
			} else if at == 0 {
				cols = append(cols, indices(m.N)...)
			}
		}
		rows = append(rows, slices.Repeat([]int{i}, len(cols)-len(rows))...)
	}
	b.terms = slices.DeleteFunc(b.terms, func(t absolute) bool { return t.weight == 0 })
	b.gradients, _ = linalg.NewTriplets(len(m.Budgets.Limit), m.N, rows, cols, slices.Repeat([]float64{1}, len(rows))) // in range by construction
	if len(m.Budgets.Limit) > 0 {
		b.sum, b.onD = make([]float64, m.N), make([]float64, len(m.L2))
	}
	return b
}

// linearize sets each row of gradients to the budget's linear part plus
// Σ weight·slope·(row of K).
func (b *budgets) linearize() {
	rest := b.terms
	for i := range b.model.Budgets.Limit {
		count := 0
		for count < len(rest) && rest[count].budget == b.first+i {
			count++
		}
		b.sumTerms(rest[:count])
		rest = rest[count:]
		cols, vals := b.model.Budgets.Linear.Row(i)
		for at, j := range cols {
			b.sum[j] += vals[at]
		}
		cols, vals = b.gradients.Row(i)
		for at, j := range cols {
			vals[at], b.sum[j] = b.sum[j], 0
		}
	}
}

func (b *budgets) sumTerms(terms []absolute) {
	d := b.d
	if d.entries == nil {
		for _, t := range terms {
			if t.row >= d.first {
				b.onD[t.row-d.first] += t.weight * t.slope
			}
		}
		d.op.ApplyT(b.sum, b.onD)
		clear(b.onD)
	}
	for _, t := range terms {
		if t.row < d.first {
			b.sum[t.row] += t.weight * t.slope
		} else if d.entries != nil {
			cols, vals := d.entries.Row(t.row - d.first)
			for at, j := range cols {
				b.sum[j] += t.weight * t.slope * vals[at]
			}
		}
	}
}

// dropSlopes leaves each row of gradients with the budget's linear part alone.
func (b *budgets) dropSlopes() {
	for at := range b.terms {
		b.terms[at].slope = 0
	}
	b.linearize()
}

// raise sets dst to the weights of the Lagrangian: a budget with multiplier λ
// adds λ times its own weights to the objective's.
func (b *budgets) raise(dst, weights, y []float64) {
	copy(dst, weights)
	for _, t := range b.terms {
		dst[t.row] += t.weight * max(y[t.budget], 0)
	}
}

func indices(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}
