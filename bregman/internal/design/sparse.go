package design

import (
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// Sparse is the Columns of a sparse X, stored by columns. The rows of a sum are in no order.
type Sparse struct {
	parent *Sparse
	length int // of a column
	start  []int
	rows   []int32
	values []float64
	places []int32 // of each row in the sum that is being loaded, plus one; else zeros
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
	s.length, s.start, s.rows, s.values = parent.length, scratch.Resize(s.start, p.Len()+1), s.rows[:0], s.values[:0]
	s.start[0] = 0
	for k := 0; k < p.Len(); {
		members := p.Members(k)
		if len(members) > 1 {
			s.appendSum(members)
			k++
			s.start[k] = len(s.rows)
			continue
		}
		j, from := members[0], parent.start[members[0]]
		for ; k < p.Len() && p.members[p.start[k]] == j && p.start[k+1] == p.start[k]+1; k, j = k+1, j+1 {
			s.start[k+1] = len(s.rows) + parent.start[j+1] - from
		}
		s.rows, s.values = append(s.rows, parent.rows[from:parent.start[j]]...), append(s.values, parent.values[from:parent.start[j]]...)
	}
}

// appendSum appends the entries of the sum of some of the parent's columns.
func (s *Sparse) appendSum(members []int32) {
	if s.places == nil {
		s.places = make([]int32, s.length)
	}
	first := len(s.rows)
	for _, j := range members {
		rows, values := s.parent.column(int(j))
		for e, i := range rows {
			if at := s.places[i]; at > 0 {
				s.values[first+int(at)-1] += values[e]
			} else {
				s.rows, s.values = append(s.rows, i), append(s.values, values[e])
				s.places[i] = int32(len(s.rows) - first)
			}
		}
	}
	for _, i := range s.rows[first:] {
		s.places[i] = 0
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

// Diagonal implements [Diagonal].
func (s *Sparse) Diagonal(dst, w []float64, _ bool) {
	for k := range dst {
		rows, values := s.column(k)
		var sum float64
		for e, i := range rows {
			sum += w[i] * values[e] * values[e]
		}
		dst[k] = sum
	}
}
