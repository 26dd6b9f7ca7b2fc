//go:build !amd64 || noasm

package simd

// level is a variable only so that the tests build alike everywhere.
var level = generic

func dot(x, y []float64) float64                  { return dotGo(x, y) }
func maxAbs(x []float64) float64                  { return maxAbsGo(x) }
func axpy(alpha float64, x, y []float64)          { axpyGo(alpha, x, y) }
func mul(dst, x, y []float64)                     { mulGo(dst, x, y) }
func scale(alpha float64, x []float64)            { scaleGo(alpha, x) }
func softThreshold(dst, x []float64, t float64)   { softThresholdGo(dst, x, t) }
func softThresholdEach(dst, x, t []float64)       { softThresholdEachGo(dst, x, t) }
func relax(dst, v, u, z []float64, alpha float64) { relaxGo(dst, v, u, z, alpha) }
func reflect(dst, z, v, c []float64, rho float64) { reflectGo(dst, z, v, c, rho) }
func combine(terms []Term, a, y []float64)        { combineGo(terms, a, y) }
func factor(m, n int, a []float64, lda int) bool  { return factorGo(m, n, a, lda) }
func asymmetry(a []float64, n, lda int) float64   { return asymmetryGo(a, n, lda) }

func mulAdd(m, n, k int, alpha float64, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	mulAddGo(m, n, k, alpha, a, down, across, b, ldb, c, ldc)
}

func mulVec(alpha float64, a []float64, lda int, x, y []float64) {
	mulVecGo(alpha, a, lda, x, y)
}

func substitute(trans bool, m, n int, u []float64, ldu int, b []float64, ldb int) {
	substituteGo(trans, m, n, u, ldu, b, ldb)
}

func transpose(m, n int, a []float64, lda int, b []float64, ldb int) {
	transposeGo(m, n, a, lda, b, ldb)
}

func slopes(y *[SlopeBlock]float64, origin, sum, count, radius float64) (next, negLow, high float64) {
	return slopesGo(y, origin, sum, count, radius)
}

func relaxEdges(runs []Run, e *Edges) { relaxEdgesGo(runs, e) }

func chainMultipliers(z, x, y []float64, tau float64) float64 {
	return chainMultipliersGo(z, x, y, tau, 0)
}

func measureChain(s *ChainSums, n int, x, y, z, weight []float64, tol, share float64) bool {
	return measureChainGo(s, n, x, y, z, weight, tol, share)
}

func addScaled(dst, x, y []float64, alpha float64)    { addScaledGo(dst, x, y, alpha) }
func addClipped(x, y, limit []float64, alpha float64) { addClippedGo(x, y, limit, alpha) }
func clip(x, lower, upper []float64)                  { clipGo(x, lower, upper) }
