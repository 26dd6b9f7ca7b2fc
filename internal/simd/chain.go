package simd

import "math"

// These kernels certify x as the total variation denoising of y along a chain. Entry
// i has the multiplier z[i-1] before it and z[i] after it, and is optimal when
// x[i] - y[i] + z[i-1] - z[i] = 0.

// chainLanes is the number of entries that their assembly takes at once.
const chainLanes = 4

// ChainMultipliers sets z, which has one entry fewer than x and y, to the running
// sum of x - y. The sum starts again from ±tau at each step of x, so that rounding
// errors do not add up, and is written out within ±tau.
func ChainMultipliers(z, x, y []float64, tau float64) {
	if len(x) != len(z)+1 || len(y) != len(x) {
		panic(badLength)
	}
	whole := len(z) &^ (chainLanes - 1)
	sum := chainMultipliers(z[:whole], x, y, tau)
	chainMultipliersGo(z[whole:], x[whole:], y[whole:], tau, sum)
}

func chainMultipliersGo(z, x, y []float64, tau, sum float64) float64 {
	x, y = x[:len(z)+1], y[:len(z)]
	for i := range z {
		if sum += x[i] - y[i]; x[i+1] != x[i] {
			sum = math.Copysign(tau, x[i+1]-x[i])
		}
		z[i] = Clamp(sum, -tau, tau)
	}
	return sum
}

// ChainSums is what [MeasureChain] finds. The assembly knows this layout.
type ChainSums struct {
	Squares   float64 // Σ (x - y)²
	Penalty   float64 // Σ weight·|step|, over the step after each entry
	Residuals float64 // Σ r², for the residual r of the condition above
	Largest   float64 // max |r|
}

// MeasureChain sums over entries 1 to n of a chain, and returns n, which is as large
// as suits the assembly and leaves out the last entry. ok says that each of them has
//
//	|z[i]| ≤ weight[i],  z[i]·step = weight[i]·|step|,
//	|r| ≤ tol·(|x[i] - y[i]| + |y[i]| + share·|z[i-1]|).
func MeasureChain(x, y, z, weight []float64, tol, share float64) (sums ChainSums, n int, ok bool) {
	if len(x) != len(z)+1 || len(y) != len(x) || len(weight) != len(z) {
		panic(badLength)
	}
	if n = max(len(z)-1, 0) &^ (chainLanes - 1); n == 0 {
		return sums, 0, true
	}
	ok = measureChain(&sums, n, x, y, z, weight, tol, share)
	return sums, n, ok
}

func measureChainGo(s *ChainSums, n int, x, y, z, weight []float64, tol, share float64) (ok bool) {
	for i := 1; i <= n; i++ {
		e, step := x[i]-y[i], x[i+1]-x[i]
		r, term := math.Abs(e+z[i-1]-z[i]), float64(weight[i]*math.Abs(step))
		if !(math.Abs(z[i]) <= weight[i] && z[i]*step == term && r <= tol*(math.Abs(e)+math.Abs(y[i])+share*math.Abs(z[i-1]))) {
			return false
		}
		s.Squares += e * e
		s.Penalty += term
		s.Residuals += r * r
		if r > s.Largest {
			s.Largest = r
		}
	}
	return true
}
