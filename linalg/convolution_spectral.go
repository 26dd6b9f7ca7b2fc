package linalg

import "github.com/sbsa/sbsa/internal/fft"

// A spectral stage applies a stencil as a circular convolution, by fast transforms, to
// an array that is padded until the wrap-around does no harm.
type spectral struct {
	filter *fft.Filter
	// extend continues the array. embed puts zeros around it, so its transpose crops.
	// Both are nil if the array is periodic as it stands.
	extend, embed *padding
}

// circularShape returns the shape to transform, and the array's position in it.
func circularShape(s stencil, b Boundary, size triple) (padded, before triple) {
	for axis, least := range s.grown(size) {
		n, fast := size[axis], fft.FastLength(least)
		if (b == Periodic || least == n) && fft.Cost(n) <= fft.Cost(fast) {
			padded[axis] = n
		} else {
			padded[axis], before[axis] = fast, s.before[axis]
		}
	}
	return padded, before
}

func newSpectral(s stencil, b Boundary, size triple) *spectral {
	padded, before := circularShape(s, b, size)
	kernel := make([]float64, padded.cells())
	for _, t := range s.nonzeros() {
		var at triple
		for axis, n := range padded {
			at[axis] = modulo(-t.offset[axis], n)
		}
		kernel[padded.index(at)] += t.weight
	}
	f := &spectral{filter: fft.NewFilter(padded[:], kernel)}
	if padded != size {
		f.extend, f.embed = newPadding(b, size, padded, before, 1), newPadding(ZeroPadded, size, padded, before, 1)
	}
	return f
}

func (f *spectral) work() int {
	if f.extend == nil {
		return f.filter.Work()
	}
	return f.filter.Work() + f.extend.length()
}

func (f *spectral) apply(dst, x, work []float64)  { f.run(f.extend, f.embed, false, dst, x, work) }
func (f *spectral) applyT(dst, x, work []float64) { f.run(f.embed, f.extend, true, dst, x, work) }

func (f *spectral) run(in, out *padding, transposed bool, dst, x, work []float64) {
	if in == nil {
		copy(dst, x)
		f.filter.Apply(dst, work, transposed)
		return
	}
	padded := work[f.filter.Work():][:in.length()]
	in.pad(padded, x)
	f.filter.Apply(padded, work, transposed)
	out.fold(dst, padded)
}

// These costs are in the units of [directCost].
const (
	transformCost = 4  // of a unit of [fft.Cost]
	loneLineCost  = 4  // times as much, for a line with no others to share its vectors
	filterCost    = 25 // of padding, multiplying and cropping an entry
)

func spectralCost(s stencil, b Boundary, size triple) float64 {
	padded, _ := circularShape(s, b, size)
	cells := float64(padded.cells())
	cost := filterCost * cells
	for _, n := range padded {
		if lines := cells / float64(n); n > 1 {
			cost += 2 * transformCost * max(lines, loneLineCost) * fft.Cost(n)
		}
	}
	return cost
}
