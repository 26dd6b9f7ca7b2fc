package design

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// shift is the share of its diagonal that is added to a Gram matrix, so that a
	// singular one has a factor in spite of rounding. Newton's step then runs along
	// the null space, to the nearest kink.
	shift = 0x1p-40
	// Long sums and many updates can round by more. The shift is then doubled shiftStep
	// times, up to maxDoublings in all.
	shiftStep    = 7
	maxDoublings = 21
	// panel is the number of samples in one matrix product, which keeps its operands
	// in the second-level cache.
	panel = 256
	// leastBlock is the number of new columns from which a matrix product beats dot products.
	leastBlock = 8
)

// ErrNotDefinite means that a Gram matrix has overflowed, or rounded by more than its shift.
var ErrNotDefinite = errors.New("a Gram matrix is not positive definite")

// Factor is the Cholesky factor U of BᵀWB + R, for weights W that stay as they were
// when it was reset, and a diagonal ridge R. It follows B as sets come and go, at O(k²) for each.
type Factor struct {
	weights, roots []float64
	doublings      int // of the shift

	u     blas64.General // its stride is its capacity
	ids   []id           // of each column of U
	order []int32        // the set of each column of U

	present          []bool // by set
	runs             [][2]int
	removed, x, work []float64
	block            blas64.General
}

// Reset empties the factor, and sets its weights.
func (f *Factor) Reset(weights []float64) {
	f.weights, f.roots = append(f.weights[:0], weights...), scratch.Resize(f.roots, len(weights))
	for i, w := range weights {
		f.roots[i] = math.Sqrt(w)
	}
	f.ids, f.u.Rows, f.u.Cols = f.ids[:0], 0, 0
}

// RaiseShift prepares for another try after [ErrNotDefinite], and reports whether there is hope.
func (f *Factor) RaiseShift() bool {
	hope := f.doublings < maxDoublings
	f.doublings = min(f.doublings+shiftStep, maxDoublings)
	return hope
}

// Update makes f the factor for b, the columns of p. A nil ridge is none. The shift on a column is
// relative to its mass if that exceeds its diagonal. After an error f is empty.
func (f *Factor) Update(b Columns, p *Partition, ridge, mass []float64, stop Stopper) error {
	f.order, f.present = f.order[:0], scratch.Resize(f.present, p.Len())
	clear(f.present)
	for _, set := range f.ids {
		k := p.find(set)
		if f.order = append(f.order, k); k != None {
			f.present[k] = true
		}
	}
	f.remove()
	old := len(f.order)
	for k, present := range f.present {
		if !present {
			f.order, f.ids = append(f.order, int32(k)), append(f.ids, p.ids[k])
		}
	}
	if old == len(f.order) {
		return nil
	}
	err := f.extend(b, old, ridge, mass, stop)
	if err != nil {
		f.ids, f.u.Rows, f.u.Cols = f.ids[:0], 0, 0
	}
	return err
}

// remove deletes the columns whose set is None. What is left of their rows is
// rotated into the rows below.
func (f *Factor) remove() {
	f.runs = f.runs[:0] // of the columns that stay
	n := 0
	for j, k := range f.order {
		if k == None {
			continue
		}
		if j == 0 || f.order[j-1] == None {
			f.runs = append(f.runs, [2]int{j, j})
		}
		f.runs[len(f.runs)-1][1]++
		n++
	}
	if n == len(f.order) {
		return
	}
	f.removed = scratch.Resize(f.removed, n*(len(f.order)-n))
	kept, gone := 0, 0
	for i, k := range f.order {
		if k == None {
			f.compact(f.removed[gone*n:][:n], i, kept)
			gone++
			continue
		}
		target := cblas.Row(f.u, kept)[:n]
		f.compact(target, i, kept)
		for r := range gone {
			rotate(target[kept:], f.removed[r*n+kept:(r+1)*n])
		}
		f.ids[kept], f.order[kept] = f.ids[i], k
		kept++
	}
	f.ids, f.order, f.u.Rows, f.u.Cols = f.ids[:n], f.order[:n], n, n
}

// compact copies the entries of row i that stay, from its diagonal on, to dst[at:].
func (f *Factor) compact(dst []float64, i, at int) {
	source := cblas.Row(f.u, i)
	for _, run := range f.runs {
		if from := max(run[0], i); from < run[1] {
			if &dst[at] != &source[from] {
				copy(dst[at:], source[from:run[1]])
			}
			at += run[1] - from
		}
	}
}

// rotate applies the Givens rotation that makes y[0] zero.
func rotate(x, y []float64) {
	r := math.Sqrt(x[0]*x[0] + y[0]*y[0])
	cblas.Rotate(x, y, x[0]/r, y[0]/r)
}

// extend adds the columns of order[old:].
func (f *Factor) extend(b Columns, old int, ridge, mass []float64, stop Stopper) error {
	n := len(f.order)
	f.grow(n)
	// The new columns are worked out in a block of their own, for the cache's sake.
	added := n - old
	f.block = shape(f.block.Data, n, added)
	products := f.applyEach
	if _, dense := b.(*Dense); dense {
		products = f.multiply
	}
	if err := products(b, old, stop); err != nil {
		return err
	}
	above, corner := view(f.block, 0, 0, old, added), view(f.block, old, 0, added, added)
	for j, k := range f.order[old:] {
		diagonal := &cblas.Row(corner, j)[j]
		*diagonal += scratch.At(ridge, int(k), 0) + math.Ldexp(shift, f.doublings)*max(*diagonal, mass[k])
	}
	cblas.Trsm(blas.Trans, view(f.u, 0, 0, old, old), above)
	cblas.Syrk(blas.Trans, -1, above, 1, corner)
	if !cblas.Cholesky(corner) {
		return ErrNotDefinite
	}
	for i := range n {
		copy(cblas.Row(f.u, i)[old:], cblas.Row(f.block, i))
	}
	return nil
}

// grow makes room for order n.
func (f *Factor) grow(n int) {
	if old := f.u; n > old.Stride {
		// An odd number of cache lines keeps a column from falling into a few sets of the cache.
		capacity := (n+n/2)&^15 + 24
		f.u.Data, f.u.Stride = make([]float64, capacity*capacity), capacity
		for i := range old.Rows {
			copy(cblas.Row(f.u, i)[i:], cblas.Row(old, i)[i:])
		}
	}
	f.u.Rows, f.u.Cols = n, n
}

// applyEach sets the block to the new columns of BᵀWB, by two products for each.
func (f *Factor) applyEach(b Columns, old int, stop Stopper) error {
	f.x, f.work = scratch.Resize(f.x, len(f.order)), scratch.Resize(f.work, len(f.weights))
	for j, k := range f.order[old:] {
		if err := stop.Err(); err != nil {
			return err
		}
		clear(f.x)
		f.x[k] = 1
		b.Apply(f.work, f.x)
		simd.Mul(f.work, f.work, f.weights)
		b.ApplyT(f.x, f.work)
		for i, set := range f.order {
			cblas.Row(f.block, i)[j] = f.x[set]
		}
	}
	return nil
}

// multiply is applyEach for dense columns, by matrix products.
func (f *Factor) multiply(b Columns, old int, stop Stopper) error {
	n, added, length := len(f.order), f.block.Cols, len(f.weights)
	if added < leastBlock {
		return f.dots(b.(*Dense), old)
	}
	clear(f.block.Data)
	for from := 0; from < length; from += panel {
		if err := stop.Err(); err != nil {
			return err
		}
		s := shape(f.work, n, min(panel, length-from))
		f.work = s.Data
		for i, k := range f.order {
			simd.Mul(cblas.Row(s, i), b.(*Dense).column(k)[from:][:s.Cols], f.roots[from:][:s.Cols])
		}
		fresh := view(s, old, 0, added, s.Cols)
		cblas.Gemm(blas.NoTrans, blas.Trans, 1, view(s, 0, 0, old, s.Cols), fresh, 1, view(f.block, 0, 0, old, added))
		cblas.Syrk(blas.NoTrans, 1, fresh, 1, view(f.block, old, 0, added, added))
	}
	return nil
}

// dots is multiply for a few new columns.
func (f *Factor) dots(b *Dense, old int) error {
	weighted := shape(f.work, f.block.Cols, len(f.weights))
	f.work = weighted.Data
	for j, k := range f.order[old:] {
		simd.Mul(cblas.Row(weighted, j), b.column(k), f.weights)
	}
	for i, k := range f.order {
		cblas.Gemv(blas.NoTrans, 1, weighted, b.column(k), 0, cblas.Row(f.block, i))
	}
	return nil
}

// Solve sets dst = (UᵀU)⁻¹g. Both have an entry per set.
func (f *Factor) Solve(dst, g []float64) {
	f.x = scratch.Resize(f.x, len(f.order))
	for j, k := range f.order {
		f.x[j] = g[k]
	}
	cblas.SolveCholesky(f.u, f.x)
	for j, k := range f.order {
		dst[k] = f.x[j]
	}
}

func shape(data []float64, rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: scratch.Resize(data, rows*cols)}
}

func view(a blas64.General, top, left, rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: a.Stride, Data: a.Data[top*a.Stride+left:]}
}
