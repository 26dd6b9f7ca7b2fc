//go:build !noasm

package simd

//go:noescape
func rotateAVX2(x, y []float64, c, s float64)

// rotateBlocks rotates whole vector registers, and returns the number of entries done.
func rotateBlocks(x, y []float64, c, s float64) int {
	n := len(x) &^ 3
	if level < avx2 || n == 0 {
		return 0
	}
	rotateAVX2(x[:n], y[:n], c, s)
	return n
}
