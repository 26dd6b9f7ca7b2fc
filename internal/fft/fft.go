// Package fft computes orthonormal Hartley and cosine transforms of real arrays
// of any shape, in O(n log n) time.
//
// Everything rests on one complex Fourier transform, which runs down the columns
// of a narrow matrix, a column to a vector lane. A real transform is linear over
// the complex numbers too, so a column carries two real lines as its two parts.
//
// Plans never change, and are safe for concurrent use. The caller brings the
// workspace, and nothing allocates once a plan is made.
package fft

import (
	"math"
	"math/cmplx"

	"github.com/sbsa/sbsa/internal/simd"
)

// A fourier is the transform Zₖ = Σⱼ zⱼ·exp(-2πijk/n) of one length n.
type fourier struct {
	n      int
	rows   int // of the workspace: n, or the length of Bluestein's convolution
	passes []pass
	// Bluestein's method multiplies by these before, between and after two
	// transforms of length rows. They are nil if the passes take n itself.
	before, between, after []simd.Blend
}

// A pass holds the tables of [simd.Butterflies].
type pass struct{ roots, twiddles []complex128 }

func newFourier(n int) *fourier {
	f := &fourier{n: n, rows: n}
	if chirpCost(n) < passesCost(n) {
		f.rows = FastLength(2*n - 1)
	}
	length := f.rows
	for _, r := range radices(length) {
		p := pass{make([]complex128, r), make([]complex128, 0, length-length/r)}
		for k := range r {
			p.roots[k] = root(k, r)
		}
		for group := range length / r {
			for j := 1; j < r; j++ {
				p.twiddles = append(p.twiddles, root(group*j, length))
			}
		}
		f.passes, length = append(f.passes, p), length/r
	}
	if f.rows != n {
		f.setChirp()
	}
	return f
}

// root returns exp(-2πik/n) for k ≥ 0. Whole quarter turns are taken out first,
// so they are exact and the angle that is rounded is at most π/4.
func root(k, n int) complex128 {
	quarters := (4*k + n/2) / n
	s, c := math.Sincos(math.Pi / 2 * float64(4*k-quarters*n) / float64(n))
	return complex(c, -s) * [...]complex128{1, -1i, -1, 1i}[quarters%4]
}

// setChirp prepares Bluestein's method. With cⱼ = exp(-πij²/n), the identity
// 2jk = j² + k² - (k-j)² gives Zₖ = cₖ·Σⱼ (cⱼzⱼ)/cₖ₋ⱼ, which is a convolution.
func (f *fourier) setChirp() {
	m := f.rows
	filter, spare := newSplit(m), newSplit(m)
	f.before, f.between, f.after = make([]simd.Blend, f.n), make([]simd.Blend, m), make([]simd.Blend, f.n)
	for j := range f.n {
		c, mirror := root(j*j%(2*f.n), 2*f.n), (m-j)%m
		// A second forward transform is m times the inverse, read backwards.
		f.before[j], f.after[j] = scaled(j, c), scaled(mirror, c)
		inverse := cmplx.Conj(c) / complex(float64(m), 0)
		filter.Re[j], filter.Im[j] = real(inverse), imag(inverse)
		filter.Re[mirror], filter.Im[mirror] = real(inverse), imag(inverse)
	}
	filter, _ = f.runPasses(filter, spare, 1)
	for k := range m {
		f.between[k] = scaled(k, complex(filter.Re[k], filter.Im[k]))
	}
}

func newSplit(n int) simd.Split { return simd.Split{Re: make([]float64, n), Im: make([]float64, n)} }

// scaled is row i times c.
func scaled(i int, c complex128) simd.Blend { return simd.Blend{I: i, J: i, P: c} }

// transform takes the first n rows of z, which has the given number of columns.
// It overwrites both arguments, and returns them with the result first.
func (f *fourier) transform(z, spare simd.Split, columns int) (result, other simd.Split) {
	if f.rows == f.n {
		return f.runPasses(z, spare, columns)
	}
	simd.Mix(spare, columns, z, columns, f.before)
	clear(spare.Re[f.n*columns : f.rows*columns])
	clear(spare.Im[f.n*columns : f.rows*columns])
	z, spare = f.runPasses(spare, z, columns)
	simd.Mix(spare, columns, z, columns, f.between)
	z, spare = f.runPasses(spare, z, columns)
	simd.Mix(spare, columns, z, columns, f.after)
	return spare, z
}

// runPasses is Stockham's algorithm. A pass of radix r leaves r shorter transforms
// side by side, so the rows grow, and even a single column soon fills a vector.
func (f *fourier) runPasses(z, spare simd.Split, columns int) (result, other simd.Split) {
	for _, p := range f.passes {
		simd.Butterflies(spare, z, columns, p.roots, p.twiddles)
		z, spare, columns = spare, z, columns*len(p.roots)
	}
	return z, spare
}
