package prox

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// knot is a point x at which a piecewise linear function changes its slope by
// bend and its value by jump.
type knot struct{ x, bend, jump float64 }

// solveRun solves entries from to to-1 of a weighted chain, given that they all
// have the given sign and that their two neighbours do not. A sign of zero
// stands for a whole chain with no ℓ1 term.
//
// It is dynamic programming. The least cost of the entries up to i has an
// increasing, piecewise linear derivative in x[i]. The next difference clips
// that derivative to ±L2[i], which it reaches at the ends of spans[i]; the best
// x[i] is then the point of that span nearest to x[i+1]. Clipping removes knots
// from the two ends of a deque and adds one at each, so the work is linear.
func (c *Chain) solveRun(dst, y []float64, p *ChainPenalty, from, to int, sign float64) {
	if size := 2 * (to - from); len(c.knots) < size {
		c.knots = make([]knot, max(size, min(2*len(c.knots), 2*len(y))))
	}
	knots, spans := c.knots, c.spans
	head, tail := to-from, to-from // the deque is knots[head:tail]
	least, most := math.Inf(-1), math.Inf(1)
	if sign > 0 {
		least = 0
	} else if sign < 0 {
		most = 0
	}
	// The clipped derivative is left before the first knot, right after the last.
	left := sign * at(p.L2, from-1, 0)
	right := left
	for i := from; i < to; i++ {
		rho, t, tilt := at(p.Rho, i, 1), at(p.L2, i, 0), sign*at(p.L1, i, 0)
		if i == to-1 {
			tilt, t = tilt+sign*t, 0
		}
		lower, upper := at(p.Lower, i, -math.MaxFloat64), at(p.Upper, i, math.MaxFloat64)

		// From the left, follow the line through (x, v) until it reaches -t.
		x, v, slope, limit := y[i], left+tilt+t, rho, lower
		for ; head < tail; head++ {
			k := &knots[head]
			w := v + slope*(k.x-x)
			if (w >= 0 && k.x > lower) || k.x > upper {
				break
			}
			x, v, slope = k.x, w+k.jump, slope+k.bend
			if x > limit {
				limit = x
			}
		}
		first := crossing(x, v, slope, rho, limit, upper)

		// From the right, likewise until it falls to t.
		last := first
		if t > 0 {
			x, v, slope, limit = y[i], right+tilt-t, rho, upper
			for ; head < tail; tail-- {
				k := &knots[tail-1]
				w := v + slope*(k.x-x)
				if w <= 0 && k.x < upper {
					break
				}
				x, v, slope = k.x, w-k.jump, slope-k.bend
				if x < limit {
					limit = x
				}
			}
			last = crossing(x, v, slope, rho, first.x, limit)
		}

		if last.x > first.x {
			head--
			knots[head], knots[tail] = first, knot{last.x, -last.bend, -last.jump}
			tail++
		} else {
			last.x, tail = first.x, head+1
			knots[head] = knot{first.x, 0, 2 * t}
		}
		spans[i] = span{first.x, last.x}
		left, right = -t, t
	}
	x := spans[to-1].low
	for i := to - 1; i >= from; i-- {
		x = simd.Clamp(x, spans[i].low, spans[i].high)
		dst[i] = simd.Clamp(x, least, most) // rounding must not change the sign
	}
}

// crossing returns the point of [low, high] nearest to the root of the line
// through (x, v), with the line's slope and its value there. The slope is at
// least rho, unless cancellation has eaten it.
func crossing(x, v, slope, rho, low, high float64) knot {
	if slope < rho {
		slope = rho
	}
	root := x - v/slope
	if root >= low && root <= high {
		return knot{root, slope, 0}
	}
	root = simd.Clamp(root, low, high)
	return knot{root, slope, v + slope*(root-x)}
}
