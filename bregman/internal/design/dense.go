package design

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
)

// slotCost is what passing over a slot costs, in multiply-adds.
const slotCost = 32

// store holds columns of J, each in a slot of contiguous memory.
type store struct {
	length int // of a column
	data   []float64
	vacant []int32
	// These are workspace, with an entry per slot.
	x    []float64
	used []bool
}

func (s *store) column(slot int32) []float64 { return s.data[int(slot)*s.length:][:s.length] }

// reserve makes at least n slots vacant.
func (s *store) reserve(n int) {
	slots := len(s.x)
	if n <= len(s.vacant) {
		return
	}
	grown := max(slots+n-len(s.vacant), 2*slots)
	s.data, s.x = append(make([]float64, 0, grown*s.length), s.data...)[:grown*s.length], make([]float64, grown)
	s.used = make([]bool, grown)
	for slot := grown - 1; slot >= slots; slot-- {
		s.vacant = append(s.vacant, int32(slot))
	}
}

func (s *store) take() int32 {
	slot := s.vacant[len(s.vacant)-1]
	s.vacant = s.vacant[:len(s.vacant)-1]
	return slot
}

// Dense is the Columns of a dense X. It keeps a column for as long as its set lasts.
type Dense struct {
	store  *store
	parent *Dense           // nil for the cells, which are read from x and aT
	x      []blas64.General // the diagonal blocks of X
	aT     *linalg.CSR      // Aᵀ

	slots   []int32 // of each set
	owned   []kept  // the slots that are not the parent's
	missing []int32 // the sets whose columns are yet to be summed
	inBlock []sum
}

// A sum is a part of a column, and the entries of u that it comes from.
type sum struct {
	members []int32
	column  []float64
}

type kept struct {
	set  id
	slot int32
}

func newDense(x []blas64.General, a *linalg.CSR) (cells, parts *Dense) {
	rows, _ := a.Dims()
	for _, block := range x {
		rows += block.Rows
	}
	cells = &Dense{store: &store{length: rows}, x: x, aT: a.Transpose()}
	return cells, &Dense{store: cells.store, parent: cells}
}

// Load implements [Columns].
func (d *Dense) Load(p *Partition) {
	d.slots, d.missing = scratch.Resize(d.slots, p.Len()), d.missing[:0]
	for k := range d.slots {
		d.slots[k] = None
	}
	owned := d.owned[:0]
	for _, c := range d.owned {
		if k := p.find(c.set); k != None {
			d.slots[k], owned = c.slot, append(owned, c)
		} else {
			d.store.vacant = append(d.store.vacant, c.slot)
		}
	}
	d.owned = owned
	for k, slot := range d.slots {
		if slot != None {
			continue
		}
		if members := p.Members(k); d.parent != nil && len(members) == 1 {
			d.slots[k] = d.parent.slots[members[0]]
		} else {
			d.missing = append(d.missing, int32(k))
		}
	}
	d.store.reserve(len(d.missing))
	for _, k := range d.missing {
		d.slots[k] = d.store.take()
		d.owned = append(d.owned, kept{p.ids[k], d.slots[k]})
	}
	if d.parent == nil {
		d.sumEntries(p)
	} else {
		d.sumColumns(p)
	}
}

func (d *Dense) column(k int32) []float64 { return d.store.column(d.slots[k]) }

// sumBlock sets the part of the missing columns that comes from the block x, whose corner is at
// (top, left). It reads four rows side by side, so that their cache misses overlap.
func (d *Dense) sumBlock(p *Partition, x blas64.General, top int, left int32) {
	d.inBlock = d.inBlock[:0]
	for _, k := range d.missing {
		members, column := p.Members(int(k)), d.column(k)[top:][:x.Rows]
		from, _ := slices.BinarySearch(members, left)
		to, _ := slices.BinarySearch(members, left+int32(x.Cols))
		if from == to {
			clear(column)
		} else {
			d.inBlock = append(d.inBlock, sum{members[from:to], column})
		}
	}
	for i, last := 0, x.Rows-1; i <= last; i += 4 {
		i1, i2, i3 := min(i+1, last), min(i+2, last), min(i+3, last)
		r0, r1, r2, r3 := cblas.Row(x, i), cblas.Row(x, i1), cblas.Row(x, i2), cblas.Row(x, i3)
		for _, sum := range d.inBlock {
			var s0, s1, s2, s3 float64
			for _, j := range sum.members {
				j -= left
				s0, s1, s2, s3 = s0+r0[j], s1+r1[j], s2+r2[j], s3+r3[j]
			}
			sum.column[i], sum.column[i1], sum.column[i2], sum.column[i3] = s0, s1, s2, s3
		}
	}
}

// sumEntries fills the missing columns from J.
func (d *Dense) sumEntries(p *Partition) {
	var samples, left int
	for _, x := range d.x {
		d.sumBlock(p, x, samples, int32(left))
		samples, left = samples+x.Rows, left+x.Cols
	}
	if d.store.length == samples {
		return
	}
	for _, k := range d.missing {
		below := d.column(k)[samples:]
		clear(below)
		for _, j := range p.Members(int(k)) {
			rows, values := d.aT.Row(int(j))
			for e, i := range rows {
				below[i] += values[e]
			}
		}
	}
}

// sumColumns fills the missing columns from the parent's.
func (d *Dense) sumColumns(p *Partition) {
	for _, k := range d.missing {
		members, column := p.Members(int(k)), d.column(k)
		copy(column, d.parent.column(members[0]))
		for _, j := range members[1:] {
			cblas.Axpy(1, d.parent.column(j), column)
		}
	}
}

// scattered reports whether looking through all the slots would cost about as much as a product.
func (d *Dense) scattered() bool { return slotCost*len(d.store.x) > d.Cost() }

// Apply implements [Columns].
func (d *Dense) Apply(t, x []float64) {
	s := d.store
	if clear(t); d.scattered() {
		for k, v := range x {
			if v != 0 {
				cblas.Axpy(v, d.column(int32(k)), t)
			}
		}
		return
	}
	clear(s.x)
	for k, slot := range d.slots {
		s.x[slot] = x[k]
	}
	cblas.Gemv(blas.Trans, 1, blas64.General{Rows: len(s.x), Cols: len(t), Stride: s.length, Data: s.data}, s.x, 0, t)
}

// ApplyT implements [Columns].
func (d *Dense) ApplyT(g, s []float64) {
	if d.scattered() {
		for k := range g {
			g[k] = d.Dot(k, s)
		}
		return
	}
	// Neighbouring slots share a product, which reads s once for several columns.
	store := d.store
	clear(store.x)
	for _, slot := range d.slots {
		store.used[slot] = true
	}
	for from := 0; from < len(store.used); from++ {
		to := from
		for ; to < len(store.used) && store.used[to]; to++ {
			store.used[to] = false
		}
		columns := blas64.General{Rows: to - from, Cols: len(s), Stride: store.length, Data: store.data[from*store.length:]}
		cblas.Gemv(blas.NoTrans, 1, columns, s, 1, store.x[from:to])
		from = to
	}
	for k, slot := range d.slots {
		g[k] = store.x[slot]
	}
}

// Dot implements [Stored].
func (d *Dense) Dot(k int, s []float64) float64 { return cblas.Dot(d.column(int32(k)), s) }

// Cost implements [Columns].
func (d *Dense) Cost() int { return len(d.slots) * d.store.length }
