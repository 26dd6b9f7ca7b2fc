package loss

// A Scalar is a loss ℓ(t, y) of one prediction t, given its target y. It must be convex
// and continuously differentiable in t. With [Samples] it makes an f, which runs on the same
// engines whether the Scalar is this package's or the caller's.
//
// The slices of one call have equal lengths and do not overlap. The methods must not keep
// them, and may be called from several goroutines at once. Where t is outside the domain of
// ℓ, the value is +Inf and the derivatives are NaN.
//
// The solver trusts these methods. [CheckGradient] tests the slope against the value.
type Scalar interface {
	// Check returns an error if the finite number y cannot be a target. The error
	// completes the sentence "y is 2, ...", as "not -1 or +1" does.
	Check(y float64) error
	// Values sets dst[i] = ℓ(t[i], y[i]).
	Values(dst, t, y []float64)
	// Derivatives sets the first and second derivatives in t. Where the second
	// jumps, the one from either side will do.
	Derivatives(slope, curvature, t, y []float64)
	// Tails describes ℓ as t goes to -∞ and to +∞. From that the solver proves
	// that a problem has no minimiser.
	Tails(y float64) (left, right Tail)
}

// A Tail describes a [Scalar] far out on one side.
type Tail struct {
	// Slope is the limit of ℓ(t, y)/|t|, and is never negative. It is +Inf if ℓ grows
	// faster than any line, or if its domain ends on this side.
	Slope float64
	// Falls says that ℓ decreases for ever on this side, as exp(t) does on the left. Slope
	// is then zero.
	Falls bool
}
