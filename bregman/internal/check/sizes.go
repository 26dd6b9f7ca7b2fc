package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// spreadRounds is the most rows that may lie between a known size and one that follows
// from it. Each costs four products.
const spreadRounds = 32

// spread fills in the zeros among the sizes of the rows and the unknowns of m, which has
// no negative entry. A row takes the size of its terms, and its unknowns that have no size
// yet share that out. One that is in several rows takes about the least of its shares, and
// no more than its entry of most, unless that is nil. A change of units carries over to
// the sizes exactly. It reports whether they have spread as far as they can.
func spread(m linalg.Operator, rows, unknowns, most []float64) (complete bool) {
	inverse, perRow, fresh := make([]float64, len(rows)), make([]float64, len(rows)), make([]float64, len(unknowns))
	// fit sets fresh to the size at which each unknown alone would fill its rows.
	fit := func() {
		m.ApplyT(fresh, inverse)
		for j, sum := range fresh {
			fresh[j] = simd.FiniteOrZero(indicator(unknowns[j] == 0) / sum)
		}
	}
	for range spreadRounds {
		m.Apply(perRow, unknowns)
		for i, terms := range perRow {
			rows[i] = cmp.Or(rows[i], terms)
			inverse[i] = simd.FiniteOrZero(1 / rows[i])
		}
		if fit(); simd.MaxAbs(fresh) == 0 {
			return true
		}
		m.Apply(perRow, fresh)
		for i, terms := range perRow {
			inverse[i] *= max(1, terms*inverse[i])
		}
		fit()
		for j := range most {
			fresh[j] = min(fresh[j], most[j])
		}
		cblas.Axpy(1, fresh, unknowns)
	}
	return false
}

// allRows returns the magnitudes of the rows of every kind, one above the other.
func (c *Checker) allRows() linalg.Operator {
	budgets := absBudgets{c, make([]float64, c.m.N), make([]float64, len(c.m.L2))}
	return model.Stack(model.Stack(c.rows[Equality].magnitude(), c.rows[Inequality].magnitude()), model.Stack(budgets, c.rows[Difference].magnitude()))
}

// perRow returns a vector with an entry for each of allRows, and its part for each kind.
func (c *Checker) perRow() (all []float64, parts [4][]float64) {
	all = make([]float64, c.m.Constraints()+len(c.m.L2))
	rest := all
	for k := range c.rows {
		n, _ := c.rows[k].op.Dims()
		parts[k], rest = rest[:n], rest[n:]
	}
	return all, parts
}

// absBudgets is |Linear| + Abs + AbsD·|D|. It has storage of its own, as sizes may be called
// for in the midst of a check.
type absBudgets struct {
	c                   *Checker
	perEntry, perRowOfD []float64
}

func (a absBudgets) Dims() (r, c int) { return a.c.m.Budgets.Linear.Dims() }

func (a absBudgets) Apply(dst, x []float64) {
	if len(dst) > 0 {
		a.c.rows[Budget].magnitude().Apply(dst, x)
		a.c.rows[Difference].magnitude().Apply(a.perRowOfD, x)
		a.c.addNorms(dst, x, a.perRowOfD)
	}
}

func (a absBudgets) ApplyT(dst, x []float64) {
	if a.c.rows[Budget].magnitude().ApplyT(dst, x); len(x) > 0 {
		a.c.m.Budgets.Abs.ApplyT(a.perEntry, x)
		cblas.Axpy(1, a.perEntry, dst)
		a.c.m.Budgets.AbsD.ApplyT(a.perRowOfD, x)
		a.c.rows[Difference].magnitude().ApplyT(a.perEntry, a.perRowOfD)
		cblas.Axpy(1, a.perEntry, dst)
	}
}

type transposed struct{ linalg.Operator }

func (t transposed) Apply(dst, x []float64)  { t.Operator.ApplyT(dst, x) }
func (t transposed) ApplyT(dst, x []float64) { t.Operator.Apply(dst, x) }

func (t transposed) Dims() (r, c int) {
	c, r = t.Operator.Dims()
	return r, c
}

// forced holds the sizes that the constraints force on the unknowns. They spread from the
// ends and bounds that exclude zero, and are zero where none of those reaches.
type forced struct {
	u []float64
	// resolution holds, for each constraint, the size below which its terms are rounding.
	resolution [4][]float64
	rounded    int          // the ends that lie within it of zero
	ends       [6][]float64 // that the sizes are for
	current    bool         // they were compared with the model's during this check
}

// forcedSizes returns them for the ends and bounds as they now stand.
func (c *Checker) forcedSizes() *forced {
	m, f := c.m, &c.forced
	if f.current {
		return f
	}
	ends := append(m.Ends(), m.Lower, m.Upper)
	if f.current = true; f.u != nil && slices.EqualFunc(ends, f.ends[:], slices.Equal) {
		return f
	}
	for k, v := range ends {
		f.ends[k] = append(f.ends[k][:0], v...)
	}
	all, parts := c.perRow()
	f.u, f.resolution = make([]float64, m.N), parts
	magnitudes, most := c.allRows(), make([]float64, m.N)
	var beyond float64 // the size of the rows that lie too far from any end
	// Ends that may be rounding speak only for what the others do not reach.
	for _, least := range [...]float64{largestRounded, 0} {
		seed := func(size *float64, lower, upper float64) {
			if end := math.Abs(simd.Clamp(0, lower, upper)); *size == 0 && end > least {
				*size = end
			}
		}
		for j := range f.u {
			lower, upper := m.Bounds(j)
			most[j] = cmp.Or(max(-lower, upper), math.Inf(1)) // An entry that is fixed at zero passes sizes on.
			seed(&f.u[j], lower, upper)
		}
		for k := range c.rows[:Difference] {
			for i := range parts[k] {
				lower, upper := c.rows[k].ends(i)
				seed(&parts[k][i], lower, upper)
			}
		}
		if !spread(magnitudes, all, f.u, most) {
			beyond = simd.MaxAbs(all)
			break
		}
	}
	magnitudes.Apply(all, f.u)
	for i, terms := range all {
		all[i] = min(roundedShare*cmp.Or(terms, beyond), largestRounded)
	}
	f.rounded = 0
	c.eachRoundedEnd(&m.Data, func(*float64) { f.rounded++ })
	if c.canceled() { // Estimates of a matrix-free operator were cut short.
		f.ends[0] = append(f.ends[0], math.NaN())
	}
	return f
}
