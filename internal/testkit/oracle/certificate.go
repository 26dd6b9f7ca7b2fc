package oracle

import (
	"errors"
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/loss"
)

// CheckCertificate returns an error unless res has the status Infeasible or
// Unbounded, and its certificate proves that status.
func CheckCertificate(p bregman.Problem, res *bregman.Result) error {
	switch {
	case res == nil:
		return errors.New("oracle: there is no result")
	case res.Status != bregman.Infeasible && res.Status != bregman.Unbounded:
		return fmt.Errorf("oracle: the status is %v", res.Status)
	case !(maxAbs(res.Certificate) > 0):
		return errors.New("oracle: the certificate is missing")
	case res.Status == bregman.Infeasible:
		return checkSeparating(p, res.Certificate)
	}
	if err := checkFeasible(p, res.U); err != nil {
		return err
	}
	if err := checkRecedes(p, res.Certificate); err != nil {
		return err
	}
	return checkDescends(p, res.Certificate)
}

// checkSeparating checks that yᵀ(Au - b) > 0 for every u within the bounds.
func checkSeparating(p bregman.Problem, y []float64) error {
	var size float64
	for i, norm := range rowNorms(p.A) {
		size += norm * math.Abs(y[i])
	}
	least := -dot(y, p.B)
	for j, slope := range applyT(p.A, y) {
		corner, upper := bounds(p, j)
		if slope < 0 {
			corner = upper
		}
		if !math.IsInf(corner, 0) {
			least += slope * corner
		} else if !(math.Abs(slope) <= Tol*size) {
			return fmt.Errorf("oracle: yᵀAu has the slope %g in u[%d], which has no bound that way", slope, j)
		}
	}
	if !(least > 0) {
		return fmt.Errorf("oracle: yᵀ(Au - b) falls to %g", least)
	}
	return nil
}

// checkRecedes checks that a feasible point stays so along d.
func checkRecedes(p bregman.Problem, d []float64) error {
	for j, v := range d {
		if lower, upper := bounds(p, j); v < 0 && !math.IsInf(lower, 0) || v > 0 && !math.IsInf(upper, 0) {
			return fmt.Errorf("oracle: the direction meets a bound on u[%d]", j)
		}
	}
	norms := rowNorms(p.A)
	for i, v := range apply(p.A, d) {
		if !(math.Abs(v) <= Tol*norms[i]*maxAbs(d)) {
			return fmt.Errorf("oracle: row %d of Ad is %g", i, v)
		}
	}
	return nil
}

// checkDescends checks that the objective falls for ever along d: without limit,
// or, as when d separates logistic data, towards a limit that it never reaches.
func checkDescends(p bregman.Problem, d []float64) error {
	flat := p
	flat.F = &loss.LeastSquares{Y: d}
	slope, size := Objective(flat, d)
	separated := 0.0
	switch f := p.F.(type) {
	case *loss.Func:
		return errors.New("oracle: no direction proves anything of a caller's own f")
	case *loss.Logistic:
		for i, t := range predictions(f.X, d) {
			w := entry(f.Weights, i, 1)
			slope += w * math.Max(-f.Y[i]*t, 0)
			separated += w * math.Max(f.Y[i]*t, 0)
		}
	default:
		quadratic := p.F
		if f, ok := p.F.(*loss.LeastSquares); ok {
			quadratic = &loss.LeastSquares{X: f.X, Y: make([]float64, len(f.Y)), Weights: f.Weights}
		}
		if _, hd := smooth(quadratic, d); !(maxAbs(hd) <= Tol*hiddenForce(quadratic, d)) {
			return fmt.Errorf("oracle: f curves along the direction: ‖Hd‖ = %g", maxAbs(hd))
		}
	}
	if slope < -Tol*size || slope < Tol*separated {
		return nil
	}
	return fmt.Errorf("oracle: the objective has the slope %g far along the direction", slope)
}
