package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A stencil is the sum y[i] = Σₖ weights[k]·x[i + k - before], over the positions k of
// its shape. It is a kernel read backwards. The position before lies within the shape.
type stencil struct {
	weights       []float64
	shape, before triple
}

// centred returns the stencil of a kernel.
func centred(kernel []float64, shape triple) stencil {
	s := stencil{weights: slices.Clone(kernel), shape: shape}
	slices.Reverse(s.weights)
	for axis, size := range shape {
		s.before[axis] = (size - 1) / 2
	}
	return s
}

// A tap is a weight, and where its entry of x lies from that of y.
type tap struct {
	weight float64
	offset triple
}

// nonzeros returns the taps whose weight is not zero, in order.
func (s stencil) nonzeros() (taps []tap) {
	for k, at := range s.shape.positions() {
		if w := s.weights[k]; w != 0 {
			taps = append(taps, tap{w, triple{at[0] - s.before[0], at[1] - s.before[1], at[2] - s.before[2]}})
		}
	}
	return taps
}

// taps counts the weights that are not zero.
func (s stencil) taps() int {
	return floats.Count(func(w float64) bool { return w != 0 }, s.weights)
}

// stencilOf returns the smallest stencil that holds the taps. Those in one place add up.
func stencilOf(taps []tap) (s stencil) {
	var after triple
	for _, t := range taps {
		for axis, d := range t.offset {
			s.before[axis], after[axis] = max(s.before[axis], -d), max(after[axis], d)
		}
	}
	for axis := range s.shape {
		s.shape[axis] = s.before[axis] + 1 + after[axis]
	}
	s.weights = make([]float64, s.shape.cells())
	for _, t := range taps {
		s.weights[s.shape.index(s.before)+s.shape.index(t.offset)] += t.weight
	}
	return s
}

// wrapped returns a stencil that does the same to an array of the given size, but has
// at most twice that size: the continuation repeats, or is zero out of that reach.
func (s stencil) wrapped(b Boundary, size triple) stencil {
	taps := s.nonzeros()
	for k := range taps {
		t := &taps[k]
		for axis, n := range size {
			switch d := &t.offset[axis]; {
			case b == Periodic || b == Reflected && n == 1:
				*d = modulo(*d+n/2, n) - n/2
			case b == Reflected:
				*d = modulo(*d+n, 2*n) - n
			case *d <= -n || *d >= n:
				*t = tap{}
			}
		}
	}
	return stencilOf(taps)
}

// flipped returns the stencil with every offset negated.
func (s stencil) flipped() stencil {
	s.weights = slices.Clone(s.weights)
	slices.Reverse(s.weights)
	for axis, size := range s.shape {
		s.before[axis] = size - 1 - s.before[axis]
	}
	return s
}

// isEven reports whether the stencil is its own mirror image along each axis. Its
// matrix is then symmetric, under every boundary.
func (s stencil) isEven() bool {
	for k, at := range s.shape.positions() {
		for axis, size := range s.shape {
			opposite := at
			opposite[axis] = size - 1 - at[axis]
			if 2*s.before[axis] != size-1 || s.weights[s.shape.index(opposite)] != s.weights[k] {
				return false
			}
		}
	}
	return true
}

// factors returns stencils on different axes whose outer product is s. It is s alone
// if no axis can be split off.
func (s stencil) factors() (factors []stencil) {
	for axis, size := range s.shape {
		if size == 1 || size == len(s.weights) {
			continue
		}
		if line, rest, ok := s.split(axis); ok {
			factors, s = append(factors, line), rest
		}
	}
	return append(factors, s)
}

// separableTol is how far a weight may lie from the outer product, as a share of the
// largest. It allows for the rounding of the weights and of the product.
const separableTol = 8 * 0x1p-52

// split tries to write s as a line along an axis, times a stencil on the other axes.
// If it can be done, both are found among the weights, through the largest.
func (s stencil) split(axis int) (line, rest stencil, ok bool) {
	var pivot triple
	largest := 0.0
	for k, at := range s.shape.positions() {
		if math.Abs(s.weights[k]) > math.Abs(largest) {
			pivot, largest = at, s.weights[k]
		}
	}
	if largest == 0 {
		return line, rest, false
	}
	line, rest = stencil{shape: triple{1, 1, 1}}, s
	line.shape[axis], line.before[axis] = s.shape[axis], s.before[axis]
	rest.shape[axis], rest.before[axis] = 1, 0
	line.weights, rest.weights = make([]float64, line.shape.cells()), make([]float64, rest.shape.cells())
	for k, at := range s.shape.positions() {
		onLine, across, inRest := pivot, at, at
		onLine[axis], across[axis], inRest[axis] = at[axis], pivot[axis], 0
		u, v := s.weights[s.shape.index(onLine)]/largest, s.weights[s.shape.index(across)]
		if math.Abs(s.weights[k]-u*v) > separableTol*math.Abs(largest) {
			return line, rest, false
		}
		line.weights[at[axis]], rest.weights[rest.shape.index(inRest)] = u, v
	}
	return line, rest, true
}

// grown returns the size of an array with room for the stencil at each of its cells.
func (s stencil) grown(size triple) triple {
	for axis := range size {
		size[axis] += s.shape[axis] - 1
	}
	return size
}
