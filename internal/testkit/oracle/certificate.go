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
		return checkSeparating(p, len(res.U), res.Certificate)
	}
	if err := checkFeasible(p, res.U, nil, nil); err != nil {
		return err
	}
	if err := checkRecedes(p, res.Certificate); err != nil {
		return err
	}
	return checkDescends(p, res.Certificate)
}

// checkSeparating checks that the constraints, weighted by the multipliers in the
// certificate, are broken at every u within the bounds.
func checkSeparating(p bregman.Problem, n int, certificate []float64) error {
	take := func(n int) (part []float64) {
		part, certificate = certificate[:n], certificate[n:]
		return part
	}
	origin := make([]float64, n)
	y := &bregman.Result{U: origin, Y: take(len(p.B)), V: take(len(apply(p.G, origin))), Lambda: take(len(p.Budgets))}
	y.Z = make([]float64, len(apply(p.D, origin)))
	copy(y.Z, certificate)
	p.Tau1, p.Tau2 = 0, 0
	l, least := lagrangianOf(p, y), -dot(y.Y, p.B)
	for k, z := range y.Z {
		if !(math.Abs(z) <= l.weights2[k]*(1+1e-14)) {
			return fmt.Errorf("oracle: z[%d] = %g is beyond its weight %g", k, z, l.weights2[k])
		}
	}
	for _, rows := range [][3][]float64{{y.V, p.GLower, p.GUpper}, {y.Lambda, nil, limits(p)}} {
		for i, v := range rows[0] {
			if lower, upper := ends(rows[1], rows[2], i); v != 0 {
				least -= math.Max(v*lower, v*upper)
			}
		}
	}
	sizes := scaled(1, l.weights1)
	add(sizes, termsT(p.A, y.Y))
	add(sizes, termsT(p.G, y.V))
	add(sizes, termsT(p.D, y.Z))
	for j, slope := range l.slope {
		lower, upper := ends(p.Lower, p.Upper, j)
		x := math.Min(math.Max(0, lower), upper)
		if excess := math.Abs(slope) - l.weights1[j]; !(excess <= Tol*sizes[j]) {
			x = math.Min(math.Max(math.Inf(-int(math.Copysign(1, slope))), lower), upper)
		}
		if math.IsInf(x, 0) {
			return fmt.Errorf("oracle: the weighted constraints have the slope %g in u[%d], which has no bound that way", slope, j)
		}
		least += slope*x + l.weights1[j]*math.Abs(x)
	}
	if !(least > 0) {
		return fmt.Errorf("oracle: the weighted constraints fall to %g", least)
	}
	return nil
}

// checkRecedes checks that a feasible point stays so along d.
func checkRecedes(p bregman.Problem, d []float64) error {
	check := func(name string, rates, sizes, lowers, uppers []float64) error {
		for i, v := range rates {
			lower, upper := ends(lowers, uppers, i)
			if slack := Tol * entry(sizes, i, 0); !(v >= -slack || math.IsInf(lower, 0)) || !(v <= slack || math.IsInf(upper, 0)) {
				return fmt.Errorf("oracle: entry %d of %s meets an end, at the rate %g", i, name, v)
			}
		}
		return nil
	}
	zeros := make([]float64, len(p.B))
	used, sizes := spent(p, d)
	return errors.Join(
		check("u", d, nil, p.Lower, p.Upper), check("Au", apply(p.A, d), terms(p.A, d), zeros, zeros),
		check("Gu", apply(p.G, d), terms(p.G, d), p.GLower, p.GUpper), check("the budgets", used, sizes, nil, limits(p)),
	)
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
	case *loss.Logistic, *loss.Samples:
		s, _ := loss.SamplesOf(f)
		for j, r := range s.Ridge {
			if r > 0 && d[j] != 0 {
				return fmt.Errorf("oracle: the direction moves u[%d], which has a ridge", j)
			}
		}
		sizes := terms(s.X, d)
		for i, t := range predictions(s.X, d) {
			w := entry(s.Weights, i, 1)
			if rate, falls := farAlong(s.Loss, t, s.Y[i]); falls {
				separated += w * math.Abs(t)
			} else if w > 0 && (rate < math.Inf(1) || math.Abs(t) > Tol*entry(sizes, i, 0)) {
				slope += w * rate
			}
		}
	default:
		quadratic := p.F
		if f, ok := p.F.(*loss.LeastSquares); ok {
			quadratic = &loss.LeastSquares{X: f.X, Y: make([]float64, len(f.Y)), Weights: f.Weights}
		}
		_, hd := smooth(quadratic, d)
		for j, size := range gradientTerms(quadratic, d, abs(d)) {
			if !(math.Abs(hd[j]) <= Tol*size) {
				return fmt.Errorf("oracle: f curves along the direction: entry %d of Hd is %g", j, hd[j])
			}
		}
	}
	if slope < -Tol*size || slope < Tol*separated {
		return nil
	}
	return fmt.Errorf("oracle: the objective has the slope %g far along the direction", slope)
}
