package simd

import "math"

// Clamp returns the point of [lo, hi] nearest to x, and NaN for NaN. It is
// faster than min and max, which also order the two zeros.
func Clamp(x, lo, hi float64) float64 {
	if x < lo {
		return lo
	}
	if x > hi {
		return hi
	}
	return x
}

// IsFinite reports whether x is neither NaN nor infinite.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// FiniteOrZero returns x, or zero if it is NaN or infinite.
func FiniteOrZero(x float64) float64 {
	if IsFinite(x) {
		return x
	}
	return 0
}

// NilIfZero returns x, or nil if it holds only zeros.
func NilIfZero(x []float64) []float64 {
	if MaxAbs(x) == 0 {
		return nil
	}
	return x
}
