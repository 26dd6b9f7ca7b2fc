package staged

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// A run is a stretch of one chain whose entries are tied to one value.
type run struct {
	chain, first, last int32 // it covers the stages first … last
	id                 int32 // its unknown, if it is free
	// fixed says that the value sits at a kink or a bound, and stays there.
	fixed bool
	// sign is that which the value keeps, and rise that which the step to the
	// next run keeps. Zero means that there is no kink to keep it from changing.
	sign, rise int8
	// value stays in [lo, hi], and rate is its change in a full Newton step.
	value, rate, lo, hi float64
}

// runs is a face of the two penalties and the bounds: a set on which they are
// linear. It lists the runs of each chain in order.
type runs []run

// readChain appends the runs of a chain of u, as the push opens it. There is a
// kink wherever kinks has a weight.
func (f runs) readChain(p *problem, kinks *weights, u []float64, push push, chain int) runs {
	for j := 0; j < len(p.stages); j = int(f[len(f)-1].last) + 1 {
		f = extended(f, 1)
		f[len(f)-1].read(p, kinks, u, push, chain, j)
	}
	return f
}

// cut returns the first runs of f if they belong to the chain, and the rest.
func (f runs) cut(chain int) (own, rest runs) {
	var n int
	for n < len(f) && int(f[n].chain) == chain {
		n++
	}
	return f[:n], f[n:]
}

// free returns the number of runs that are not fixed.
func (f runs) free() (count int) {
	for k := range f {
		if !f[k].fixed {
			count++
		}
	}
	return count
}

// read sets r to the run of a chain that begins in stage j.
func (r *run) read(p *problem, kinks *weights, u []float64, push push, chain, j int) {
	i, lower, upper := j*p.width+chain, p.model.Lower, p.model.Upper
	*r = run{} // A literal with fields would be built aside and copied, which stalls the processor.
	r.chain, r.first, r.last, r.value, r.lo, r.hi = int32(chain), int32(j), int32(j), u[i], math.Inf(-1), math.Inf(1)
	pushed, kinked := push.way[i], false
	for ; ; r.last++ {
		kinked = kinked || kinks.l1[i] > 0
		if lower != nil {
			r.lo, r.hi = simd.Clamp(r.lo, lower[i], upper[i]), simd.Clamp(r.hi, lower[i], upper[i])
		}
		if i >= len(kinks.tie) || kinks.tie[i] == 0 {
			break
		}
		if r.rise = push.cut[i]; r.rise != 0 {
			break
		}
		if i += p.width; u[i] != r.value || push.way[i] != pushed {
			if r.rise = 1; u[i] < r.value || u[i] == r.value && push.way[i] < pushed {
				r.rise = -1
			}
			break
		}
	}
	if kinked && (r.value > 0 || r.value == 0 && pushed >= 0) {
		r.sign, r.lo = 1, simd.Clamp(0, r.lo, r.hi)
	} else if kinked {
		r.sign, r.hi = -1, simd.Clamp(0, r.lo, r.hi)
	}
	r.fixed = r.lo == r.hi || pushed == 0 && (r.value == r.lo || r.value == r.hi)
}

// write stores the runs' values in u.
func (f runs) write(u []float64, width int) {
	for k := range f {
		r := &f[k]
		for j := int(r.first); j <= int(r.last); j++ {
			u[j*width+int(r.chain)] = r.value
		}
	}
}

// fall returns the sign of the step into run k.
func (f runs) fall(k int) int8 {
	if k == 0 {
		return 0
	}
	return f[k-1].rise
}

// slope returns the derivative in the value of run k, given the gradient of the
// smooth part: an entry of the reduced gradient.
func (f runs) slope(k, width int, grad []float64, w *weights) float64 {
	r := &f[k]
	first, last := int(r.first)*width+int(r.chain), int(r.last)*width+int(r.chain)
	var slope, l1 float64
	for i := first; i <= last; i += width {
		slope += grad[i]
		l1 += w.l1[i]
	}
	if r.rise != 0 {
		slope -= float64(r.rise) * w.tie[last]
	}
	if before := f.fall(k); before != 0 {
		slope += float64(before) * w.tie[first-width]
	}
	return slope + float64(r.sign)*l1
}

// penalty returns the value of the two penalties.
func (f runs) penalty(width int, l1, tie []float64) float64 {
	var sum float64
	for k := range f {
		r := &f[k]
		last := int(r.last)*width + int(r.chain)
		if r.value != 0 {
			var weight float64
			for i := int(r.first)*width + int(r.chain); i <= last; i += width {
				weight += l1[i]
			}
			sum += weight * math.Abs(r.value)
		}
		if r.rise != 0 {
			sum += tie[last] * math.Abs(f[k+1].value-r.value)
		}
	}
	return sum
}

// advance takes a step t, and keeps rounding from taking a run out of its interval.
func (f runs) advance(t float64) {
	for k := range f {
		r := &f[k]
		r.value = simd.Clamp(r.value+t*r.rate, r.lo, r.hi)
	}
}

// gap returns the size of the step from r to the next run, and its rate of growth.
func (r *run) gap(next *run) (gap, rate float64) {
	rise := float64(r.rise)
	return rise * (next.value - r.value), rise * (next.rate - r.rate)
}

// project takes a step t and projects it on the face: runs that pass each other
// are merged, and a run that passes a kink or bound is fixed there. It returns
// the smaller face that results.
func (f runs) project(t float64) runs {
	f = f.pool(t)
	for k := range f {
		f[k].stop(t)
	}
	f = f.pool(t)
	f.advance(t)
	return f
}

// pool merges the neighbours that a step t brings together: it pools adjacent violators.
func (f runs) pool(t float64) runs {
	var kept int
	for k := range f {
		if kept != k {
			f[kept] = f[k]
		}
		for kept > 0 && f[kept-1].meets(&f[kept], t) && f[kept-1].merge(&f[kept]) {
			kept--
		}
		kept++
	}
	return f[:kept]
}

// meets reports whether a step t takes r to the next run.
func (r *run) meets(next *run, t float64) bool {
	if r.rise == 0 {
		return false
	}
	gap, rate := r.gap(next)
	gap += t * rate
	return gap < 0 || gap == 0 && r.fixed && next.fixed
}

// stop fixes r at the end of its interval, if a step t takes it past there.
func (r *run) stop(t float64) {
	switch {
	case r.value-r.lo+t*r.rate < 0:
		r.value, r.rate, r.fixed = r.lo, 0, true
	case r.hi-r.value-t*r.rate < 0:
		r.value, r.rate, r.fixed = r.hi, 0, true
	}
}

// merge joins the next run to r, unless their intervals keep them apart.
func (r *run) merge(next *run) bool {
	value, rate := r.value, 0.0
	switch {
	case next.fixed:
		value = next.value
	case !r.fixed:
		share := float64(next.last-r.last) / float64(next.last-r.first+1)
		value, rate = value+share*(next.value-value), r.rate+share*(next.rate-r.rate)
	}
	lo, hi, fixed := max(r.lo, next.lo), min(r.hi, next.hi), r.fixed || next.fixed
	if lo > hi || fixed && (value < lo || value > hi) || r.fixed && value != r.value {
		return false
	}
	if r.sign == 0 {
		r.sign = next.sign
	}
	r.value, r.rate, r.lo, r.hi, r.fixed = value, rate, lo, hi, fixed
	r.last, r.rise = next.last, next.rise
	return true
}

// snap moves each run that only rounding keeps from an edge onto it. At a
// degenerate vertex, the rows alone take a free run there.
func (f runs) snap(sizes []float64) {
	for k := range f {
		r := &f[k]
		if r.fixed {
			continue
		}
		near := func(edge float64) bool { return math.Abs(r.value-edge) <= snapShare*sizes[r.last] }
		switch {
		case near(r.lo):
			r.value = r.lo
		case near(r.hi):
			r.value = r.hi
		case f.fall(k) != 0 && near(f[k-1].value):
			r.value = f[k-1].value
		case r.rise != 0 && f[k+1].fixed && near(f[k+1].value):
			r.value = f[k+1].value
		}
	}
}
