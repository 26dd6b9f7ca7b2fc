package prox

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// In this file the string is the running sum of the solution, and gap is how
// far the running sum of y lies above it: 0 at the two ends of the chain, tau
// where the string rests on the floor of the tube (the solution steps down),
// and -tau where it touches the ceiling (the solution steps up).

const (
	// shortRun is the most entries that are read one by one in search of a run's end.
	shortRun = 128
	// smoothRun is a number of monotone steps that noise seldom takes in a row.
	smoothRun = 12
	// What it costs, in proportion, to read an entry in a block and alone, to solve it
	// by a hull, to look ahead by one in a hull, and to start a hull.
	blockCost, readCost, hullCost, sightCost, startCost = 1, 4, 14, 4, 400
)

// cursor is the end of the solved prefix of a chain.
type cursor struct {
	done int     // its length
	gap  float64 // after its last entry
	read int     // the entry that ended its last run
	// excess is what reading ahead has lately cost beyond what a hull would have.
	excess int
}

// charge accounts for a run of some length that was found by reading so far ahead, and
// reports whether a hull is now the cheaper way to go on. The work of scanning is
// therefore O(solved + look-ahead).
func (c *cursor) charge(length, ahead, cost int) bool {
	c.excess = max(0, c.excess+cost-hullCost*length)
	return c.excess > sightCost*ahead+startCost
}

// scan extends the solved prefix, one constant run at a time, to the end of the
// chain or until a hull is the cheaper way.
//
// For each run it narrows the range [low, high] of slopes that keep a straight
// string inside the tube. Once the range is empty, the string bends where the
// tube last narrowed it from the other side.
func scan(dst, y []float64, c *cursor, tau float64) {
	c.excess = 0
	for long := false; c.done < len(y); {
		if !long && (shortRuns(dst, y, c, tau) || c.done == len(y)) {
			return
		}
		start := c.done
		if longRun(dst, y, c, tau) {
			return
		}
		long = c.read-start > shortRun
	}
}

// shortRuns is scan up to the first run that needs more than shortRun entries. It
// reports whether a hull is due. It makes no call, so that its loops stay in registers.
func shortRuns(dst, y []float64, c *cursor, tau float64) (hull bool) {
	done, gap, last := c.done, c.gap, len(y)-1
	dst = dst[:len(y)]
	gaps := [2]float64{tau, -tau} // after a step down, and up
	for done < last {
		origin, sum, count := y[done], gap, 1.0
		if step := y[done+1] - origin; math.Abs(step-gap) > 3*tau { // a run of one
			gap = gaps[math.Float64bits(-step)>>63]
			settle(dst, done, done+1, origin+(sum-gap), tie(origin, tau))
			done++
			continue
		}
		// The lower slope is kept negated because min is cheaper than max.
		negLow, high := tau-gap, tau+gap
		i := done + 1
		endLow, endHigh := i, i
		var ceiling float64
		for stop := min(done+shortRun, last); ; i++ {
			sum += y[i] - origin
			count++
			if i >= stop {
				if i < last {
					c.done, c.gap = done, gap
					return false
				}
				if ceiling = sum / count; ceiling < -negLow || ceiling > high {
					break
				}
				settle(dst, done, len(y), origin+ceiling, tie(origin, tau/count))
				c.done = len(y)
				return false
			}
			inverse := 1 / count
			ceiling = (tau + sum) * inverse
			negFloor := (tau - sum) * inverse
			lowest, highest := min(negLow, negFloor), min(high, ceiling)
			if lowest+highest < 0 {
				break
			}
			endLow = choose(negFloor <= negLow, i+1, endLow)
			endHigh = choose(ceiling <= high, i+1, endHigh)
			negLow, high = lowest, highest
		}
		up := choose(negLow+ceiling < 0, 0, 1) & 1
		end := [2]int{endLow, endHigh}[up]
		settle(dst, done, end, origin+[2]float64{-negLow, high}[up], tie(origin, tau/count))
		due := c.charge(end-done, i-end, readCost*(i-done))
		due = due || i-done > smoothRun && end == done+1 && isSmooth(y, done)
		if done, gap = end, gaps[up]; due {
			c.done, c.gap, c.read = done, gap, i
			return true
		}
	}
	settle(dst, last, len(y), y[last]+gap, tie(y[last], tau))
	c.done = len(y)
	return false
}

// isSmooth reports whether y is strictly monotone for a while from entry i on. A hull
// is then cheap, and is needed for long.
func isSmooth(y []float64, i int) bool {
	if i+smoothRun >= len(y) {
		return false
	}
	first := y[i+1] - y[i]
	for k := i + 1; k < i+smoothRun; k++ {
		if !((y[k+1]-y[k])*first > 0) {
			return false
		}
	}
	return true
}

// side is one end of the range of slopes, negated for the floor, and the part of
// the run in which a wall last narrowed it.
type side struct {
	slope    float64
	from, to int
	sum      float64 // before from
}

// longRun is scan for one run, read by blocks for as long as they leave the range
// open. It reports whether a hull is due.
func longRun(dst, y []float64, c *cursor, tau float64) (hull bool) {
	const block = simd.SlopeBlock
	start, last, origin := c.done, len(y)-1, y[c.done]
	floor, ceiling := side{slope: math.Inf(1)}, side{slope: math.Inf(1)}
	i, sum, width := start, c.gap, block
	var negLow, high float64
	for i < last {
		var next float64
		count := float64(i - start)
		if i+block > last {
			width = 1
		}
		if width == block {
			next, negLow, high = simd.Slopes((*[block]float64)(y[i:]), origin, sum, count, tau)
		} else {
			next = sum + (y[i] - origin)
			inverse := 1 / (count + 1)
			negLow, high = (tau-next)*inverse, (tau+next)*inverse
		}
		if min(floor.slope, negLow)+min(ceiling.slope, high) < 0 {
			if width == 1 {
				break
			}
			width = 1
			continue
		}
		if !(negLow > floor.slope) {
			floor = side{negLow, i, i + width, sum}
		}
		if !(high > ceiling.slope) {
			ceiling = side{high, i, i + width, sum}
		}
		i, sum = i+width, next
	}
	pull := tau / float64(i+1-start)
	if i == last {
		if high = (sum + (y[i] - origin)) / float64(i+1-start); !(high < -floor.slope || high > ceiling.slope) {
			settle(dst, start, len(y), origin+high, tie(origin, pull))
			c.done = len(y)
			return false
		}
	}
	bend, wall := ceiling, 1.0
	if high < -floor.slope {
		bend, wall = floor, -1
	}
	end, slope := bend.locate(y, start, wall, tau)
	settle(dst, start, end, origin+slope, tie(origin, pull))
	c.done, c.gap, c.read = end, -wall*tau, i
	return c.charge(end-start, i-end, readCost*2*block+blockCost*(i-start)) || i-end > smoothRun && isSmooth(y, end)
}

// locate returns the end and the slope of the run from start that bends at this
// side. wall is 1 for the ceiling and -1 for the floor.
func (s side) locate(y []float64, start int, wall, tau float64) (end int, slope float64) {
	least, count := math.Inf(1), float64(s.from-start)
	for k := s.from; k < s.to; k++ {
		s.sum += y[k] - y[start]
		count++
		slope = (tau + wall*s.sum) / count
		end, least = choose(!(slope > least), k+1, end), min(least, slope)
	}
	return end, wall * least
}

// choose returns a if first holds, else b. On noise such choices are coin
// tosses, so it uses a mask where the compiler would use a branch.
func choose(first bool, a, b int) int {
	var mask int
	if first {
		mask = 1
	}
	return b ^ ((a ^ b) & -mask)
}

// settle fills dst[from:to] with v, or continues the run before it if the two differ
// only by rounding. Round data often make the string graze the tube without bending,
// and that is a tie.
func settle(dst []float64, from, to int, v, rounding float64) {
	if from > 0 && math.Abs(v-dst[from-1]) <= rounding {
		v = dst[from-1]
	}
	for ; from < to; from++ {
		dst[from] = v
	}
}

// tie returns the largest step that may be all rounding, to a level that is a mean
// of entries like origin, plus a term of size pull.
func tie(origin, pull float64) float64 { return roundoff * (math.Abs(origin) + 4*pull) }
