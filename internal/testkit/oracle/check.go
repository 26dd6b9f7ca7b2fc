// Package oracle judges the solver in tests. It plants problems whose solution
// is known, and checks results and certificates in plain loops. It uses the
// products of a problem's operators, and no other code of the solver.
package oracle

import (
	"errors"
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

const (
	// Tol is the relative accuracy that the checks demand.
	Tol = 1e-8
	// rounding is the relative error granted to terms that cancel.
	rounding = 1e-11
	// vanishing is the size of an entry or multiplier that may be all rounding. It is
	// the one absolute number here, so judge a problem in units that suit it.
	vanishing = 1e-11
)

// Check returns an error unless res has the status Optimal and proves it: U is
// feasible, the objective is the one at U, and the multipliers make zero a subgradient.
// Each row and entry is judged by its own terms. Zeros and active bounds count only
// where they are exact.
func Check(p bregman.Problem, res *bregman.Result) error {
	if res == nil {
		return errors.New("oracle: there is no result")
	}
	if res.Status != bregman.Optimal {
		return fmt.Errorf("oracle: the status is %v", res.Status)
	}
	if err := checkFeasible(p, res.U, res.V, res.Lambda); err != nil {
		return err
	}
	l := lagrangianOf(p, res)
	errs, inGradient := roundingOf(res.U), gradientTerms(p.F, res.U, scaled(1/rounding, roundingOf(res.U)))
	if err := l.checkStationary(p, res, inGradient); err != nil {
		return err
	}
	value, size := Objective(p, res.U)
	allowed := Tol*size + 1e-12*dot(inGradient, abs(res.U))
	slack, sizes, caused := 0.0, terms(p.D, res.U), terms(p.D, errs)
	for k, d := range apply(p.D, res.U) {
		w := l.weights2[k]
		short := w*math.Abs(d) - res.Z[k]*d
		if !(math.Abs(res.Z[k]) <= w*(1+1e-14)) || short > Tol*w*math.Abs(d) && math.Abs(d) > Tol*sizes[k]+caused[k] {
			return fmt.Errorf("oracle: Z[%d] = %g is no subgradient of %g·|%g|", k, res.Z[k], w, d)
		}
		slack += short
		allowed += w * (1e-14*sizes[k] + 2*(caused[k]-rounding*sizes[k]))
	}
	if !(math.Abs(res.Objective-value) <= allowed) {
		return fmt.Errorf("oracle: the objective is %g, but %g was reported", value, res.Objective)
	}
	if !(slack <= allowed) {
		return fmt.Errorf("oracle: the second penalty exceeds ZᵀDu by %g, more than %g", slack, allowed)
	}
	return nil
}

// Rounding returns the error of evaluating f at u, where its terms cancel.
func Rounding(p bregman.Problem, u []float64) float64 {
	return 0x1p-52 * dot(gradientTerms(p.F, u, abs(u)), abs(u))
}

// roundingOf returns the error that each entry of x is granted.
func roundingOf(x []float64) []float64 {
	errs := abs(x)
	for i, v := range errs {
		errs[i] = rounding*v + math.Min(v, vanishing)*indicator(v <= vanishing/Tol)
	}
	return errs
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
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

// A lagrangian holds what the constraints' multipliers add to the objective: weights
// of both penalties, and a slope with the size of its terms and their rounding.
type lagrangian struct{ weights1, weights2, slope, errs []float64 }

func lagrangianOf(p bregman.Problem, res *bregman.Result) lagrangian {
	n := len(res.U)
	l := lagrangian{make([]float64, n), make([]float64, len(res.Z)), make([]float64, n), make([]float64, n)}
	for i := range l.weights1 {
		l.weights1[i] = p.Tau1 * entry(p.Weights1, i, 1)
	}
	for k := range l.weights2 {
		l.weights2[k] = p.Tau2 * entry(p.Weights2, k, 1)
	}
	for _, rows := range []struct {
		op linalg.Operator
		y  []float64
	}{{p.A, res.Y}, {p.G, res.V}, {p.D, res.Z}} {
		add(l.slope, applyT(rows.op, rows.y))
		add(l.errs, termsT(rows.op, roundingOf(rows.y)))
	}
	for k, b := range p.Budgets {
		b = spelledOut(b, n, len(res.Z))
		add(l.weights1, scaled(res.Lambda[k], b.Abs))
		add(l.weights2, scaled(res.Lambda[k], b.AbsD))
		add(l.slope, scaled(res.Lambda[k], b.Linear))
		add(l.errs, scaled(roundingOf(res.Lambda[k : k+1])[0], abs(b.Linear)))
		add(l.errs, scaled(roundingOf(res.Lambda[k : k+1])[0], b.Abs))
	}
	return l
}

// checkStationary checks that moving an entry up, or down, does not lower the Lagrangian.
func (l lagrangian) checkStationary(p bregman.Problem, res *bregman.Result, inGradient []float64) error {
	_, gradient := smooth(p.F, res.U)
	fused := applyT(p.D, res.Z)
	if f, ok := p.F.(*loss.LeastSquares); ok && f.X == nil { // Nothing can amplify an error in one entry.
		inGradient = scaled(Tol/rounding, inGradient)
	}
	for i, v := range res.U {
		c, w := entry(p.Linear, i, 0), l.weights1[i]
		sum := gradient[i] + c + l.slope[i]
		up, down := sum+w, w-sum
		if v < 0 {
			up = sum - w
		} else if v > 0 {
			down = -sum - w
		}
		lower, upper := ends(p.Lower, p.Upper, i)
		residual := math.Max(-up*indicator(v < upper), -down*indicator(v > lower))
		size := math.Abs(gradient[i]) + math.Abs(c) + math.Abs(entry(fused, i, 0)) + math.Min(w, math.Abs(sum))
		allowed := Tol*size + rounding*inGradient[i] + l.errs[i]
		if size <= vanishing { // Its terms may all be rounding errors of zero.
			allowed += vanishing
		}
		if !(residual <= allowed) {
			return fmt.Errorf("oracle: the dual residual at %d is %g, more than %g", i, residual, allowed)
		}
	}
	return nil
}
