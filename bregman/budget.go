package bregman

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
)

// A Budget is the constraint
//
//	Σ Absᵢ|uᵢ| + Σ AbsDₖ|(Du)ₖ| + Σ Linearᵢuᵢ ≤ Limit.
//
// So ‖u‖₁ ≤ t is Budget{Abs: ones, Limit: t}. A nil vector is zero.
type Budget struct {
	// Abs and AbsD hold weights that are not negative, and Linear any numbers.
	Abs, AbsD, Linear []float64
	// Entries lists the entries of u that Abs and Linear go with, and Rows the rows
	// of D that AbsD goes with. Nil means all of them, in order.
	Entries, Rows []int
	// Limit is no limit if it is 1e20 or more.
	Limit float64
}

// budgetMatrices checks the budgets, and gathers them in matrices with a row each.
func budgetMatrices(budgets []Budget, n, differences int) (model.Budgets, error) {
	var abs, absD, linear triplets
	limits := make([]float64, len(budgets))
	for k, b := range budgets {
		name := fmt.Sprintf("Budgets[%d].", k)
		entries, rows := selection{name + "Entries", b.Entries, n, "u has %d"}, selection{name + "Rows", b.Rows, differences, "D has %d rows"}
		if err := cmp.Or(entries.check(), rows.check()); err != nil {
			return model.Budgets{}, err
		}
		if err := cmp.Or(
			entries.fits(name+"Abs", b.Abs, checkWeights), rows.fits(name+"AbsD", b.AbsD, checkWeights),
			entries.fits(name+"Linear", b.Linear, checkVector),
		); err != nil {
			return model.Budgets{}, err
		}
		abs.add(k, b.Entries, b.Abs)
		absD.add(k, b.Rows, b.AbsD)
		linear.add(k, b.Entries, b.Linear)
		limits[k] = b.Limit
	}
	matrices := model.Budgets{
		Abs: abs.matrix(len(budgets), n), AbsD: absD.matrix(len(budgets), differences), Linear: linear.matrix(len(budgets), n),
		Limit: make([]float64, len(budgets)),
	}
	return matrices, setLimits(matrices.Limit, limits)
}

func setLimits(dst, limits []float64) error {
	if k := slices.IndexFunc(limits, func(h float64) bool { return !(h > math.Inf(-1)) }); k >= 0 {
		return badInput("Budgets[%d].Limit is %v", k, limits[k])
	}
	if err := checkLength("the list of limits", limits, len(dst), "there are %d budgets"); err != nil {
		return err
	}
	for k, h := range limits {
		if dst[k] = h; h >= noBound {
			dst[k] = math.Inf(1)
		}
	}
	return nil
}

// A selection is a list of places among n, or nil for all of them.
type selection struct {
	name    string
	places  []int
	n       int
	because string // why there are n
}

func (s selection) check() error {
	if i := slices.IndexFunc(s.places, func(j int) bool { return j < 0 || j >= s.n }); i >= 0 {
		return badInput("%s[%d] is %d but "+s.because, s.name, i, s.places[i], s.n)
	}
	return nil
}

// fits checks a vector that goes with the places, unless it is nil.
func (s selection) fits(name string, v []float64, check func(name string, v []float64, n int, because string) error) error {
	switch {
	case v == nil:
		return nil
	case s.places == nil:
		return check(name, v, s.n, s.because)
	}
	return check(name, v, len(s.places), s.name+" has %d")
}

type triplets struct {
	rows, cols []int
	vals       []float64
}

func (t *triplets) add(row int, places []int, vals []float64) {
	for j, v := range vals {
		if places != nil {
			j = places[j]
		}
		if v != 0 {
			t.rows, t.cols, t.vals = append(t.rows, row), append(t.cols, j), append(t.vals, v)
		}
	}
}

func (t *triplets) matrix(r, c int) *linalg.CSR {
	s, _ := linalg.NewTriplets(r, c, t.rows, t.cols, t.vals) // The places have been checked.
	return s
}
