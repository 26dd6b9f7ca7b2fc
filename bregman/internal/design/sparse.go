package design

import (
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// Sparse is the Columns of a sparse X, stored by columns. A sum is its members'
// entries one after another, so a row may occur in it more than once.
type Sparse struct {
	parent *Sparse
	length int // of a column
	start  []int
	rows   []int32
	values []float64
}

// NewSparse returns the columns of x above a, which may be nil.
func NewSparse(x, a *linalg.CSR) *Sparse {
	samples, n := x.Dims()
	constraints, entries := 0, x.NNZ()
	if a != nil {
		constraints, _ = a.Dims()
		entries += a.NNZ()
	}
	row := func(i int) ([]int, []float64) {
		if i < samples {
			return x.Row(i)
		}
		return a.Row(i - samples)
	}
	s := &Sparse{length: samples + constraints, start: make([]int, n+1), rows: make([]int32, entries), values: make([]float64, entries)}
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

// Load implements [Columns]. It copies neighbouring columns of the parent together.
func (s *Sparse) Load(p *Partition) {
	parent := s.parent
	s.start = scratch.Zeroed(s.start, p.Len()+1)
	for _, j := range p.Items {
		s.start[p.Set[j]+1] += parent.start[j+1] - parent.start[j]
	}
	for k := range p.Len() {
		s.start[k+1] += s.start[k]
	}
	s.rows, s.values = scratch.Resize(s.rows, s.start[p.Len()]), scratch.Resize(s.values, s.start[p.Len()])
	for at, members := 0, p.members; len(members) > 0; {
		run := 1
		for run < len(members) && members[run] == members[run-1]+1 {
			run++
		}
		from, to := parent.start[members[0]], parent.start[members[run-1]+1]
		copy(s.rows[at:], parent.rows[from:to])
		at += copy(s.values[at:], parent.values[from:to])
		members = members[run:]
	}
}

// Dims returns the size of a matrix from [NewSparse].
func (s *Sparse) Dims() (r, c int) { return s.length, len(s.start) - 1 }

// Apply implements [Columns]. One index runs through all the entries, as most
// columns are too short to repay slicing.
func (s *Sparse) Apply(t, x []float64) {
	clear(t)
	values, e := s.values[:len(s.rows)], 0
	for k, end := range s.start[1 : len(x)+1] {
		v := x[k]
		if v == 0 {
			e = end
		}
		for rows := s.rows[:end]; uint(e) < uint(len(rows)); e++ {
			t[rows[e]] += v * values[e]
		}
	}
}

// ApplyT implements [Columns].
func (s *Sparse) ApplyT(g, slope []float64) { s.dots(g, 0, slope) }

// Dot implements [Stored].
func (s *Sparse) Dot(k int, slope []float64) float64 {
	var dot [1]float64
	s.dots(dot[:], k, slope)
	return dot[0]
}

// dots sets g to the entries of Bᵀslope from the first on.
func (s *Sparse) dots(g []float64, first int, slope []float64) {
	values, e := s.values[:len(s.rows)], s.start[first]
	for k, end := range s.start[first+1:][:len(g)] {
		var sum float64
		for rows := s.rows[:end]; uint(e) < uint(len(rows)); e++ {
			sum += slope[rows[e]] * values[e]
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
