package check

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// multiplierRoom is the factor by which a multiplier may exceed its expected size, with
// every product as large as may count as zero, before a ray ceases to be a proof.
const multiplierRoom = 100

// Ray returns the direction of endless descent that d gives, scaled to a largest
// entry of one, or nil. Along it, from any feasible point, the objective falls
// without limit or, when it separates samples whose loss fades, towards a limit
// that it never reaches. Either way there is no minimiser. Nothing proves that of
// a loss.Func.
func (c *Checker) Ray(d []float64) []float64 {
	c.begin()
	if c.smooth.quadratic == nil && c.smooth.samples == nil {
		return nil
	}
	c.ray = append(c.ray[:0], d...)
	d = c.ray
	zeroWhere(d, c.m.Ridge())
	for j, v := range d {
		if lower, upper := c.m.Bounds(j); v < 0 && !math.IsInf(lower, 0) || v > 0 && !math.IsInf(upper, 0) {
			d[j] = 0
		}
	}
	for range trimRounds {
		c.differences(d)
		if blocked := c.blocked(d); blocked != nil { // If those rows' terms are noise, so are their entries.
			zeroWhere(d, blocked)
			continue
		}
		if !c.descends(d, 0) || !c.descends(d, c.hiddenSlope(d)) { // The first is cheap.
			return nil
		}
		return normalised(slices.Clone(d))
	}
	return nil
}

// descends reports whether the objective falls along d, if f grows no faster than a line there,
// even with so much added to its slope.
func (c *Checker) descends(d []float64, hidden float64) bool {
	m := c.m
	var slope sum
	for j, v := range d {
		slope.add(m.Linear[j] * v)
		slope.add(m.L1[j] * math.Abs(v))
	}
	if !(slope.sum <= certificateTol*slope.terms) {
		return false
	}
	for k, terms := range c.rowErrors(Difference, abs(c.vector(0), d)) {
		if size := math.Abs(c.du[k]); size > certificateTol*terms {
			slope.add(m.L2[k] * size)
		}
	}
	falls := func(s sum) bool { return s.sum+hidden < -certificateMargin*s.terms }
	f := c.smooth.samples
	if f == nil || f.Quadratic || slope.sum > 0 {
		return falls(slope)
	}
	rates, terms := c.predict(d)
	var rises, fades bool
	for i, rate := range rates {
		if tail, size := f.Tail(i, rate), math.Abs(rate); tail.Slope > 0 && size > certificateTol*terms[i] {
			slope.add(tail.Slope * size)
			rises = true
		} else if tail.Falls && size > certificateMargin*terms[i] {
			fades = true
		}
	}
	// Terms that cancel to zero could hide the cost of the entries that make the loss fade.
	return falls(slope) || fades && !rises && slope.sum <= -certificateTol*slope.terms
}

// hiddenSlope bounds what the products that count as zero could add to the slope along d.
// Each would be paid for at its row's multiplier. The sizes of those spread from the costs
// of the entries that d moves, as the sizes of unknowns do from the ends of rows.
func (c *Checker) hiddenSlope(d []float64) float64 {
	m, costs := c.m, make([]float64, len(d))
	for j, v := range d {
		if costs[j] = math.Abs(m.Linear[j]) + m.L1[j]; v == 0 {
			costs[j] = math.Inf(1)
		}
	}
	multipliers, parts := c.perRow()
	copy(parts[Difference], m.L2)
	slopes := make([]float64, m.N) // of a quadratic, the point itself
	if f := c.smooth.samples; f != nil {
		slopes = f.Origin().Slope
	}
	magnitudes, multipliers := transposed{model.Stack(c.allRows(), c.smooth.magnitude())}, append(multipliers, slopes...)
	spread(magnitudes, costs, multipliers, nil)
	magnitudes.Apply(costs, multipliers)
	return multiplierRoom * certificateTol * cblas.Dot(costs, abs(c.vector(0), d))
}

// predict returns Xd or Qd, and the size of the terms of each entry.
func (c *Checker) predict(d []float64) (image, terms []float64) {
	s := &c.smooth
	n, _ := s.magnitude().Dims()
	image, terms = s.vector(0, n), s.vector(1, n)
	if s.quadratic != nil {
		orElse(c.m.Caller.Matrix, s.quadratic.Q).Apply(image, d)
	} else {
		orElse(c.m.Caller.Matrix, s.samples.Design()).Apply(image, d)
	}
	s.magnitude().Apply(terms, abs(c.vector(0), d))
	return image, terms
}

// blocked marks the entries of the constraints that d would break in the end, and of
// the rows in which f grows faster than any line along it. It returns nil if there are none.
func (c *Checker) blocked(d []float64) (marks []float64) {
	mark := func(magnitude func(dst, x []float64), broken []float64) {
		if simd.MaxAbs(broken) == 0 {
			return
		}
		if marks == nil {
			marks = c.vector(1)
			clear(marks)
		}
		magnitude(c.vector(2), broken)
		cblas.Axpy(1, c.vector(2), marks)
	}
	c.evaluate(d)
	for k := range c.rows[:Difference] {
		r := &c.rows[k]
		if len(r.residual) == 0 {
			continue
		}
		terms := c.rowErrors(Condition(k), abs(c.vector(0), d))
		for i, rate := range r.residual {
			endless := math.IsInf(r.nearestEnd(i, 0, rate), 0)
			r.residual[i] = indicator(!endless && !(math.Abs(rate) <= certificateTol*terms[i]))
		}
		mark(r.magnitude().ApplyT, r.residual)
		if Condition(k) == Budget {
			mark(c.m.Budgets.Abs.ApplyT, r.residual)
		}
	}
	image, terms := c.predict(d)
	for i, v := range image {
		steep := c.smooth.samples == nil || math.IsInf(c.smooth.samples.Tail(i, v).Slope, 1)
		image[i] = indicator(steep && !(math.Abs(v) <= certificateTol*terms[i]))
	}
	mark(c.smooth.magnitude().ApplyT, image)
	return marks
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
