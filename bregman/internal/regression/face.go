package regression

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A polytope is the closure of a face. It has a coordinate for each part, a set of
// tied entries that is not fixed at a kink. The penalties are linear on it.
type polytope struct {
	parts design.Partition
	x     []float64 // the point
	slope []float64 // the gradient of the linear term and the penalties
	mass  []float64 // the metric
	ridge []float64 // empty if there is none

	lower, upper []float64
	orders       []order

	breaks []float64
	// The workspace of a projection.
	pools         face.Partition
	pool          []pool
	tight         []order
	least, utmost []float64
}

// An order is the constraint x[below] ≤ x[above].
type order struct{ below, above int32 }

// A pool is a set of parts that a projection has merged.
type pool struct{ mean, mass, lower, upper float64 }

func (p pool) value() float64 { return simd.Clamp(p.mean, p.lower, p.upper) }

// describe completes the polytope whose parts have been found on l.
func (f *polytope) describe(l *level, linear, ridge []float64) {
	n, part := f.parts.Len(), f.parts.Set
	f.x, f.lower, f.upper = scratch.Resize(f.x, n), scratch.Resize(f.lower, n), scratch.Resize(f.upper, n)
	f.slope, f.mass, f.orders = scratch.Zeroed(f.slope, n), scratch.Zeroed(f.mass, n), f.orders[:0]
	if f.ridge = scratch.Resize(f.ridge, min(n, len(ridge))); len(ridge) > 0 {
		f.parts.Sum(f.ridge, ridge)
	}
	for k := range n {
		f.lower[k], f.upper[k] = math.Inf(-1), math.Inf(1)
	}
	for _, i := range f.parts.Items {
		k, weight := part[i], l.terms.L1[i]
		lower, upper := l.bounds(int(i))
		if negative := l.u[i] < 0 || l.u[i] == 0 && l.d[i] < 0; weight > 0 && negative {
			weight, upper = -weight, min(upper, 0)
		} else if weight > 0 {
			lower = max(lower, 0)
		}
		f.x[k], f.slope[k], f.mass[k] = l.u[i], f.slope[k]+linear[i]+weight, f.mass[k]+l.terms.Rho[i]
		f.lower[k], f.upper[k] = max(f.lower[k], lower), min(f.upper[k], upper)
	}
	for e, w := range l.terms.L2 {
		i, j := l.edges.Ends(e)
		if part[i] == part[j] || w == 0 {
			continue
		}
		if l.u[i] > l.u[j] || l.u[i] == l.u[j] && l.d[i] > l.d[j] {
			i, j = j, i
		}
		f.order(part[i], part[j], l.u[i], l.u[j], w)
	}
}

// order adds an edge of weight w, between a part at the value low and one at high.
// Either may be fixed.
func (f *polytope) order(below, above int32, low, high, w float64) {
	if below == design.None {
		f.lower[above], f.slope[above] = max(f.lower[above], low), f.slope[above]+w
		return
	}
	if f.slope[below] -= w; above == design.None {
		f.upper[below] = min(f.upper[below], high)
		return
	}
	f.slope[above], f.orders = f.slope[above]+w, append(f.orders, order{below, above})
}

// breakpoints returns the α ≤ 1 at which x + α·step meets each constraint that the
// whole step would violate, in no order.
func (f *polytope) breakpoints(step []float64) []float64 {
	f.breaks = f.breaks[:0]
	for k, s := range step {
		if v := f.x[k] + s; v < f.lower[k] {
			f.breaks = append(f.breaks, (f.x[k]-f.lower[k])/-s)
		} else if v > f.upper[k] {
			f.breaks = append(f.breaks, (f.upper[k]-f.x[k])/s)
		}
	}
	for _, o := range f.orders {
		if gap, closing := f.x[o.above]-f.x[o.below], step[o.below]-step[o.above]; closing > gap {
			f.breaks = append(f.breaks, gap/closing)
		}
	}
	return f.breaks
}

// advance sets dst to the projection of x + α·step on the polytope. Each constraint
// whose breakpoint is at most α is active there exactly, in spite of rounding.
func (f *polytope) advance(dst, step []float64, alpha float64) bool {
	for k, s := range step {
		dst[k] = f.x[k] + alpha*s
		if s < 0 && (f.x[k]-f.lower[k])/-s <= alpha {
			dst[k] = min(dst[k], f.lower[k])
		} else if s > 0 && (f.upper[k]-f.x[k])/s <= alpha {
			dst[k] = max(dst[k], f.upper[k])
		}
	}
	f.tight = f.tight[:0]
	for _, o := range f.orders {
		if closing := step[o.below] - step[o.above]; closing > 0 && (f.x[o.above]-f.x[o.below])/closing <= alpha {
			f.tight = append(f.tight, o)
		}
	}
	return f.project(dst, f.lower, f.upper, f.orders, f.tight)
}

// deflect projects step on the directions in which x can move at all.
func (f *polytope) deflect(step []float64) {
	f.least, f.utmost = scratch.Resize(f.least, len(step)), scratch.Resize(f.utmost, len(step))
	for k, x := range f.x {
		f.least[k], f.utmost[k] = cone(x, f.lower[k], f.upper[k])
	}
	f.tight = slices.DeleteFunc(append(f.tight[:0], f.orders...), func(o order) bool { return f.x[o.below] < f.x[o.above] })
	f.project(step, f.least, f.utmost, f.tight, nil)
}

// project merges the pairs in merged, and then pools adjacent violators until v keeps
// the bounds and orders. On a chain that is the nearest such point. It fails if the
// bounds of a pool contradict each other.
func (f *polytope) project(v, lower, upper []float64, orders, merged []order) bool {
	if len(orders) == 0 {
		for k := range v {
			v[k] = simd.Clamp(v[k], lower[k], upper[k])
		}
		return true
	}
	f.pools.Reset(len(v))
	f.pool = scratch.Resize(f.pool, len(v))
	for k := range v {
		f.pool[k] = pool{v[k], f.mass[k], lower[k], upper[k]}
	}
	for _, o := range merged {
		f.merge(f.pools.Root(o.below), f.pools.Root(o.above))
	}
	for violated := true; violated; {
		violated = false
		for _, o := range orders {
			if a, b := f.pools.Root(o.below), f.pools.Root(o.above); f.pool[a].value() > f.pool[b].value() {
				f.merge(a, b)
				violated = true
			}
		}
	}
	for k := range v {
		p := f.pool[f.pools.Root(int32(k))]
		if v[k] = p.value(); p.lower > p.upper {
			return false
		}
	}
	return true
}

func (f *polytope) merge(a, b int32) {
	if a == b {
		return
	}
	p, q := f.pool[a], f.pool[b]
	mass := p.mass + q.mass
	f.pools.Join(a, b)
	f.pool[f.pools.Root(a)] = pool{(p.mass*p.mean + q.mass*q.mean) / mass, mass, max(p.lower, q.lower), min(p.upper, q.upper)}
}
