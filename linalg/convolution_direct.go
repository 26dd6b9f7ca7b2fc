package linalg

import "github.com/sbsa/sbsa/internal/simd"

// A direct stage sums a stencil as it is written. It pads the array, so that a row of
// the result is a weighted sum of shifted rows, with no edge to treat apart.
//
// Leading axes that the stencil does not span cut the array into slabs, which are done
// one at a time and so stay in the cache. Trailing ones make the rows longer.
type direct struct {
	slab    int // in entries
	forward sweep
	// The transpose is the flipped stencil, under the same boundary unless that is
	// Reflected. Then it runs over the padded slab with zeros outside, and folds.
	backward sweep
	folds    bool
}

// A sweep pads a slab, and sums a stencil wherever it fits.
type sweep struct {
	*padding
	terms  []simd.Term
	starts []int // where the stencil of each row of the result begins
	row    int   // the length of such a row
}

func directStages(factors []stencil, b Boundary, size triple) (stages []stage) {
	for _, s := range factors {
		stages = append(stages, newDirect(s, b, size))
	}
	return stages
}

func newDirect(s stencil, b Boundary, size triple) *direct {
	s, size, block := s.onSlab(size)
	d, flipped := &direct{slab: size.cells() * block, folds: b == Reflected}, s.flipped()
	d.forward = newSweep(s, b, size, size, s.before, block)
	if d.folds {
		d.backward = newSweep(flipped, ZeroPadded, size, s.grown(size), s.grown(triple{}), block)
	} else {
		d.backward = newSweep(flipped, b, size, size, flipped.before, block)
	}
	return d
}

// onSlab drops the leading and trailing axes that the stencil does not span. It returns
// the stencil and the shape of a slab on the others, and the entries in each of its cells.
func (s stencil) onSlab(size triple) (_ stencil, slab triple, block int) {
	for block = 1; s.shape[2] == 1 && size.cells() > 1; {
		block *= size[2]
		size, s.shape, s.before = triple{1, size[0], size[1]}, triple{1, s.shape[0], s.shape[1]}, triple{0, s.before[0], s.before[1]}
	}
	for axis := 0; axis < 2 && s.shape[axis] == 1; axis++ {
		size[axis] = 1
	}
	return s, size, block
}

// newSweep takes a slab of the given size to one of the size result. The slab's first
// cell goes to the position before in the padding.
func newSweep(s stencil, b Boundary, size, result, before triple, block int) sweep {
	padded := s.grown(result)
	w := sweep{padding: newPadding(b, size, padded, before, block), row: result[2] * block}
	for k, at := range s.shape.positions() {
		if s.weights[k] != 0 {
			w.terms = append(w.terms, simd.Term{Weight: s.weights[k], Start: padded.index(at) * block})
		}
	}
	for _, at := range (triple{result[0], result[1], 1}).positions() {
		w.starts = append(w.starts, padded.index(at)*block)
	}
	return w
}

// longRow is the length from which a copy of a row no longer stays in the first-level cache.
const longRow = 2048

func (w *sweep) run(dst, x, work []float64) {
	if reach := w.stride() - w.row; len(w.rows) == 1 && w.width >= max(longRow, 2*reach) && &dst[0] != &x[0] {
		w.runLong(dst, x[:w.width], work, reach)
		return
	}
	w.pad(work, x)
	for i, start := range w.starts {
		simd.Combine(dst[i*w.row:][:w.row], work[start:], w.terms)
	}
}

// runLong is run for a single row, whose terms start at most reach apart. It pads only
// the ends, and reads the rest where it lies.
func (w *sweep) runLong(dst, x, work []float64, reach int) {
	head, tail := len(w.left), len(w.left)+len(x)-reach
	gather(work, x, w.left)
	copy(work[head:], x[:reach])
	simd.Combine(dst[:head], work, w.terms)
	simd.Combine(dst[head:tail], x, w.terms)
	copy(work, x[len(x)-reach:])
	gather(work[reach:], x, w.right)
	simd.Combine(dst[tail:w.row], work, w.terms)
}

func (d *direct) work() int {
	if d.folds {
		return d.forward.length() + d.backward.length()
	}
	return d.forward.length()
}

func (d *direct) apply(dst, x, work []float64) {
	for i := 0; i < len(x); i += d.slab {
		d.forward.run(dst[i:], x[i:], work)
	}
}

func (d *direct) applyT(dst, x, work []float64) {
	padded := d.forward.length()
	for i := 0; i < len(x); i += d.slab {
		if d.folds {
			d.backward.run(work, x[i:], work[padded:])
			d.forward.fold(dst[i:][:d.slab], work)
		} else {
			d.backward.run(dst[i:], x[i:], work)
		}
	}
}

// Costs are in multiply-adds of one entry in [simd.Combine].
const (
	padCost   = 4   // of copying an entry to the padding, and writing one of the result
	rowCost   = 200 // of starting a row
	tileWidth = 32  // A row costs as much as whole tiles of this many entries.
)

func directCost(s stencil, size triple) float64 {
	onSlab, slab, block := s.onSlab(size)
	slabs, rows := float64(size.cells()/(slab.cells()*block)), float64(slab[0]*slab[1])
	tiled := float64((slab[2]*block + tileWidth - 1) / tileWidth * tileWidth)
	return slabs * (padCost*float64(onSlab.grown(slab).cells()*block) + rows*(rowCost+tiled*float64(s.taps())))
}
