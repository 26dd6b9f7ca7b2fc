package simd

// Split is a complex vector or matrix with its two parts in separate slices.
type Split struct{ Re, Im []float64 }

func (s Split) holds(rows, cols, stride int) bool {
	return holds(s.Re, rows, cols, stride) && holds(s.Im, rows, cols, stride)
}

func (s Split) at(i int) complex128     { return complex(s.Re[i], s.Im[i]) }
func (s Split) set(i int, z complex128) { s.Re[i], s.Im[i] = real(z), imag(z) }

// row returns n entries, from the given one on.
func (s Split) row(first, n int) (re, im []float64) { return s.Re[first:][:n], s.Im[first:][:n] }

// Butterflies is one pass of Stockham's Fourier transform, down the columns of a
// matrix. The radix r = len(roots) is 2, 4 or odd, and roots[k] = exp(-2πik/r).
// With m = len(twiddles)/(r-1), both matrices have r·m contiguous rows of n entries:
//
//	dst[r·p + j] = w(p, j) · Σₖ roots[jk mod r] · src[p + m·k],
//
// where w(p, 0) = 1 and w(p, j) = twiddles[(r-1)·p + j-1]. They share no entry.
func Butterflies(dst, src Split, n int, roots, twiddles []complex128) {
	r := len(roots)
	if r < 2 || r > 4 && r%2 == 0 || len(twiddles)%(r-1) != 0 {
		panic(badLength)
	}
	m := len(twiddles) / (r - 1)
	if m == 0 || n <= 0 {
		return
	}
	if !dst.holds(r*m, n, n) || !src.holds(r*m, n, n) {
		panic(badShape)
	}
	butterflies(dst, src, m, n, roots, twiddles)
}

func butterfliesGo(dst, src Split, m, n int, roots, twiddles []complex128) {
	switch len(roots) {
	case 2:
		radix2Go(dst, src, m, n, twiddles)
	case 4:
		radix4Go(dst, src, m, n, twiddles)
	default:
		radixOddGo(dst, src, m, n, roots, twiddles)
	}
}

func radix2Go(dst, src Split, m, n int, twiddles []complex128) {
	for p, w := range twiddles {
		for i := p * n; i < (p+1)*n; i++ {
			a, b, to := src.at(i), src.at(i+m*n), i+p*n
			dst.set(to, a+b)
			dst.set(to+n, w*(a-b))
		}
	}
}

func radix4Go(dst, src Split, m, n int, twiddles []complex128) {
	quarter := m * n
	ar, ai := src.row(0, quarter)
	br, bi := src.row(quarter, quarter)
	cr, ci := src.row(2*quarter, quarter)
	dr, di := src.row(3*quarter, quarter)
	re, im := dst.row(0, 4*quarter)
	for p := range m {
		w := (*[3]complex128)(twiddles[3*p:])
		for i := p * n; i < (p+1)*n; i++ {
			sum, diff := complex(ar[i]+cr[i], ai[i]+ci[i]), complex(ar[i]-cr[i], ai[i]-ci[i])
			other, turned := complex(br[i]+dr[i], bi[i]+di[i]), complex(bi[i]-di[i], dr[i]-br[i])
			y0, y1, y2, y3 := sum+other, w[0]*(diff+turned), w[1]*(sum-other), w[2]*(diff-turned)
			to := i + 3*p*n
			re[to], re[to+n], re[to+2*n], re[to+3*n] = real(y0), real(y1), real(y2), real(y3)
			im[to], im[to+n], im[to+2*n], im[to+3*n] = imag(y0), imag(y1), imag(y2), imag(y3)
		}
	}
}

// radixOddGo finds outputs j and r-j together. With roots[jk] = c + is they are
// even ± i·odd, where even sums c·(xₖ + xᵣ₋ₖ) and odd sums s·(xₖ - xᵣ₋ₖ).
func radixOddGo(dst, src Split, m, n int, roots, twiddles []complex128) {
	r, step := len(roots), m*n
	for p := range m {
		w := twiddles[(r-1)*p:][:r-1]
		for i := p * n; i < (p+1)*n; i++ {
			to, sum := i+(r-1)*p*n, src.at(i)
			for j := 1; 2*j < r; j++ {
				sum += src.at(i+j*step) + src.at(i+(r-j)*step)
				even, odd := src.at(i), complex128(0)
				for k, jk := 1, j; 2*k < r; k++ {
					a, b, c, s := src.at(i+k*step), src.at(i+(r-k)*step), real(roots[jk]), imag(roots[jk])
					even += complex(c*real(a+b), c*imag(a+b))
					odd += complex(-s*imag(a-b), s*real(a-b)) // times i
					if jk += j; jk >= r {
						jk -= r
					}
				}
				dst.set(to+j*n, w[j-1]*(even+odd))
				dst.set(to+(r-j)*n, w[r-j-1]*(even-odd))
			}
			dst.set(to, sum)
		}
	}
}

// A Blend is P times row I of a matrix, plus Q times row J. The assembly knows
// this layout.
type Blend struct {
	I, J int
	P, Q complex128
}

// Mix sets row k of dst to blends[k] of the rows of src. Rows have n entries, and
// lie ldd apart in dst and n apart in src. dst shares no entry with src. Where
// dst.Re and dst.Im overlap, an entry gets one of its two values.
func Mix(dst Split, ldd int, src Split, n int, blends []Blend) {
	if len(blends) == 0 || n <= 0 {
		return
	}
	var last uint // A negative index becomes a huge one.
	for k := range blends {
		last = max(last, uint(blends[k].I), uint(blends[k].J))
	}
	if last >= uint(len(src.Re)) || !src.holds(int(last)+1, n, n) || !dst.holds(len(blends), n, ldd) {
		panic(badShape)
	}
	mix(dst, ldd, src, n, blends)
}

func mixGo(dst Split, ldd int, src Split, n int, blends []Blend) {
	for k := range blends {
		b := &blends[k]
		for q := range n {
			i, j := b.I*n+q, b.J*n+q
			z := b.P*complex(src.Re[i], src.Im[i]) + b.Q*complex(src.Re[j], src.Im[j])
			dst.Re[k*ldd+q], dst.Im[k*ldd+q] = real(z), imag(z)
		}
	}
}
