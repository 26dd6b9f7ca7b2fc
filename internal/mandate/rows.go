package mandate

import (
	"slices"

	"github.com/sbsa/sbsa/linalg"
)

// Rows gathers a sparse matrix, row by row.
type Rows struct {
	ends, columns []int
	values        []float64
}

// Grow makes room for more rows and entries.
func (r *Rows) Grow(count, entries int) {
	r.ends, r.columns, r.values = slices.Grow(r.ends, count), slices.Grow(r.columns, entries), slices.Grow(r.values, entries)
}

// Add puts values in the current row, from a column on.
func (r *Rows) Add(column int, values ...float64) {
	for k := range values {
		r.columns = append(r.columns, column+k)
	}
	r.values = append(r.values, values...)
}

// End closes the current row.
func (r *Rows) End() { r.ends = append(r.ends, len(r.columns)) }

// Matrix returns the rows, or nil if there are none.
func (r *Rows) Matrix(columns int) (linalg.Operator, error) {
	if len(r.ends) == 0 {
		return nil, nil
	}
	return linalg.NewCSR(len(r.ends), columns, append([]int{0}, r.ends...), r.columns, r.values)
}

// Span returns first, first+1, … count numbers in all.
func Span(first, count int) []int {
	indices := make([]int, count)
	for k := range indices {
		indices[k] = first + k
	}
	return indices
}

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }
