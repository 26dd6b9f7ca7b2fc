package bregman

import (
	"cmp"
	"runtime"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// Settings control a solve. A nil *Settings, like any zero field, means the default.
type Settings struct {
	// Method is the algorithm. The default is Auto.
	Method Method

	// Tol is the relative accuracy that the status Optimal promises. The default
	// is 1e-9. Each row and entry is held to its own terms, so the promise does not
	// depend on the units of the unknowns, the rows or the objective:
	//
	//	|aᵀu - b| ≤ Tol·(|a|ᵀ|u| + |b|)  for each row of A, and likewise for an inequality
	//	                                 or a budget that is broken or has a multiplier,
	//	                                 and at most |b|/1000 unless b is rounding beside the terms;
	//	|rⱼ|      ≤ Tol·tⱼ               for each entry of the dual residual;
	//	|dᵀu|     ≤ Tol·|d|ᵀ|u|          for each row of D whose multiplier is not, to Tol,
	//	                                 its weight with the sign of dᵀu;
	//	gap       ≤ Tol·(|f(u)| + |c|ᵀ|u| + the two penalties).
	//
	// Here tⱼ adds up the sizes of ∇f, c and the penalties' subgradients in entry j,
	// and of the weighted sample when denoising. Terms that cancel are also granted
	// rounding: 1e-13 of those inside f, and Tol/1000 of those inside Aᵀy and its
	// like, as long as that leaves the objective certain to 1e-6. An equation whose
	// terms all vanish has a floor, an end that is a rounding error of zero may count
	// as zero, and limits that leave no room may add up to 1e-6 to the gap.
	// docs/methods.md defines all three.
	//
	// So U solves a problem whose data differ from the caller's by about Tol, entry by
	// entry. How far it is from the exact solution depends on the conditioning, and the
	// gap only estimates the error in the objective. It is a proven bound when f is
	// separable and strictly convex, and there are no constraints but bounds.
	Tol float64

	// MaxIterations limits the outer iterations. The default depends on the
	// method and on the problem's structure.
	MaxIterations int

	// Threads is the most goroutines that a solve keeps busy. The default is
	// GOMAXPROCS. Small problems use one.
	Threads int

	// Start is an earlier result to start from. Its U must fit the problem, and
	// its multipliers must fit or be nil, so &Result{U: guess} starts from a guess.
	// It affects the work, and which solution is found if there are several.
	Start *Result

	// Progress is called now and then with the state of the solve, on the
	// goroutine that called it. It slows the solve, but does not change its result.
	Progress func(Progress)

	// Paper holds the settings of the methods other than Auto.
	Paper PaperSettings

	// Observe is Progress with the present point too, which is within the bounds. The
	// slice is a copy that holds until Observe returns.
	Observe func(p Progress, u []float64)
}

// Progress is the state of a solve that is under way.
type Progress struct {
	Counts
	Objective float64
	Residuals Residuals
}

const defaultTol = 1e-9

// withDefaults checks the settings, and returns them with their defaults filled in.
func (s *Settings) withDefaults() (Settings, error) {
	var t Settings
	if s != nil {
		t = *s
	}
	switch {
	case !t.Method.known():
		return t, badInput("Method is %v", t.Method)
	case !(t.Tol >= 0 && t.Tol < 1):
		return t, badInput("Tol is %v, not between 0 and 1", t.Tol)
	case t.MaxIterations < 0:
		return t, badInput("MaxIterations is %d, which is negative", t.MaxIterations)
	case t.Threads < 0:
		return t, badInput("Threads is %d, which is negative", t.Threads)
	}
	t.Tol = cmp.Or(t.Tol, defaultTol)
	if cores := runtime.GOMAXPROCS(0); t.Threads == 0 || t.Threads > cores {
		t.Threads = cores
	}
	var err error
	t.Paper, err = t.Paper.withDefaults()
	return t, err
}

// Backend names the code that the hot loops run on, as in "openblas/avx2". The
// first part is "go" or "openblas", and the second "avx512", "avx2" or "generic".
func Backend() string { return cblas.Name() + "/" + simd.Name() }
