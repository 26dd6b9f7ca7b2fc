package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
)

// Generated problems are full of ends such as 1e-16 that stand for zero, and that can make
// them infeasible in the last digit. Beside a row's own terms they are not small, as those
// vanish too. So each row has a resolution: roundedShare of the terms that it has at the
// forced sizes (sizes.go), and at most largestRounded. No certificate may rest on less,
// and a row whose terms vanish may be off by that much if the engines can do no better.
const (
	// roundedShare leaves room for the rounding of a few hundred operations.
	roundedShare = 1e-13
	// largestRounded is the one number here that has units. Nothing else can tell an end of
	// 1e-16 among ones from an end of one among big-M rows, so it errs on the strict side.
	largestRounded = 1e-7
	// ManyRounded is the number of such ends that mark the data as full of rounding errors.
	// Fewer may be meant, so the engines first try to meet them.
	ManyRounded = 4
)

// Leeway is a last resort.
type Leeway int

const (
	// Strict is the check as it stands.
	Strict Leeway = iota
	// Vanishing grants a resolution to the equations whose terms all vanish.
	Vanishing
	// Moved also suits the solution of a problem whose ends were moved to make it feasible.
	// The rows must still hold to the tolerance. But what their violations add to the
	// duality gap counts as rounding, as there may be no point with less.
	Moved
)

// resolution returns what row i may be off by, beyond allowed, as its terms vanish. With no
// leeway, that is only if it meets zero in place of one of many rounded ends.
func (c *Checker) resolution(kind Condition, i int, allowed float64) float64 {
	r := &c.rows[kind]
	if kind == Difference || r.terms[i] > largestRounded {
		return 0
	}
	end := r.nearestEnd(i, 0, cmp.Or(r.multiplier[i], r.residual[i]))
	if c.Leeway < Vanishing && (math.Abs(r.residual[i]+end) > allowed || c.forcedSizes().rounded < ManyRounded) {
		return 0
	}
	return c.forcedSizes().resolution[kind][i]
}

// dualResolution is resolution for entry j of the dual residual, where uⱼ has the given
// size. It is the slope at which moving uⱼ as far as it may well go is lost in the
// rounding of an objective with the given terms. It covers only the entry's own terms: a
// slope from a multiplier may be small only because uⱼ can go much further.
func (c *Checker) dualResolution(j int, size, objective float64) float64 {
	if objective == 0 || c.terms[j] > largestRounded {
		return 0
	}
	far := max(size, c.forcedSizes().u[j], c.unitScales().u[j]*math.Sqrt(objective))
	return min(simd.FiniteOrZero(roundedShare*objective/far), c.terms[j])
}

// resolvedObjective returns the size of the objective's terms for the sake of the leeway, or
// zero if there is none. If all of it is rounding, a riskless asset counts with the others' risk.
func (c *Checker) resolvedObjective(u []float64) float64 {
	if c.Leeway < Vanishing {
		return 0
	}
	var rounding float64
	if c.smooth.isHomogeneous() {
		for j, rounded := range c.unitScales().rounded {
			rounding = max(rounding, rounded*u[j]*u[j])
		}
	}
	if c.objective < rounding {
		return rounding / model.BorrowedShare
	}
	return c.objective
}

// fromRoundedEnds returns the most that ends which are rounding add to the Lagrangian.
func (c *Checker) fromRoundedEnds() (share float64) {
	for k := range c.rows[:Difference] {
		r, resolution := &c.rows[k], c.forcedSizes().resolution[k]
		for i, y := range r.multiplier {
			if math.Abs(r.nearestEnd(i, 0, y)) <= resolution[i] {
				share += math.Abs(y) * resolution[i]
			}
		}
	}
	return share
}

// WithoutRoundedEnds returns m's data with zero for each end of a row that lies within
// the row's resolution of it, and the number of those.
func (c *Checker) WithoutRoundedEnds() (d model.Data, count int) {
	d = c.m.WithOwnEnds()
	c.begin().eachRoundedEnd(&d, func(end *float64) { *end, count = 0, count+1 })
	return d, count
}

// eachRoundedEnd visits those of d, which is the model's data or a copy.
func (c *Checker) eachRoundedEnd(d *model.Data, visit func(end *float64)) {
	for k, ends := range d.Ends() {
		kind := [...]Condition{Equality, Inequality, Inequality, Budget}[k]
		for i, end := range ends {
			if size := math.Abs(end); size > 0 && size <= largestRounded && size <= c.forcedSizes().resolution[kind][i] {
				visit(&ends[i])
			}
		}
	}
}

// Admitting returns m's data with the ends of the rows moved so far that u meets them, and
// meets each inequality with the share room of its terms to spare. It reports whether any moved.
func (c *Checker) Admitting(u []float64, room float64) (model.Data, bool) {
	c.begin()
	d := c.m.WithOwnEnds()
	c.differences(u)
	c.evaluate(u)
	copy(d.B, c.rows[Equality].residual)
	g, budgets := &c.rows[Inequality], &c.rows[Budget]
	for i, value := range g.residual {
		if spare := room * g.terms[i]; d.GLower[i] < d.GUpper[i] {
			d.GLower[i], d.GUpper[i] = min(d.GLower[i], value-spare), max(d.GUpper[i], value+spare)
		} else {
			d.GLower[i], d.GUpper[i] = value, value
		}
	}
	for i, value := range budgets.residual {
		d.Budgets.Limit[i] = max(d.Budgets.Limit[i], value+room*budgets.terms[i])
	}
	return d, !slices.EqualFunc(d.Ends(), c.m.Ends(), slices.Equal)
}
