package linalg

import "github.com/sbsa/sbsa/internal/cblas"

// A Boundary says how an array a b c d continues past its edges, along every axis.
type Boundary int

const (
	// Periodic repeats the array: c d | a b c d | a b.
	Periodic Boundary = iota
	// Reflected mirrors the array, with each edge's sample twice: b a | a b c d | d c.
	Reflected
	// ZeroPadded continues with zeros: 0 0 | a b c d | 0 0.
	ZeroPadded
)

// source returns which of the n entries of an axis lies at position i of its
// continuation, or -1 for a zero.
func (b Boundary) source(i, n int) int {
	switch {
	case 0 <= i && i < n:
		return i
	case b == Periodic:
		return modulo(i, n)
	case b == Reflected:
		i = modulo(i, 2*n)
		return min(i, 2*n-1-i)
	}
	return -1
}

func modulo(i, n int) int { return (i%n + n) % n }

// A padding continues an array to a larger one. Each table gives the index of a
// source, or -1 for zero.
type padding struct {
	width       int   // of a row of the array
	rows        []int // for each padded row, where its source starts
	left, right []int // for the entries before and after the row itself
}

// newPadding puts an array into one of the shape padded, with its first cell at the
// position before. Each cell is a block of so many entries.
func newPadding(b Boundary, shape, padded, before triple, block int) *padding {
	p := &padding{width: shape[2] * block}
	for _, at := range (triple{padded[0], padded[1], 1}).positions() {
		i, j := b.source(at[0]-before[0], shape[0]), b.source(at[1]-before[1], shape[1])
		if i < 0 || j < 0 {
			p.rows = append(p.rows, -1)
		} else {
			p.rows = append(p.rows, shape.index(triple{i, j, 0})*block)
		}
	}
	margin := func(from, to int) (sources []int) {
		for k := from; k < to; k++ {
			source := b.source(k, shape[2])
			for entry := range block {
				sources = append(sources, max(source*block+entry, -1))
			}
		}
		return sources
	}
	p.left, p.right = margin(-before[2], 0), margin(shape[2], padded[2]-before[2])
	return p
}

// stride is the length of a padded row, and length that of the padded array.
func (p *padding) stride() int { return len(p.left) + p.width + len(p.right) }
func (p *padding) length() int { return len(p.rows) * p.stride() }

// pad sets padded to the continuation of x.
func (p *padding) pad(padded, x []float64) {
	stride := p.stride()
	for i, start := range p.rows {
		to := padded[i*stride:][:stride]
		if start < 0 {
			clear(to)
			continue
		}
		row := x[start:][:p.width]
		gather(to, row, p.left)
		copy(to[len(p.left):], row)
		gather(to[len(p.left)+p.width:], row, p.right)
	}
}

// fold is the transpose of pad: it sets each entry of dst to the sum of its copies.
func (p *padding) fold(dst, padded []float64) {
	clear(dst)
	stride := p.stride()
	for i, start := range p.rows {
		if start < 0 {
			continue
		}
		from, row := padded[i*stride:][:stride], dst[start:][:p.width]
		cblas.Axpy(1, from[len(p.left):][:p.width], row)
		scatter(row, from, p.left)
		scatter(row, from[len(p.left)+p.width:], p.right)
	}
}

func gather(dst, x []float64, sources []int) {
	for k, j := range sources {
		if j < 0 {
			dst[k] = 0
		} else {
			dst[k] = x[j]
		}
	}
}

func scatter(dst, x []float64, sources []int) {
	for k, j := range sources {
		if j >= 0 {
			dst[j] += x[k]
		}
	}
}
