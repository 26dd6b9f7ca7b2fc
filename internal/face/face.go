// Package face holds what every subspace step shares, from package accel's to
// those of the engines.
//
// The face of a point is the set of points with the same signs, active bounds
// and ties. The penalties are linear on it, so a method for smooth problems can
// minimise over it. A step has three parts: [Fixed] and a [Partition] identify
// the face; the caller minimises over it; and [Subdifferential] or [Chains] give
// the multipliers, which prove the minimiser optimal or show where to leave.
package face

import "math"

// Fixed reports whether x lies at a kink of weight·|x| on [lower, upper], so
// that it cannot move within its face.
func Fixed(x, weight, lower, upper float64) bool {
	return !((x != 0 || weight == 0) && lower < x && x < upper)
}

// Subdifferential returns the subgradients at x of weight·|x| on [lower, upper].
func Subdifferential(x, weight, lower, upper float64) (lo, hi float64) {
	lo, hi = -weight, weight
	if x > 0 {
		lo = weight
	} else if x < 0 {
		hi = -weight
	}
	if x <= lower {
		lo = math.Inf(-1)
	}
	if x >= upper {
		hi = math.Inf(1)
	}
	return lo, hi
}
