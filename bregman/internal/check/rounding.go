package check

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
)

const (
	// maxNoise is the relative error granted to a long sum whose terms cancel, such
	// as the gradient of least squares at its minimiser.
	maxNoise = 1e-13
	// smallShare is the part of Tol that multipliers are granted where they cancel
	// each other. With all of it, large ones would drown the objective's own terms.
	smallShare = 1e-3
	// endShare is the most of its end that a row may miss, however large its terms.
	endShare = 1e-3
	// roundedTie is the relative size of a difference that is all rounding, as a
	// second difference of a straight line is. It adds nothing to the gap.
	roundedTie = 0x1p-49
	// maxUncertainty limits all that rounding may excuse in the objective, as a share of its
	// size. Beyond it a point cannot be certified in double precision. Without it,
	// iterates that run off to infinity would earn an allowance large enough to pass.
	maxUncertainty = 1e-6
)

// noise is the relative error granted to the entries of u and the terms of ∇f.
func (c *Checker) noise() float64 { return min(maxNoise, c.m.Tol) }

// multiplierNoise is the relative error granted to a multiplier.
func (c *Checker) multiplierNoise() float64 { return max(c.noise(), smallShare*c.m.Tol) }

// uncertainty is the share of the objective that rounding may excuse.
func (c *Checker) uncertainty() float64 { return max(maxUncertainty, c.m.Tol) }

// errorsIn sets dst to the errors granted to the entries of x: a share of each,
// and the whole of it up to its floor, if there are floors.
func (c *Checker) errorsIn(dst, x []float64, share float64, floors []float64) []float64 {
	for i, v := range x {
		dst[i] = share * math.Abs(v)
	}
	if c.objective < leastNormal { // Its entries may underflow too.
		floats.AddConst(leastNormal, dst)
	}
	for i, floor := range floors {
		dst[i] += min(math.Abs(x[i]), floor)
	}
	return dst
}

// withRounding judges the residuals that measure left once more. Each may now also
// be as large as errors in the last digits of u and the multipliers would make it,
// which the magnitudes of the matrices tell. It returns r as it is once the solve is canceled.
func (c *Checker) withRounding(p *model.Point, r Report, floor *floor) Report {
	m, report := c.m, r
	report.Excess = 0
	errors := c.errorsIn(c.vector(1), p.U, c.noise(), floor.u)
	gap := c.judgeRows(&report, errors)

	inGradient := c.vector(2)
	smoothGap := c.smooth.rounding(inGradient, p.U, errors, c.terms, c.noise())
	if c.canceled() {
		return r
	}
	inMultipliers := c.multiplierRounding(floor)
	objective := c.resolvedObjective(p.U)
	var resolved float64 // what the leeway excuses, in the objective
	var excused float64  // what the multipliers' errors alone excuse, in the objective
	for j, residual := range c.dual {
		own, size := m.Tol*c.terms[j]+inGradient[j], math.Abs(p.U[j])
		if math.Abs(residual) > own+inMultipliers[j] {
			resolution := c.dualResolution(j, size, objective)
			own, resolved = own+resolution, resolved+min(resolution, math.Abs(residual))*size
		}
		report.judge(Stationarity, j, residual, own+inMultipliers[j])
		excused += c.inObjective(j, max(math.Abs(residual)-own, 0), size)
		// The residual is no surer than the multipliers' last digits, which count where they outgrow its own terms.
		excused += size * max(inMultipliers[j]*epsilon/c.multiplierNoise()-own, 0)
		gap += size * inMultipliers[j]
	}
	if f, _ := m.Separable(); c.provenGap { // Its squares of residuals do not vanish with u.
		for j, residual := range c.dual {
			if r := min(math.Abs(residual), c.noise()*c.terms[j]); r > 0 {
				gap += r * r / (2 * f.Curvature(j))
			}
		}
	}

	size := c.objectiveSize(p.U, r)
	excusable := c.uncertainty() * (size + floor.objective)
	switch {
	case size+floor.objective+c.objective == 0: // No term of the objective is there to be drowned.
		excusable = math.MaxFloat64
	case c.smooth.isHomogeneous(): // f may well vanish, and no slope is there to be drowned.
		excusable += smoothGap
	}
	if c.Leeway == Moved { // Multipliers are large where there is no room, so their errors excuse nothing.
		gap = c.violationsInGap() + c.noise()*weightedNorm(c.terms, p.U)
	}
	if !c.provenGap {
		report.judge(Gap, 0, excused, m.Tol*c.objective+excusable)
	}
	report.judge(Gap, 0, r.Gap, m.Tol*c.objective+min(gap+smoothGap, excusable)+c.roundedTies(p.U, floor)+resolved)
	if c.slack > 0 && m.Budgets.AbsD.NNZ() > 0 { // What a budget adds to a tie's weight excuses only the last digits.
		own := 2 * cblas.Dot(m.L2, c.rowErrors(Difference, errors))
		report.judge(Gap, 0, c.slack, m.Tol*(c.objective+floor.objective)+smoothGap+own+c.roundedTies(p.U, &noFloor))
	}
	c.judgeObjective(&report, p.U, size)
	return report
}

// inObjective returns what a dual residual in entry j, which is at u, can cost. An entry at
// zero counts at its forced size. Where the objective has no terms at all there is nothing
// to measure that by, and none is excused.
func (c *Checker) inObjective(j int, residual, u float64) float64 {
	if c.objective == 0 && residual > c.uncertainty()*c.terms[j] && c.m.Linear[j] != 0 {
		return math.Inf(1)
	}
	if u == 0 && residual > c.uncertainty()*c.terms[j] && c.objective > 0 {
		u = c.forcedSizes().u[j]
	}
	return residual * math.Abs(u)
}

// multiplierRounding returns the most that the errors granted to the multipliers
// can change each entry of the dual residual.
func (c *Checker) multiplierRounding(floor *floor) []float64 {
	total, part := c.vector(3), c.vector(0)
	clear(total)
	for k := range c.rows {
		r := &c.rows[k]
		if len(r.multiplier) == 0 {
			continue
		}
		errors := c.errorsIn(r.vector(), r.multiplier, c.multiplierNoise(), floor.multipliers[k])
		r.magnitude().ApplyT(part, errors)
		cblas.Axpy(1, part, total)
		if Condition(k) == Budget {
			c.m.Budgets.Abs.ApplyT(part, errors)
			cblas.Axpy(1, part, total)
		}
	}
	return total
}

// roundedTies returns the part of the gap that is due to ties which hold to rounding.
func (c *Checker) roundedTies(u []float64, floor *floor) (gap float64) {
	ties := c.rows[Difference].residual
	if len(ties) == 0 {
		return 0
	}
	for k, rounding := range c.rowErrors(Difference, c.errorsIn(c.vector(0), u, roundedTie, floor.u)) {
		gap += 2 * c.l2[k] * min(ties[k], rounding)
	}
	return gap
}
