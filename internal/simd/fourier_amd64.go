//go:build !noasm

package simd

//go:noescape
func radix2AVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, twiddles *complex128)

//go:noescape
func radix4AVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, twiddles *complex128)

//go:noescape
func radixOddAVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, twiddles, roots *complex128, r int)

func butterflies(dst, src Split, m, n int, roots, twiddles []complex128) {
	switch r := len(roots); {
	case level < avx2 || n < 4:
		butterfliesGo(dst, src, m, n, roots, twiddles)
	case r == 2:
		radix2AVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], m, n, &twiddles[0])
	case r == 4:
		radix4AVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], m, n, &twiddles[0])
	default:
		radixOddAVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], m, n, &twiddles[0], &roots[0], r)
	}
}

//go:noescape
func mixAVX2(dstRe, dstIm, srcRe, srcIm *float64, m, n int, blends *Blend, ldd int)

func mix(dst Split, ldd int, src Split, n int, blends []Blend) {
	if level < avx2 || n < 4 {
		mixGo(dst, ldd, src, n, blends)
		return
	}
	mixAVX2(&dst.Re[0], &dst.Im[0], &src.Re[0], &src.Im[0], len(blends), n, &blends[0], ldd)
}
