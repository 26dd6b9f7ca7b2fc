package design

import "github.com/sbsa/sbsa/linalg"

// Sparse is the Columns of a sparse X, stored by columns. A sum is its members'
// entries one after another, so a row may occur in it more than once.
type Sparse struct {
	parent *Sparse
	start  []int
	rows   []int32
	values []float64
}

// newSparse returns J.
func newSparse(x, a *linalg.CSR) *Sparse {
	samples, n := x.Dims()
	constraints, _ := a.Dims()
	row := func(i int) ([]int, []float64) {
		if i < samples {
			return x.Row(i)
		}
		return a.Row(i - samples)
	}
	entries := x.NNZ() + a.NNZ()
	s := &Sparse{start: make([]int, n+1), rows: make([]int32, entries), values: make([]float64, entries)}
	for i := range samples + constraints {
		cols, _ := row(i)
		for _, j := range cols {
			s.start[j]++
		}
	}
	for j := range n {
		s.start[j+1] += s.start[j]
	}
	for i := samples + constraints - 1; i >= 0; i-- {
		cols, values := row(i)
		for e, j := range cols {
			s.start[j]--
			s.rows[s.start[j]], s.values[s.start[j]] = int32(i), values[e]
		}
	}
	return s
}

func (s *Sparse) column(k int) (rows []int32, values []float64) {
	rows = s.rows[s.start[k]:s.start[k+1]]
	return rows, s.values[s.start[k]:][:len(rows)]
}

// Load implements [Columns].
func (s *Sparse) Load(p *Partition) {
	s.start, s.rows, s.values = append(s.start[:0], 0), s.rows[:0], s.values[:0]
	for k := range p.Len() {
		for _, j := range p.Members(k) {
			rows, values := s.parent.column(int(j))
			s.rows, s.values = append(s.rows, rows...), append(s.values, values...)
		}
		s.start = append(s.start, len(s.rows))
	}
}

// Apply implements [Columns].
func (s *Sparse) Apply(t, x []float64) {
	clear(t)
	for k, v := range x {
		if v == 0 {
			continue
		}
		rows, values := s.column(k)
		for e, i := range rows {
			t[i] += v * values[e]
		}
	}
}

// ApplyT implements [Columns].
func (s *Sparse) ApplyT(g, slope []float64) {
	for k := range g {
		rows, values := s.column(k)
		var sum float64
		for e, i := range rows {
			sum += slope[i] * values[e]
		}
		g[k] = sum
	}
}

// Cost implements [Columns].
func (s *Sparse) Cost() int { return len(s.rows) }

// Diagonal sets dst to the diagonal of BᵀWB over the first len(w) rows, less the
// products of different members of a set.
func (s *Sparse) Diagonal(dst, w []float64) {
	for k := range dst {
		rows, values := s.column(k)
		var sum float64
		for e, i := range rows {
			if int(i) < len(w) {
				sum += w[i] * values[e] * values[e]
			}
		}
		dst[k] = sum
	}
}
