package newton

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/simd"
)

// A workingSet describes a face: each row of K is either held at a value, which is
// zero or a bound, or is free on one side of zero.
type workingSet struct {
	held   []bool
	value  []float64 // of a held row; of a free one, its sign
	weight []float64 // of the Lagrangian
}

func (w *workingSet) hold(i int, value float64) { w.held[i], w.value[i] = true, value }
func (w *workingSet) free(i int, sign float64)  { w.held[i], w.value[i] = false, math.Copysign(1, sign) }

// faceOfPairs sets the working set that the interior-point method is heading for.
func (e *engine) faceOfPairs() {
	w, k, in := &e.set, e.k, &e.interior
	k.apply(e.t, e.u)
	for i, t := range e.t {
		if w.free(i, t); k.equality(i) {
			w.hold(i, k.lower[i])
		} else if sign := k.fixedSign(i); sign != 0 {
			w.free(i, sign)
		}
	}
	for at, c := range in.kinks {
		if p := in.kinkPair(at); in.active[p] && in.active[p+1] {
			w.hold(c.row, 0)
		}
	}
	for at, b := range in.sides {
		if in.active[at] && (!w.held[b.row] || math.Abs(e.t[b.row]-b.bound) < math.Abs(e.t[b.row]-w.value[b.row])) {
			w.hold(b.row, b.bound)
		}
	}
}

// faceOfPoint sets the working set of a point that has exact zeros and bounds, and
// multipliers that are zero where its constraints are not active.
func (e *engine) faceOfPoint() {
	w, k := &e.set, e.k
	k.apply(e.t, e.u)
	k.budgets.raise(w.weight, k.weight, e.y)
	e.measure()
	for i, t := range e.t {
		w.free(i, t)
		switch y := e.y[i]; {
		case k.equality(i):
			w.hold(i, k.lower[i])
		case i < k.n && face.Fixed(t, w.weight[i], k.lower[i], k.upper[i]):
			w.hold(i, t)
		case i >= k.n && w.weight[i] > 0 && math.Abs(t) <= feasible*e.scales.row[i]:
			w.hold(i, 0)
		case i >= k.g.first && y > 0 && simd.IsFinite(k.upper[i]):
			w.hold(i, k.upper[i])
		case i >= k.g.first && y < 0 && simd.IsFinite(k.lower[i]):
			w.hold(i, k.lower[i])
		}
	}
}

// correct holds each free row that has crossed a kink or bound, and frees each held
// row whose multiplier is no subgradient, by more than the given shares of their
// sizes. It returns the number of changes.
func (e *engine) correct(primal, dual float64) (changes int) {
	w, k := &e.set, e.k
	k.budgets.raise(w.weight, k.weight, e.y)
	y := e.subgradients()
	for i, value := range w.value {
		if w.held[i] {
			lo, hi := face.Subdifferential(value, w.weight[i], k.lower[i], k.upper[i])
			if beyond := y[i] - simd.Clamp(y[i], lo, hi); math.Abs(beyond) > dual*e.scales.multiplier[i] {
				w.free(i, cmp.Or(value, beyond))
				changes++
			}
			continue
		}
		lo, hi := k.lower[i], k.upper[i]
		if w.weight[i] > 0 && value > 0 {
			lo = max(lo, 0)
		} else if w.weight[i] > 0 {
			hi = min(hi, 0)
		}
		if within := simd.Clamp(e.t[i], lo, hi); math.Abs(e.t[i]-within) > primal*e.size(i) {
			w.hold(i, within)
			changes++
		}
	}
	return changes + e.correctSlopes(primal)
}

// correctSlopes follows the rows that have changed sign at no cost, as their budgets
// are not active. It holds the budgets that this breaks, and returns their number.
func (e *engine) correctSlopes(primal float64) (changes int) {
	w, k := &e.set, e.k
	for _, t := range k.budgets.terms {
		if value := e.t[t.row]; w.weight[t.row] == 0 && !w.held[t.row] {
			w.free(t.row, cmp.Or(k.fixedSign(t.row), value))
			e.t[t.budget] += t.weight * (math.Abs(value) - t.slope*value)
		}
	}
	for i := k.b.first; i < k.b.end; i++ {
		if e.t[i]-k.upper[i] > primal*e.scales.row[i] && e.y[i] == 0 {
			w.hold(i, k.upper[i])
			changes++
		}
	}
	return changes
}

// subgradients returns y, with what the budgets add to the rows of I and D.
func (e *engine) subgradients() []float64 {
	y := e.scales.perRow
	copy(y, e.y)
	for _, t := range e.k.budgets.terms {
		y[t.row] += t.slope * t.weight * e.y[t.budget]
	}
	return y
}

// size returns what a change of row i is to be measured against.
func (e *engine) size(i int) float64 {
	if i < e.k.n {
		return min(e.scales.entry[i], max(e.scales.row[i], e.scales.typical[i]))
	}
	return e.scales.row[i]
}
