package bregman

import (
	"context"
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
)

// Result is the outcome of a solve. Its slices belong to the caller.
type Result struct {
	Status Status
	// U is the solution, or the best point found if there is none.
	U []float64
	// Y holds the multipliers of Au = b, and Z those of the second penalty, with
	// |Zₖ| ≤ Tau2·Weights2ₖ. At a solution, -(∇f(u) + c + AᵀY + GᵀV + DᵀZ) is a
	// subgradient of the first penalty plus the bounds.
	Y, Z []float64
	// V holds the multipliers of the rows of G: positive at an upper end, negative
	// at a lower one, and zero in between. Lambda holds those of the budgets. Each
	// adds its multiple of the budget's Abs, AbsD and Linear to the weights of the two
	// penalties and to c, in the conditions above. Easing a limit by a little lowers
	// the objective by that much times the size of its multiplier.
	V, Lambda []float64
	// Objective is the value at U, penalties included.
	Objective float64
	Residuals Residuals
	Counts
	// Certificate proves that there is no solution, and is nil otherwise. With
	// Unbounded it is a direction along which U stays feasible and the objective falls
	// for ever. With Infeasible it holds multipliers whose weighted sum of the
	// constraints is broken at every u within the bounds: a y for which yᵀ(Au - b) > 0,
	// followed by any v and λ and, if a budget has an AbsD, by a z with
	// |zₖ| ≤ Σ λ·AbsDₖ, for which zᵀDu stands in for those terms.
	Certificate []float64

	// Engine names the engine that ended the solve: "paper" for the paper's methods,
	// or one of those that Auto chooses from. Later versions may have others.
	Engine string
	// Handovers lists the engines that ran before it and gave the problem up, and
	// any warm start that was given up.
	// Declined lists the faster ones that do not fit the problem's structure.
	Handovers, Declined []EngineNote
}

// An EngineNote says why an engine did not finish a solve.
type EngineNote struct {
	Engine string `json:"engine"`
	Reason string `json:"reason"`
}

// Residuals say how far a point is from optimal, in the problem's own units.
type Residuals struct {
	// Primal is the largest violation of a row of A or G, or of a budget. The
	// bounds always hold exactly.
	Primal float64
	// Dual is ‖r‖∞, where r is the least sum of ∇f(u) + c + AᵀY + GᵀV + DᵀZ and a
	// subgradient of the first penalty plus the bounds.
	Dual float64
	// Gap estimates the error in the objective. See [Settings].Tol for when it is a bound.
	Gap float64
}

func residualsOf(r check.Report) Residuals { return Residuals{r.Primal, r.Dual, r.Gap} }

// Counts is the work of a solve.
type Counts struct {
	// Iterations counts the outer iterations: Bregman's, or the engine's own.
	Iterations int
	// InnerIterations counts the steps of FISTA, CG or Newton's method within them.
	InnerIterations int
	// Accelerations counts the minimisations over a face.
	Accelerations int
	// Safeguards counts the accelerations that fell short, so that a plain
	// iteration had to replace or follow them.
	Safeguards int
	// Factorizations counts the matrix factorisations that served the iterations.
	Factorizations int
}

// Status says how a solve ended. Later versions may add values, so give a switch
// on it a default case.
type Status int

const (
	// Failed means that the solve broke down, as when f returns NaN.
	Failed Status = iota
	// Optimal means that the optimality conditions were checked and hold.
	Optimal
	// Approximate means that one of the paper's methods met its own stopping
	// rule, which looks at feasibility alone. See the residuals.
	Approximate
	// Infeasible means that no point meets the constraints.
	Infeasible
	// Unbounded means that the objective has no lower bound or, for logistic
	// samples that can be separated at no cost, that it never reaches its bound.
	Unbounded
	// IterationLimit means that the iterations ran out.
	IterationLimit
	// Canceled means that the context ended.
	Canceled
	// Stalled means that progress ended at a point that cannot be certified, most
	// often for want of precision. The error says which condition fails, and by how much.
	Stalled
)

var statusNames = []string{
	Failed: "failed", Optimal: "optimal", Approximate: "approximate", Infeasible: "infeasible",
	Unbounded: "unbounded", IterationLimit: "iteration_limit", Canceled: "canceled", Stalled: "stalled",
}

// String returns the status in lower case, such as "iteration_limit".
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}

// The errors of a solve, for [errors.Is]. A canceled one gives the context's error.
var (
	// ErrInput is for bad data or settings. The message names the field and index.
	ErrInput = driver.ErrInput
	// ErrUnsupported is for a problem that the chosen method cannot take.
	ErrUnsupported = driver.ErrUnsupported
	// ErrInfeasible goes with the status Infeasible.
	ErrInfeasible = driver.ErrInfeasible
	// ErrUnbounded goes with the status Unbounded.
	ErrUnbounded = driver.ErrUnbounded
	// ErrIterationLimit goes with the status IterationLimit.
	ErrIterationLimit = driver.ErrIterationLimit
	// ErrStalled goes with the status Stalled.
	ErrStalled = driver.ErrStalled
)

// statusOf returns the status of an engine's last point and error.
func statusOf(report check.Report, err error) Status {
	switch {
	case err == nil && report.Optimal():
		return Optimal
	case err == nil:
		return Approximate
	case errors.Is(err, ErrInfeasible):
		return Infeasible
	case errors.Is(err, ErrUnbounded):
		return Unbounded
	case errors.Is(err, ErrIterationLimit):
		return IterationLimit
	case errors.Is(err, ErrStalled):
		return Stalled
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return Canceled
	}
	return Failed
}
