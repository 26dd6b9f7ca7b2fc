package check

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// rows are the rows of one matrix, at the point that is being checked.
type rows struct {
	// op is the caller's matrix, and stored the engines' form of it. Of the budgets, both are their linear part.
	op, stored   linalg.Operator
	lower, upper []float64 // nil if none has such an end
	multiplier   []float64
	// residual is the distance to the end that the multiplier names, or beyond
	// either end if it is zero. Its terms include that end. Both are empty for D when
	// every difference is zero or has the multiplier that goes with its sign.
	residual, terms []float64

	c     *Checker
	abs   linalg.Operator
	spare []float64
}

func newRows(c *Checker) [4]rows {
	m := c.m
	return [4]rows{
		Equality:   {c: c, op: orElse(m.Caller.A, m.A), stored: m.A, lower: m.B, upper: m.B},
		Inequality: {c: c, op: orElse(m.Caller.G, m.G), stored: m.G, lower: m.GLower, upper: m.GUpper},
		Budget:     {c: c, op: m.Budgets.Linear, stored: m.Budgets.Linear, upper: m.Budgets.Limit},
		Difference: {c: c, op: orElse(m.Caller.D, m.D), stored: m.D},
	}
}

func (r *rows) magnitude() linalg.Operator {
	if r.abs == nil {
		r.abs = r.c.magnitudeOf(r.stored)
	}
	return r.abs
}

// vector returns a spare vector with an entry per row.
func (r *rows) vector() []float64 {
	n, _ := r.op.Dims()
	r.spare = scratch.Resize(r.spare, n)
	return r.spare
}

// ends returns those of constraint i.
func (r *rows) ends(i int) (lower, upper float64) {
	if r.lower == nil {
		return math.Inf(-1), r.upper[i]
	}
	return r.lower[i], r.upper[i]
}

// nearestEnd returns the end that constraint i must meet if it has the given value
// and multiplier, or that value if there is none.
func (r *rows) nearestEnd(i int, value, multiplier float64) float64 {
	lower, upper := r.ends(i)
	switch {
	case multiplier > 0:
		return upper
	case multiplier < 0:
		return lower
	}
	return simd.Clamp(value, lower, upper)
}

// violationsInGap returns the part of the duality gap that is due to constraints which are
// beyond an end, and not merely short of the one that their multiplier names.
func (c *Checker) violationsInGap() (gap float64) {
	for k := range c.rows[:Difference] {
		r := &c.rows[k]
		var violated, all float64
		for i, residual := range r.residual {
			term := r.multiplier[i] * residual
			if lower, upper := r.ends(i); lower == upper || term > 0 {
				violated += term
			}
			all += term
		}
		gap += min(math.Abs(violated), math.Abs(all))
	}
	return gap
}

// adopt takes p's multipliers, and zeroes those of ends that do not exist.
func (c *Checker) adopt(p *model.Point) {
	for k, multiplier := range multipliersOf(p) {
		c.rows[k].multiplier = multiplier
	}
	for k := Inequality; k <= Budget; k++ {
		for i, v := range c.rows[k].multiplier {
			if math.IsInf(c.rows[k].nearestEnd(i, 0, v), 0) {
				c.rows[k].multiplier[i] = 0
			}
		}
	}
}

// weigh sets the weights of the penalties, and moves z within them.
func (c *Checker) weigh(p *model.Point) {
	m := c.m
	if len(p.Lambda) == 0 {
		c.l1, c.l2 = m.L1, m.L2
	} else {
		c.l1, c.l2 = scratch.Resize(c.l1, m.N), scratch.Resize(c.l2, len(m.L2))
		m.Weigh(c.l1, c.l2, p.Lambda)
	}
	for k, w := range c.l2 {
		if math.Abs(p.Z[k]) > w {
			p.Z[k] = math.Copysign(w, p.Z[k])
		}
	}
}

// differences sets c.du to Du.
func (c *Checker) differences(u []float64) { c.rows[Difference].op.Apply(c.du, u) }

// evaluate sets the residual of each constraint to its value at u, and its terms
// to theirs. It reads Du in c.du.
func (c *Checker) evaluate(u []float64) {
	size := abs(c.vector(0), u)
	for k := range c.rows[:Difference] {
		if r := &c.rows[k]; len(r.upper) > 0 {
			r.residual, r.terms = scratch.Resize(r.residual, len(r.upper)), scratch.Resize(r.terms, len(r.upper))
			r.op.Apply(r.residual, u)
			r.magnitude().Apply(r.terms, size)
		}
	}
	if r := &c.rows[Budget]; len(r.upper) > 0 {
		differences := abs(c.rows[Difference].vector(), c.du)
		c.addNorms(r.residual, size, differences)
		c.addNorms(r.terms, size, differences)
	}
}

// addNorms adds Abs·entries + AbsD·differences to dst.
func (c *Checker) addNorms(dst, entries, differences []float64) {
	for b := range dst {
		dst[b] += rowDot(c.m.Budgets.Abs, b, entries) + rowDot(c.m.Budgets.AbsD, b, differences)
	}
}

func rowDot(s *linalg.CSR, i int, x []float64) (dot float64) {
	cols, vals := s.Row(i)
	for k, j := range cols {
		dot += vals[k] * x[j]
	}
	return dot
}

// feasibility sets the residuals of the constraints. It returns the largest
// violation, and the constraints' part of the duality gap.
func (c *Checker) feasibility(p *model.Point) (violation, gap float64) {
	if c.m.Constraints() == 0 {
		return 0, 0
	}
	c.evaluate(p.U)
	for k := range c.rows[:Difference] {
		r := &c.rows[k]
		for i, value := range r.residual {
			violation = max(violation, math.Abs(value-r.nearestEnd(i, value, 0)))
			end := r.nearestEnd(i, value, r.multiplier[i])
			r.residual[i] = value - end
			r.terms[i] += math.Abs(end)
		}
		gap += math.Abs(cblas.Dot(r.multiplier, r.residual))
	}
	return violation, gap
}

// ties sets the residuals of the rows of D: a difference whose multiplier is not
// its signed weight must be zero. It returns the second penalty, and by how much
// the Lagrangian's exceeds zᵀDu.
func (c *Checker) ties(p *model.Point) (penalty, slack float64) {
	m, r := c.m, &c.rows[Difference]
	r.residual = r.residual[:0]
	for k, d := range c.du {
		size := math.Abs(d)
		short := c.l2[k]*size - p.Z[k]*d
		penalty += m.L2[k] * size
		slack += short
		if short > m.Tol*c.l2[k]*size {
			if len(r.residual) == 0 {
				r.residual = scratch.Zeroed(r.residual, len(c.du))
			}
			r.residual[k] = size
		}
	}
	if r.terms = scratch.Resize(r.terms, len(r.residual)); len(r.terms) > 0 {
		r.magnitude().Apply(r.terms, abs(c.vector(0), p.U))
	}
	return penalty, math.Abs(slack)
}

// judgeRows holds each row's residual against Tol times its terms, plus what
// errors of the given sizes in u would cause. It returns what those would add to
// the duality gap.
func (c *Checker) judgeRows(report *Report, errors []float64) (gap float64) {
	for k := range c.rows {
		r, kind := &c.rows[k], Condition(k)
		var caused []float64
		if errors != nil && len(r.residual) > 0 {
			caused = c.rowErrors(kind, errors)
		}
		for i, residual := range r.residual {
			allowed := c.m.Tol * r.terms[i]
			if kind != Difference && residual != 0 {
				allowed = min(allowed, c.endAllowance(r, i))
			}
			if caused != nil {
				if math.Abs(residual) > allowed+caused[i] {
					caused[i] += c.resolution(kind, i, allowed+caused[i])
				}
				allowed += caused[i]
				gap += math.Abs(r.multiplier[i]) * caused[i]
			}
			report.judge(kind, i, residual, allowed)
		}
	}
	return gap
}

// endAllowance keeps large terms from excusing a row that plainly misses its end, as
// t₂ - t₁ ≥ 1 does between equal timestamps. It is +Inf for an end that they drown.
func (c *Checker) endAllowance(r *rows, i int) float64 {
	side := cmp.Or(r.multiplier[i], r.residual[i])
	if end, rounding := math.Abs(r.nearestEnd(i, 0, side)), c.noise()*r.terms[i]; end > rounding {
		return max(endShare, c.m.Tol)*end + rounding
	}
	return math.Inf(1)
}

// rowErrors returns the most that each row of one kind can change when the entries of
// u change by at most x.
func (c *Checker) rowErrors(kind Condition, x []float64) []float64 {
	r := &c.rows[kind]
	r.magnitude().Apply(r.vector(), x)
	if kind == Budget {
		c.addNorms(r.spare, x, c.rowErrors(Difference, x))
	}
	return r.spare
}

// Feasible reports whether u meets the constraints as an optimal point must,
// after it has moved u within the bounds.
func (c *Checker) Feasible(u []float64) bool {
	c.begin()
	p := c.m.NewPoint()
	p.U = u
	c.m.Clip(u)
	c.adopt(p)
	c.differences(u)
	c.feasibility(p)
	c.rows[Difference].residual = c.rows[Difference].residual[:0]
	var report Report
	c.judgeRows(&report, c.errorsIn(c.vector(1), u, c.noise(), nil))
	return report.Optimal() && simd.Finite(u)
}

// multipliersOf returns those of p, by their Condition.
func multipliersOf(p *model.Point) [4][]float64 {
	return [...][]float64{Equality: p.Y, Inequality: p.V, Budget: p.Lambda, Difference: p.Z}
}
