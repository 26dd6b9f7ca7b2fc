package bregman

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/paper"
)

// PaperSettings control the methods SBSA, SBSALSA, SB and ALSOP. A zero field
// means the value in the paper. So does a zero [Settings].MaxIterations: 10,000,
// or 25,000 for ALSOP.
//
// As in the paper, the problem is not rescaled, and FeasibilityTol and FISTATol
// are absolute. The defaults suit a u and an objective of order one.
type PaperSettings struct {
	// Lambda is the weight λ in λ/2·(‖Au - b‖² + ‖Du - d‖²). The default is 1.
	Lambda float64
	// FeasibilityTol is tol_B, and ends the solve once
	//
	//	‖Au - b‖₂ ≤ tol_B  and  ‖Du - d‖₂ ≤ tol_B.
	//
	// ALSOP also needs ‖u - v‖₂ ≤ tol_B, and a last step no longer than
	// 100·tol_B. The default is 1e-4.
	FeasibilityTol float64

	// FISTATol is tol_F, and ends FISTA once its iterates have
	// ‖zˡ⁺¹ - zˡ‖₂ ≤ tol_F. The default is 1e-5.
	FISTATol float64
	// MaxFISTAIterations limits the steps on one subproblem. The default is 5,000.
	MaxFISTAIterations int

	// CGTol is tol_CG, below 1, and ends CG once its residuals have
	// ‖ρˡ‖₂ ≤ tol_CG·‖ρ⁰‖₂. The default is 1e-2.
	CGTol float64
	// MaxCGFraction limits the steps of CG to this multiple of its unknowns, or
	// to one step if that is more. The default is 0.5.
	MaxCGFraction float64

	// Eta is η, below 1, in the line search's condition
	// H(y) - H(x) ≤ η·∇H(x)ᵀ(y - x). The default is 0.1.
	Eta float64
	// Gamma is the first γ in the rule that accelerates when ‖β‖₂ ≤ γ‖φ‖₂. It is
	// multiplied by GammaShrink ≤ 1 when the rule holds, and by GammaGrow ≥ 1 when
	// it fails. The defaults are 10, 0.9 and 1.1.
	Gamma, GammaShrink, GammaGrow float64
	// FirstAcceleration is the first k in the loop of Algorithm 1 at which that
	// rule applies. The default is 6, after five plain iterations.
	FirstAcceleration int

	// StrictSafeguard redoes a poor acceleration by FISTA at once, as the paper's
	// algorithm box does for the sake of its convergence theorem. A step is poor
	// if the violation of the constraints grew, or if ‖β + φ‖₂ after it is above a
	// bound that falls geometrically. The default follows the paper's experiments:
	// a step that raised the violation is kept, and the next iteration uses FISTA.
	StrictSafeguard bool
	// Precondition gives CG on a face a block Cholesky preconditioner, which the
	// paper does not have. It needs a Quadratic whose Q is Dense or BlockDiagonal,
	// and an A, a D and a G that are not matrix-free. SB and ALSOP have no faces.
	Precondition bool
}

// withDefaults checks the settings, and returns them with their defaults filled in.
func (s PaperSettings) withDefaults() (PaperSettings, error) {
	const positive, fraction = "a finite number above 0", "between 0 and 1"
	belowOne := math.Nextafter(1, 0)
	for _, f := range []struct {
		name             string
		value            *float64
		fallback, lo, hi float64
		want             string
	}{
		{"Lambda", &s.Lambda, 1, 0, math.MaxFloat64, positive},
		{"FeasibilityTol", &s.FeasibilityTol, 1e-4, 0, math.MaxFloat64, positive},
		{"FISTATol", &s.FISTATol, 1e-5, 0, math.MaxFloat64, positive},
		{"CGTol", &s.CGTol, 1e-2, 0, belowOne, fraction},
		{"MaxCGFraction", &s.MaxCGFraction, 0.5, 0, math.MaxFloat64, positive},
		{"Eta", &s.Eta, 0.1, 0, belowOne, fraction},
		{"Gamma", &s.Gamma, 10, 0, math.MaxFloat64, positive},
		{"GammaShrink", &s.GammaShrink, 0.9, 0, 1, fraction},
		{"GammaGrow", &s.GammaGrow, 1.1, 1, math.MaxFloat64, "a finite number ≥ 1"},
	} {
		if *f.value = cmp.Or(*f.value, f.fallback); !(f.lo <= *f.value && *f.value <= f.hi) {
			return s, badInput("Paper.%s is %v, not %s", f.name, *f.value, f.want)
		}
	}
	switch {
	case s.MaxFISTAIterations < 0:
		return s, badInput("Paper.MaxFISTAIterations is %d, which is negative", s.MaxFISTAIterations)
	case s.FirstAcceleration < 0:
		return s, badInput("Paper.FirstAcceleration is %d, which is negative", s.FirstAcceleration)
	}
	s.MaxFISTAIterations, s.FirstAcceleration = cmp.Or(s.MaxFISTAIterations, 5000), cmp.Or(s.FirstAcceleration, 6)
	return s, nil
}

// paperEngine returns the engine for one of the paper's methods.
func paperEngine(m *model.Model, s *Settings) (driver.Engine, error) {
	if len(m.Budgets.Limit) > 0 {
		return nil, fmt.Errorf("%w: the paper's methods take no ℓ1 budgets; the method auto does", ErrUnsupported)
	}
	settings := paper.Settings(s.Paper)
	switch s.Method {
	case ALSOP:
		return paper.NewALSOP(m, settings)
	case SB:
		return paper.NewBregman(m, paper.SB, settings)
	case SBSALSA:
		return paper.NewBregman(m, paper.SBSALSA, settings)
	default:
		return paper.NewBregman(m, paper.SBSA, settings)
	}
}
