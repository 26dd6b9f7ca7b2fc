//go:build !amd64 || noasm

package simd

func butterflies(dst, src Split, m, n int, roots, twiddles []complex128) {
	butterfliesGo(dst, src, m, n, roots, twiddles)
}

func mix(dst Split, ldd int, src Split, n int, blends []Blend) { mixGo(dst, ldd, src, n, blends) }
