package fft

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
)

// A Plan is an orthonormal transform of a row-major array.
type Plan struct {
	shape   []int // without the axes of size 1, which change nothing
	cells   int
	hartley bool
	// The transforms along each axis, and their transposes.
	forward, backward []line
	panel             int // the room for one part of a complex panel
}

// A line is a real transform of one length, as the product last·Fourier·first.
type line struct {
	*fourier
	first, last []simd.Blend // first is nil for the identity
}

// NewHartley returns Re - Im of the unitary Fourier transform, which is symmetric.
// Each size is at least 1.
func NewHartley(shape []int) *Plan {
	p := newPlan(shape, hartleyLines)
	p.hartley = true
	return p
}

// NewCosine returns the DCT-II along every axis. Each size is at least 1.
func NewCosine(shape []int) *Plan { return newPlan(shape, cosineLines) }

func newPlan(shape []int, lines func(n int) (forward, backward line)) *Plan {
	p := &Plan{cells: 1}
	for _, n := range shape {
		if n == 1 {
			continue
		}
		var forward, backward line
		if twin := slices.Index(p.shape, n); twin >= 0 {
			forward, backward = p.forward[twin], p.backward[twin]
		} else {
			forward, backward = lines(n)
		}
		p.shape, p.cells = append(p.shape, n), p.cells*n
		p.forward, p.backward = append(p.forward, forward), append(p.backward, backward)
	}
	for _, l := range p.forward {
		p.panel = max(p.panel, l.rows*min(l.columns(), (p.cells/l.n+1)/2))
	}
	p.panel = wholeLines(p.panel) + stagger
	return p
}

// hartleyLines uses cos + sin = ((1+i)·exp(-iθ) + (1-i)·exp(iθ))/2.
func hartleyLines(n int) (forward, backward line) {
	l := line{fourier: newFourier(n), last: make([]simd.Blend, n)}
	half := 0.5 / math.Sqrt(float64(n))
	for k := range n {
		l.last[k] = simd.Blend{I: k, J: (n - k) % n, P: complex(half, half), Q: complex(half, -half)}
	}
	return l, l
}

// cosineLines uses Makhoul's order: the even entries, then the odd ones backwards.
// If Z is their Fourier transform, coefficient k is wₖZₖ + conj(wₖ)Z₋ₖ, where
// wₖ = exp(-πik/2n)/√(2n), but w₀ = 1/√(4n).
func cosineLines(n int) (forward, backward line) {
	f := newFourier(n)
	forward = line{f, make([]simd.Blend, n), make([]simd.Blend, n)}
	backward = line{f, make([]simd.Blend, n), make([]simd.Blend, n)}
	w := func(k int) complex128 {
		if k == 0 {
			return complex(1/math.Sqrt(float64(4*n)), 0)
		}
		return root(k, 4*n) * complex(1/math.Sqrt(float64(2*n)), 0)
	}
	for k := range n {
		from, mirror := min(2*k, 2*(n-k)-1), (n-k)%n
		forward.first[k], backward.last[from] = scaled(from, 1), scaled(k, 1)
		forward.last[k] = simd.Blend{I: k, J: mirror, P: w(k), Q: cmplx.Conj(w(k))}
		backward.first[k] = simd.Blend{I: k, J: mirror, P: w(k), Q: cmplx.Conj(w(mirror))}
	}
	return forward, backward
}

const (
	cacheLine = 8 // in entries
	// panelEntries is the size of one part of a panel, at which the four parts fit in the
	// first-level cache. Long lines give that up for leastColumns, since narrower strips
	// of a large array are slow to write.
	panelEntries = 1024
	leastColumns = 2 * cacheLine
	// stagger keeps the four parts, whose sizes are often powers of two, in different
	// sets of the cache.
	stagger = 17 * cacheLine
)

func wholeLines(n int) int { return (n + cacheLine - 1) / cacheLine * cacheLine }

// columns returns the width of a full panel.
func (l line) columns() int { return max(leastColumns, panelEntries/l.rows/cacheLine*cacheLine) }

// Work returns the length of the workspace of [Plan.Apply] and [Plan.ApplyT].
func (p *Plan) Work() int {
	if len(p.shape) < 2 {
		return 4 * p.panel
	}
	return 4*p.panel + p.cells
}

// Apply sets dst to the transform of x. They may be the same slice.
func (p *Plan) Apply(dst, x, work []float64) { p.run(p.forward, dst, x, work) }

// ApplyT is the transpose of [Plan.Apply], and so its inverse.
func (p *Plan) ApplyT(dst, x, work []float64) { p.run(p.backward, dst, x, work) }

// run transforms the last axis and moves it to the front, once for each axis.
func (p *Plan) run(lines []line, dst, x, work []float64) {
	dst, x = dst[:p.cells], x[:p.cells]
	part := func(k int) []float64 { return work[k*p.panel:][:p.panel] }
	z, spare := simd.Split{Re: part(0), Im: part(1)}, simd.Split{Re: part(2), Im: part(3)}
	to, next := dst, dst // A single line is read whole before it is written.
	if len(lines) > 1 {
		to = work[4*p.panel:][:p.cells]
		if len(lines)%2 == 1 && &dst[0] != &x[0] {
			to, next = next, to
		}
	}
	for _, l := range slices.Backward(lines) {
		l.apply(to, x, z, spare)
		x, to, next = to, next, to
	}
	if &x[0] != &dst[0] {
		copy(dst, x)
	}
	if p.hartley {
		joinAxes(dst, p.shape)
	}
}

// apply transforms the rows of x, and writes them as the columns of dst.
func (l line) apply(dst, x []float64, z, spare simd.Split) {
	count, batch := len(x)/l.n, 2*l.columns()
	for re := 0; re < count; re += batch {
		// Of an odd number of lines, the middle one is in both parts.
		end := min(re+batch, count)
		columns := (end - re + 1) / 2
		im := end - columns
		if columns == 1 {
			copy(z.Re, x[re*l.n:][:l.n])
			copy(z.Im, x[im*l.n:][:l.n])
		} else {
			simd.Transpose(columns, l.n, x[re*l.n:], l.n, z.Re, columns)
			simd.Transpose(columns, l.n, x[im*l.n:], l.n, z.Im, columns)
		}
		if l.first != nil {
			simd.Mix(spare, columns, z, columns, l.first)
			z, spare = spare, z
		}
		z, spare = l.transform(z, spare, columns)
		simd.Mix(simd.Split{Re: dst[re:], Im: dst[im:]}, count, z, columns, l.last)
	}
}
