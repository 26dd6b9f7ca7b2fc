package newton

import (
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// widen returns m with n columns, and with the identity in those from slack on, if
// there are any.
func widen(m matrix, n, slack int) *linalg.CSR {
	r, _ := m.Dims()
	start, cols, vals := make([]int, 1, r+1), []int{}, []float64{}
	for i := range r {
		at, entries := m.Row(i)
		if cols, vals = append(cols, at...), append(vals, entries...); slack < n {
			cols, vals = append(cols, slack+i), append(vals, 1)
		}
		start = append(start, len(cols))
	}
	wide, _ := linalg.NewCSR(r, n, start, cols, vals) // in range by construction
	return wide
}

// widen is the function of that name, for a block whose entries may not be known.
func (b *block) widen(n, slack int) linalg.Operator {
	if b.entries != nil {
		return widen(b.entries, n, slack)
	}
	return widened{b.op, n, slack}
}

type widened struct {
	op       linalg.Operator
	n, slack int
}

func (w widened) Dims() (r, c int) {
	r, _ = w.op.Dims()
	return r, w.n
}

func (w widened) Apply(dst, x []float64) {
	_, c := w.op.Dims()
	if w.op.Apply(dst, x[:c]); w.slack < w.n {
		cblas.Axpy(1, x[w.slack:][:len(dst)], dst)
	}
}

func (w widened) ApplyT(dst, x []float64) {
	_, c := w.op.Dims()
	clear(dst)
	w.op.ApplyT(dst[:c], x)
	copy(dst[w.slack:], x)
}

// stackedRows gives the entries of a stacked operator.
type stackedRows struct {
	*linalg.Stack
	blocks []matrix
}

func (s stackedRows) Row(i int) ([]int, []float64) {
	for k := 0; ; k++ {
		rows, _ := s.blocks[k].Dims()
		if i < rows {
			return s.blocks[k].Row(i)
		}
		i -= rows
	}
}
