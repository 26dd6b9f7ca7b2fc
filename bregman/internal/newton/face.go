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

// faceOfPoint sets the working set of a point that has exact zeros and bounds, and
// multipliers that are zero where its constraints are not active.
func (a *activeSet) faceOfPoint() {
	w, k := &a.set, a.k
	k.apply(a.t, a.u)
	k.budgets.raise(w.weight, k.weight, a.y)
	a.measure()
	for i, t := range a.t {
		w.free(i, t)
		switch y := a.y[i]; {
		case k.equality(i):
			w.hold(i, k.lower[i])
		case i < k.n && face.Fixed(t, w.weight[i], k.lower[i], k.upper[i]):
			w.hold(i, t)
		case i >= k.n && w.weight[i] > 0 && math.Abs(t) <= feasible*a.scales.row[i]:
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
func (a *activeSet) correct(primal, dual float64) (changes int) {
	w, k := &a.set, a.k
	k.budgets.raise(w.weight, k.weight, a.y)
	y := a.subgradients()
	for i, value := range w.value {
		if w.held[i] {
			lo, hi := face.Subdifferential(value, w.weight[i], k.lower[i], k.upper[i])
			if beyond := y[i] - simd.Clamp(y[i], lo, hi); math.Abs(beyond) > dual*a.scales.multiplier[i] {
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
		if within := simd.Clamp(a.t[i], lo, hi); math.Abs(a.t[i]-within) > primal*a.size(i) {
			w.hold(i, within)
			changes++
		}
	}
	return changes
}

// size returns what a change of row i is to be measured against.
func (a *activeSet) size(i int) float64 {
	if i < a.k.n {
		return min(a.scales.entry[i], max(a.scales.row[i], a.scales.typical[i]))
	}
	return a.scales.row[i]
}
