// Package oracle judges the solver in tests. It plants problems whose solution
// is known, and checks results and certificates in plain loops. It uses the
// products of a problem's operators, and no other code of the solver.
package oracle

import (
	"errors"
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman"
)

// Tol is the relative accuracy that the checks demand.
const Tol = 1e-8

// Check returns an error unless res has the status Optimal and proves it: U is
// feasible, the objective is the one at U, and Y and Z make zero a subgradient.
// Zeros and active bounds count only where they are exact.
func Check(p bregman.Problem, res *bregman.Result) error {
	if res == nil {
		return errors.New("oracle: there is no result")
	}
	if res.Status != bregman.Optimal {
		return fmt.Errorf("oracle: the status is %v", res.Status)
	}
	if err := checkFeasible(p, res.U); err != nil {
		return err
	}
	force, err := checkStationary(p, res)
	if err != nil {
		return err
	}
	value, size := Objective(p, res.U)
	allowed := Tol*size + 1e-12*force*sumAbs(res.U)
	if !(math.Abs(res.Objective-value) <= allowed) {
		return fmt.Errorf("oracle: the objective is %g, but %g was reported", value, res.Objective)
	}
	slack, largest := 0.0, maxAbs(res.U)
	for k, d := range apply(p.D, res.U) {
		w := p.Tau2 * entry(p.Weights2, k, 1)
		if !(math.Abs(res.Z[k]) <= w*(1+1e-14)) {
			return fmt.Errorf("oracle: Z[%d] = %g is beyond its weight %g", k, res.Z[k], w)
		}
		slack += w*math.Abs(d) - res.Z[k]*d
		allowed += 1e-14 * w * largest
	}
	if !(slack <= allowed) {
		return fmt.Errorf("oracle: the second penalty exceeds ZᵀDu by %g, more than %g", slack, allowed)
	}
	return nil
}

// Objective returns the objective at u, and the sum of the sizes of its terms.
func Objective(p bregman.Problem, u []float64) (value, size float64) {
	value, _ = smooth(p.F, u)
	size = math.Abs(value)
	for i, v := range u {
		linear, penalty := entry(p.Linear, i, 0)*v, p.Tau1*entry(p.Weights1, i, 1)*math.Abs(v)
		value, size = value+linear+penalty, size+math.Abs(linear)+penalty
	}
	for k, d := range apply(p.D, u) {
		penalty := p.Tau2 * entry(p.Weights2, k, 1) * math.Abs(d)
		value, size = value+penalty, size+penalty
	}
	return value, size
}

func bounds(p bregman.Problem, i int) (lower, upper float64) {
	return entry(p.Lower, i, math.Inf(-1)), entry(p.Upper, i, math.Inf(1))
}

func checkFeasible(p bregman.Problem, u []float64) error {
	for i, v := range u {
		if lower, upper := bounds(p, i); !(lower <= v && v <= upper) || math.IsInf(v, 0) {
			return fmt.Errorf("oracle: U[%d] = %g is outside [%g, %g]", i, v, lower, upper)
		}
	}
	norms, size := rowNorms(p.A), maxAbs(u)
	for i, v := range apply(p.A, u) {
		if !(math.Abs(v-p.B[i]) <= Tol*math.Max(math.Abs(p.B[i]), norms[i]*size)) {
			return fmt.Errorf("oracle: row %d of Au is %g, not %g", i, v, p.B[i])
		}
	}
	return nil
}

// checkStationary also returns the size of the forces, counting those that
// cancel inside the gradient.
func checkStationary(p bregman.Problem, res *bregman.Result) (force float64, err error) {
	u := res.U
	_, sum := smooth(p.F, u)
	fused := applyT(p.D, res.Z)
	size := math.Max(maxAbs(sum), math.Max(maxAbs(p.Linear), maxAbs(fused)))
	add(sum, p.Linear)
	add(sum, fused)
	add(sum, applyT(p.A, res.Y))
	worst, at := 0.0, 0
	for i, v := range u {
		w := p.Tau1 * entry(p.Weights1, i, 1)
		size = math.Max(size, math.Min(w, math.Abs(sum[i])))
		// Moving up, or down, must not lower the Lagrangian.
		up, down := sum[i]+w, w-sum[i]
		if v < 0 {
			up = sum[i] - w
		} else if v > 0 {
			down = -sum[i] - w
		}
		lower, upper := bounds(p, i)
		if v < upper && !(-up <= worst) {
			worst, at = -up, i
		}
		if v > lower && !(-down <= worst) {
			worst, at = -down, i
		}
		if math.IsNaN(worst) {
			break
		}
	}
	force = math.Max(size, hiddenForce(p.F, u))
	if allowed := Tol*size + 1e-11*force; !(worst <= allowed) {
		return 0, fmt.Errorf("oracle: the dual residual at %d is %g, more than %g", at, worst, allowed)
	}
	return force, nil
}
