package simd

import "math"

// The vectors passed to one call have equal lengths. An output may be the very
// same slice as an input, but must not overlap one otherwise. The entrywise
// kernels round every product, so they give the same bits on every processor;
// the conversions in their twins stop the compiler from fusing.

const badLength = "simd: vector lengths differ"

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	if len(x) != len(y) {
		panic(badLength)
	}
	return dot(x, y)
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// MaxAbs returns max |x_i|: zero if x is empty, and NaN if any entry is NaN.
func MaxAbs(x []float64) float64 { return maxAbs(x) }

func maxAbsGo(x []float64) float64 {
	// Without their signs, floats are ordered as their bits are, with NaN last.
	var bits uint64
	for _, v := range x {
		bits = max(bits, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(bits)
}

// Finite reports whether x holds no NaN and no infinity.
func Finite(x []float64) bool { return maxAbs(x) <= math.MaxFloat64 }

// Axpy sets y += alpha·x.
func Axpy(alpha float64, x, y []float64) {
	if len(x) != len(y) {
		panic(badLength)
	}
	axpy(alpha, x, y)
}

func axpyGo(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] += float64(alpha * v)
	}
}

// Scale sets x *= alpha.
func Scale(alpha float64, x []float64) { scale(alpha, x) }

func scaleGo(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

// Mul sets dst = x·y, entrywise.
func Mul(dst, x, y []float64) {
	if len(x) != len(dst) || len(y) != len(dst) {
		panic(badLength)
	}
	mul(dst, x, y)
}

func mulGo(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// SoftThreshold sets dst = sign(x)·max(|x| - t, 0) for t ≥ 0. An entry within
// the threshold becomes exactly zero, and NaN stays NaN.
func SoftThreshold(dst, x []float64, t float64) {
	if len(dst) != len(x) {
		panic(badLength)
	}
	softThreshold(dst, x, t)
}

func softThresholdGo(dst, x []float64, t float64) {
	for i, v := range x {
		dst[i] = v - max(-t, min(v, t))
	}
}

// SoftThresholdEach is [SoftThreshold] with a threshold for each entry.
func SoftThresholdEach(dst, x, t []float64) {
	if len(dst) != len(x) || len(t) != len(x) {
		panic(badLength)
	}
	softThresholdEach(dst, x, t)
}

func softThresholdEachGo(dst, x, t []float64) {
	for i, v := range x {
		dst[i] = v - max(-t[i], min(v, t[i]))
	}
}

// Relax sets v += alpha·(u - z).
func Relax(v, u, z []float64, alpha float64) {
	if len(u) != len(v) || len(z) != len(v) {
		panic(badLength)
	}
	relax(v, v, u, z, alpha)
}

// Extrapolate sets dst = x + beta·(x - prev).
func Extrapolate(dst, x, prev []float64, beta float64) {
	if len(dst) != len(x) || len(prev) != len(x) {
		panic(badLength)
	}
	relax(dst, x, x, prev, beta)
}

func relaxGo(dst, v, u, z []float64, alpha float64) {
	for i := range dst {
		dst[i] = v[i] + float64(alpha*(u[i]-z[i]))
	}
}

// Reflect sets dst = rho·(2z - v) - c.
func Reflect(dst, z, v, c []float64, rho float64) {
	if n := len(dst); len(z) != n || len(v) != n || len(c) != n {
		panic(badLength)
	}
	reflect(dst, z, v, c, rho)
}

func reflectGo(dst, z, v, c []float64, rho float64) {
	for i := range dst {
		dst[i] = float64(rho*(z[i]+z[i]-v[i])) - c[i]
	}
}

// AddScaled sets dst = x + alpha·y.
func AddScaled(dst, x []float64, alpha float64, y []float64) {
	if len(x) != len(dst) || len(y) != len(dst) {
		panic(badLength)
	}
	addScaled(dst, x, y, alpha)
}

func addScaledGo(dst, x, y []float64, alpha float64) {
	for i := range dst {
		dst[i] = x[i] + float64(alpha*y[i])
	}
}

// AddClipped adds alpha·y to x, and clips each entry of the sum to ±limit. NaN stays NaN.
func AddClipped(x []float64, alpha float64, y, limit []float64) {
	if len(y) != len(x) || len(limit) != len(x) {
		panic(badLength)
	}
	addClipped(x, y, limit, alpha)
}

func addClippedGo(x, y, limit []float64, alpha float64) {
	for i, v := range x {
		x[i] = Clamp(v+float64(alpha*y[i]), 0-limit[i], limit[i])
	}
}

// Clip moves each entry of x within its bounds. NaN stays NaN.
func Clip(x, lower, upper []float64) {
	if len(lower) != len(x) || len(upper) != len(x) {
		panic(badLength)
	}
	clip(x, lower, upper)
}

func clipGo(x, lower, upper []float64) {
	for i, v := range x {
		x[i] = Clamp(v, lower[i], upper[i])
	}
}
