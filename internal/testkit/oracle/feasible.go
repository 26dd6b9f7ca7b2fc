package oracle

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
)

// ends returns those of entry or row i, with infinities for none.
func ends(lowers, uppers []float64, i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if v := entry(lowers, i, lower); v > -1e20 {
		lower = v
	}
	if v := entry(uppers, i, upper); v < 1e20 {
		upper = v
	}
	return lower, upper
}

// spelledOut returns b with a number for every entry of u and every row of D.
func spelledOut(b bregman.Budget, n, differences int) bregman.Budget {
	spread := func(v []float64, places []int, n int) []float64 {
		all := make([]float64, n)
		for k, x := range v {
			if places != nil {
				k = places[k]
			}
			all[k] += x
		}
		return all
	}
	return bregman.Budget{
		Abs: spread(b.Abs, b.Entries, n), AbsD: spread(b.AbsD, b.Rows, differences), Linear: spread(b.Linear, b.Entries, n),
		Limit: b.Limit,
	}
}

// spent returns how much of each budget u uses, and the size of its terms.
func spent(p bregman.Problem, u []float64) (values, sizes []float64) {
	du, inDu := abs(apply(p.D, u)), terms(p.D, u)
	for _, b := range p.Budgets {
		b = spelledOut(b, len(u), len(du))
		values = append(values, dot(b.Abs, abs(u))+dot(b.AbsD, du)+dot(b.Linear, u))
		sizes = append(sizes, dot(b.Abs, abs(u))+dot(b.AbsD, inDu)+dot(abs(b.Linear), abs(u)))
	}
	return values, sizes
}

func limits(p bregman.Problem) (h []float64) {
	for _, b := range p.Budgets {
		h = append(h, b.Limit)
	}
	return h
}

// checkFeasible also checks that each row with a multiplier is at the end that it names.
func checkFeasible(p bregman.Problem, u, v, lambda []float64) error {
	for i, x := range u {
		if lower, upper := ends(p.Lower, p.Upper, i); !(lower <= x && x <= upper) || math.IsInf(x, 0) {
			return fmt.Errorf("oracle: U[%d] = %g is outside [%g, %g]", i, x, lower, upper)
		}
	}
	errs := roundingOf(u)
	add(errs, scaled(Tol, abs(u)))
	check := func(name string, values, allowed, lengths, lowers, uppers, multipliers []float64) error {
		for i, value := range values {
			lower, upper := ends(lowers, uppers, i)
			if y := entry(multipliers, i, 0); y > 0 {
				lower = upper
			} else if y < 0 {
				upper = lower
			}
			if name == "Au" {
				lower, upper = lowers[i], uppers[i]
			}
			slack := allowed[i] + Tol*math.Abs(value)
			if slack <= 10*vanishing { // Its terms may all be rounding errors of zero.
				slack += vanishing * max(10, lengths[i])
			}
			if !(lower-slack <= value && value <= upper+slack) {
				return fmt.Errorf("oracle: row %d of %s is %g, not in [%g, %g]", i, name, value, lower, upper)
			}
		}
		return nil
	}
	used, _ := spent(p, u)
	_, allowed := spent(p, errs)
	ones := slices.Repeat([]float64{1}, len(u))
	_, lengths := spent(p, ones)
	return errors.Join(
		check("Au", apply(p.A, u), terms(p.A, errs), terms(p.A, ones), p.B, p.B, nil),
		check("Gu", apply(p.G, u), terms(p.G, errs), terms(p.G, ones), p.GLower, p.GUpper, v),
		check("the budgets", used, allowed, lengths, nil, limits(p), lambda),
	)
}
