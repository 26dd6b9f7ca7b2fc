//go:build !noasm

package simd

// The assembly in vector_amd64.s takes the same arguments as its twins.

//go:noescape
func dotAVX2(x, y []float64) float64

func dot(x, y []float64) float64 {
	if level >= avx2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

//go:noescape
func maxAbsAVX2(x []float64) float64

func maxAbs(x []float64) float64 {
	if level >= avx2 {
		return maxAbsAVX2(x)
	}
	return maxAbsGo(x)
}

//go:noescape
func axpyAVX2(alpha float64, x, y []float64)

func axpy(alpha float64, x, y []float64) {
	if level >= avx2 {
		axpyAVX2(alpha, x, y)
	} else {
		axpyGo(alpha, x, y)
	}
}

//go:noescape
func scaleAVX2(alpha float64, x []float64)

func scale(alpha float64, x []float64) {
	if level >= avx2 {
		scaleAVX2(alpha, x)
	} else {
		scaleGo(alpha, x)
	}
}

//go:noescape
func mulAVX2(dst, x, y []float64)

func mul(dst, x, y []float64) {
	if level >= avx2 {
		mulAVX2(dst, x, y)
	} else {
		mulGo(dst, x, y)
	}
}

//go:noescape
func softThresholdAVX2(dst, x []float64, t float64)

func softThreshold(dst, x []float64, t float64) {
	if level >= avx2 {
		softThresholdAVX2(dst, x, t)
	} else {
		softThresholdGo(dst, x, t)
	}
}

//go:noescape
func softThresholdEachAVX2(dst, x, t []float64)

func softThresholdEach(dst, x, t []float64) {
	if level >= avx2 {
		softThresholdEachAVX2(dst, x, t)
	} else {
		softThresholdEachGo(dst, x, t)
	}
}

//go:noescape
func relaxAVX2(dst, v, u, z []float64, alpha float64)

func relax(dst, v, u, z []float64, alpha float64) {
	if level >= avx2 {
		relaxAVX2(dst, v, u, z, alpha)
	} else {
		relaxGo(dst, v, u, z, alpha)
	}
}

//go:noescape
func reflectAVX2(dst, z, v, c []float64, rho float64)

func reflect(dst, z, v, c []float64, rho float64) {
	if level >= avx2 {
		reflectAVX2(dst, z, v, c, rho)
	} else {
		reflectGo(dst, z, v, c, rho)
	}
}

//go:noescape
func slopesAVX2(y *[SlopeBlock]float64, origin, sum, count, radius float64) (next, negLow, high float64)

func slopes(y *[SlopeBlock]float64, origin, sum, count, radius float64) (next, negLow, high float64) {
	if level >= avx2 {
		return slopesAVX2(y, origin, sum, count, radius)
	}
	return slopesGo(y, origin, sum, count, radius)
}

//go:noescape
func relaxEdgesAVX2(runs []Run, e *Edges)

func relaxEdges(runs []Run, e *Edges) {
	if level >= avx2 {
		relaxEdgesAVX2(runs, e)
	} else {
		relaxEdgesGo(runs, e)
	}
}

//go:noescape
func chainMultipliersAVX2(z []float64, x, y *float64, tau float64) (sum float64)

func chainMultipliers(z, x, y []float64, tau float64) float64 {
	if level >= avx2 {
		return chainMultipliersAVX2(z, &x[0], &y[0], tau)
	}
	return chainMultipliersGo(z, x, y, tau, 0)
}

//go:noescape
func measureChainAVX2(s *ChainSums, n int, x, y, z, weight *float64, tol, share float64) (ok bool)

func measureChain(s *ChainSums, n int, x, y, z, weight []float64, tol, share float64) bool {
	if level >= avx2 {
		return measureChainAVX2(s, n, &x[0], &y[0], &z[0], &weight[0], tol, share)
	}
	return measureChainGo(s, n, x, y, z, weight, tol, share)
}

//go:noescape
func addScaledAVX2(dst, x, y []float64, alpha float64)

func addScaled(dst, x, y []float64, alpha float64) {
	if level >= avx2 {
		addScaledAVX2(dst, x, y, alpha)
	} else {
		addScaledGo(dst, x, y, alpha)
	}
}

//go:noescape
func addClippedAVX2(x, y, limit []float64, alpha float64)

func addClipped(x, y, limit []float64, alpha float64) {
	if level >= avx2 {
		addClippedAVX2(x, y, limit, alpha)
	} else {
		addClippedGo(x, y, limit, alpha)
	}
}

//go:noescape
func clipAVX2(x, lower, upper []float64)

func clip(x, lower, upper []float64) {
	if level >= avx2 {
		clipAVX2(x, lower, upper)
	} else {
		clipGo(x, lower, upper)
	}
}
