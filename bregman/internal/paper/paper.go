// Package paper holds the four methods that the paper compares, in its notation.
//
// Algorithm 1 is in sbsa.go, and gives SBSA, SBSA-LSA and SB. AL_SOP is in
// alsop.go. Both work on the split problem of split.go.
package paper

import (
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/linalg"
)

// Settings is bregman.PaperSettings, which documents the fields. The engines
// need its defaults filled in.
type Settings struct {
	Lambda                        float64
	FeasibilityTol                float64
	FISTATol                      float64
	MaxFISTAIterations            int
	CGTol                         float64
	MaxCGFraction                 float64
	Eta                           float64
	Gamma, GammaShrink, GammaGrow float64
	FirstAcceleration             int
	StrictSafeguard               bool
	Precondition                  bool
}

// The paper's limits on the outer iterations.
const (
	bregmanLimit = 10000
	admmLimit    = 25000
)

// traits are those of a method that goes on to its limit, whatever it gains.
func traits(limit int) driver.Traits {
	return driver.Traits{Name: "paper", MaxIterations: limit, AssumesSolvable: true}
}

// solveCG sets x ≈ a⁻¹b from a start of zero, by the paper's rule for CG. A
// direction without curvature just ends the iteration: the steps before it
// still make a descent direction.
func (s *Settings) solveCG(run *driver.Run, cg *linalg.CG, x []float64, a linalg.Operator, b []float64) error {
	cg.Tol = s.CGTol
	cg.MaxIterations = max(1, int(min(s.MaxCGFraction*float64(len(x)), 1<<30)))
	clear(x)
	steps, _, _ := cg.Solve(x, a, b)
	run.InnerIterations += steps
	return run.Err()
}

var (
	errNaN = fmt.Errorf("%w: f or its gradient is NaN or -Inf at an iterate (outside its domain f must be +Inf)",
		driver.ErrInput)
	errInfinite = fmt.Errorf("%w: f or its gradient is infinite at the start, or all around an iterate", driver.ErrInput)
	errDiverged = errors.New("the iterates overflowed: try Paper.StrictSafeguard, a smaller Paper.FISTATol, or the method auto")
	errHessian  = fmt.Errorf("%w: a Hessian-vector product of f is not finite at an iterate", driver.ErrInput)
)
