package prox

import (
	"math"
	"math/bits"
)

const (
	// drift bounds the sums of a hull, in units of tau, and so their rounding errors.
	drift = 256
	// batch is the number of entries that are added to a hull at a time.
	batch = 128
	// Each pass of pooling halves the stretches of noise, and doubles their length.
	// It pays while the look-ahead is worth leastPooled of them.
	mostPasses, leastPooled = 4, 8
	// mostRereads bounds the entries that hulls may read, for each one of the chain
	// so far, before pooling is suspended. Without pooling the work is linear.
	mostRereads = 8
)

// stretch is a straight piece of a hull.
type stretch struct{ length, rise float64 }

// point is a corner of a path.
type point struct{ x, y float64 }

// hull is the convex hull of the tube's ceiling, whose stretches are the isotonic
// regression of y. With a negative sign it is the floor's, upside down.
type hull struct {
	// pieces[final:head] belong to the string, and pieces[head:tail], whose sum is
	// open, may still merge.
	pieces            []stretch
	final, head, tail int
	open              stretch
	// An entry v rises by sign·(v - origin).
	sign, origin, tau float64
}

// follow extends the solved prefix of the chain while the solution goes on
// stepping the same way, and returns its new length. scan has just made such a
// step, which left the given gap, on reading entry read.
//
// After a step up the string follows the hull of the ceiling, whose first stretch
// is final once the floor rises above its line. The string can turn down only after
// a new entry has merged the whole hull into one stretch, so the floor needs no
// hull: scan takes over at that point. No later step up can come before that
// entry, which is why each entry is read only a few times.
//
// On noise, merging is a run of mispredicted branches, so most of it is done
// beforehand by pooling, which has none. That hides some points of the floor, and a
// stretch must then be checked against them before it is settled.
func (c *Chain) follow(dst, y []float64, done, read int, gap float64) int {
	tau, sign := math.Abs(gap), math.Copysign(1, -gap)
	if final := endOfSlope(y, done, sign, tau); final > done {
		// A step that is all rounding continues the run before it.
		for ; done < final && sign*(y[done]-dst[done-1]) <= tie(y[done], tau); done++ {
			dst[done] = dst[done-1]
		}
		copy(dst[done:final], y[done:])
		return final
	}
	h := hull{pieces: c.stretches, sign: sign, origin: dst[done-1], tau: tau}
	passes := 0
	if c.reads <= mostRereads*read && !isSmooth(y, done) {
		passes = min(mostPasses, bits.Len(uint((read-done)/leastPooled)))
	}
	for i, more := done, true; more && i < len(y); {
		end := min(i+batch, len(y))
		if i <= read {
			end = min(end, read+1)
		}
		path := h.pool(&c.path, y[i:end], end == len(y), passes)
		h.makeRoom(len(path), len(y)-i)
		if more = h.extend(path, i <= read); more && end == len(y) {
			h.head = h.tail - 1 // scan takes the last stretch, whose ends have unlike gaps
		}
		done = h.settle(dst, y, done, passes > 0)
		more = more && h.final == h.head
		c.reads += end - i
		i = end
	}
	c.stretches = h.pieces
	return done
}

// endOfSlope is follow for a y that only rises and then only falls, which needs no
// hull. The solution is y itself up to the last entry of the rise that the later ones
// exceed by 2·tau in all. It returns the end of that part, or else done.
func endOfSlope(y []float64, done int, sign, tau float64) int {
	top := done
	for top+1 < len(y) && sign*y[top+1] >= sign*y[top] {
		top++
	}
	// The entries after first, of which there are count, exceed it by excess.
	first, count, excess := top, 0.0, 0.0
	for ; first > done; first, count = first-1, count+1 {
		more := excess + (count+1)*sign*(y[first]-y[first-1])
		if more > 2*tau {
			break
		}
		excess = more
	}
	for i := top + 1; i < len(y) && sign*y[i] <= sign*y[i-1] && sign*y[i] > sign*y[first]; i++ {
		count++
		for excess += sign * (y[i] - y[first]); excess > 2*tau && first < top; count-- {
			first++
			excess -= count * sign * (y[first] - y[first-1])
		}
	}
	return first
}

// pool returns the wall along y, less corners that cannot be on its hull. If y ends
// the chain, the tube closes.
func (h *hull) pool(storage *[batch + 2]point, y []float64, closes bool, passes int) []point {
	sign, origin := h.sign, h.origin
	path, k := storage[:], 1
	var p point
	for _, v := range y {
		p = point{p.x + 1, p.y + sign*(v-origin)}
		path[k] = p
		k++
	}
	if closes {
		path[k-1].y -= h.tau
	}
	for ; passes > 0 && k > 2; passes-- {
		a, b, kept := path[0], path[1], 1
		for _, c := range path[2:k] {
			path[kept] = b
			kept += choose((b.y-a.y)*(c.x-b.x) < (c.y-b.y)*(b.x-a.x), 1, 0)
			a, b = b, c
		}
		path[kept] = b
		if kept++; 4*kept > 3*k { // the wall is smooth
			passes = 0
		}
		k = kept
	}
	return path[:k]
}

// makeRoom sees that there is room for some more stretches, of at most so many in
// all. It moves the open ones to the front of storage that they at most half fill.
func (h *hull) makeRoom(some, most int) {
	if h.tail+some <= len(h.pieces) {
		return
	}
	open := h.pieces[h.head:h.tail]
	if n := len(open) + some; 2*n > len(h.pieces) && n+most > len(h.pieces) {
		h.pieces = make([]stretch, n+min(7*n, most))
	}
	h.final, h.head, h.tail = 0, 0, copy(h.pieces, open)
}

// extend adds a path to the hull, and reports whether follow can go on. If known is
// set, the string is known not to turn along the path. The loop makes no call, so
// that it stays in registers.
func (h *hull) extend(path []point, known bool) (more bool) {
	pieces, head, tail, open, tau := h.pieces, h.head, h.tail, h.open, h.tau
	more = true
	for k := 1; k < len(path) && more; k++ {
		s := stretch{path[k].x - path[k-1].x, path[k].y - path[k-1].y}
		open.length += s.length
		open.rise += s.rise
		for ; tail > head; tail-- {
			t := pieces[tail-1]
			if t.rise*s.length < s.rise*t.length {
				break
			}
			s.length += t.length
			s.rise += t.rise
		}
		more = tail > head || known
		pieces[tail] = s
		tail++
		for ; head < tail-1; head++ {
			first := pieces[head]
			if (open.rise-2*tau)*first.length <= first.rise*open.length {
				break
			}
			open.length -= first.length
			open.rise -= first.rise
		}
		more = more && open.rise <= drift*tau
	}
	h.head, h.tail, h.open = head, tail, open
	return more
}

// settle writes the final stretches into dst from done on, and returns their end.
// If check is set, it stops at one that passes below the floor. Going back to the
// data keeps the hull's rounding errors out of the solution.
func (h *hull) settle(dst, y []float64, done int, check bool) int {
	dst = dst[:len(y)]
	sign, before := h.sign, dst[done-1]
	for ; h.final < h.head; h.final++ {
		s := h.pieces[h.final]
		end, level, pull := done+int(s.length), y[done], h.tau
		if s.length > 1 {
			inverse := 1 / s.length
			level = h.origin + sign*s.rise*inverse
			var sum, lowest float64
			for _, v := range y[done:end] {
				sum += level - v
				lowest = min(lowest, sign*sum)
			}
			if check && lowest < -2*h.tau {
				break
			}
			level, pull = level-sum*inverse, pull*inverse
		}
		if sign*(level-before) > tie(level, pull) {
			before = level
		}
		for ; done < end; done++ {
			dst[done] = before
		}
	}
	return done
}
