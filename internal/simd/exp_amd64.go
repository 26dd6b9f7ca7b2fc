//go:build !noasm

package simd

import "math"

// expTable holds what the assembly needs for eˣ = 2ᵏeʳ, where k = round(x/ln 2).
var expTable = [...]float64{
	math.Copysign(0, -1),
	-708, // the least x, so that 2ᵏ is a normal number
	math.Log2E,
	0x1.8p52, // adding it rounds, and leaves k in the low bits
	0x1.62e42feep-1, math.Ln2 - 0x1.62e42feep-1,
	// Taylor's series, from the highest power down. |r| ≤ ½ ln 2 leaves an error of 4·10⁻¹⁸.
	1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320,
	1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1,
	710, // the greatest x, at which 2ᵏ is +Inf
}

//go:noescape
func expAVX2(n int, dst, x, table *float64)

//go:noescape
func logisticAVX2(n int, slope, curvature, t, y, table *float64)

// expBlocks does whole vector registers, and returns the number of entries done.
func expBlocks(dst, x []float64) int {
	n := len(x) &^ 3
	if level < avx2 || n == 0 {
		return 0
	}
	expAVX2(n, &dst[0], &x[0], &expTable[0])
	return n
}

// logisticBlocks returns as expBlocks does.
func logisticBlocks(slope, curvature, t, y []float64) int {
	n := len(t) &^ 3
	if level < avx2 || n == 0 {
		return 0
	}
	logisticAVX2(n, &slope[0], &curvature[0], &t[0], &y[0], &expTable[0])
	return n
}
