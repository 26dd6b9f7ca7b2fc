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
	// tolerance is the share of its size by which a multiplier may be out of range.
	tolerance float64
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

// activeSet minimises on the face, and corrects the working set, for as long as the
// corrections get fewer. It reports whether the point is a solution, to all appearances.
func (e *engine) activeSet(patience int) (bool, error) {
	e.hessian.precise, e.system.trace = true, faceTrace
	if e.progress.attempts++; e.progress.attempts%2 == 0 || e.model.Samples() != nil {
		e.system.trace = trace
	}
	for fewest := math.MaxInt; ; {
		e.run.Accelerations++
		if e.enterFace(); !e.evaluate(e.gradient, e.u) {
			return false, nil
		}
		solved, err := e.minimize(coarseTolerance / 10)
		changes := e.correct(coarseTolerance, coarseTolerance)
		if solved && changes == 0 {
			solved, err = e.minimize(rounding)
			changes = e.correct(negligible, e.set.tolerance)
		}
		debugf("    face solved %t changes %d lift %g krylov %d\n", solved, changes, e.system.lift, Krylov)
		if err != nil || changes == 0 {
			return solved, err
		}
		if 4*changes > 3*fewest || !solved {
			patience--
		}
		if patience < 0 || e.progress.inside && float64(changes) > 10+hopeless*float64(len(e.interior.s)) {
			return false, nil
		}
		if fewest = min(fewest, changes, math.MaxInt/4); !solved {
			e.restore()
		}
	}
}

// enterFace puts the iterate and the system on the working set.
func (e *engine) enterFace() {
	w, k, sys := &e.set, e.k, e.system
	for i, held := range w.held {
		c := 0.0
		if !held {
			c, e.y[i] = math.Inf(1), w.value[i]*k.weight[i]
		}
		if held && i < k.n {
			e.u[i] = w.value[i]
		}
		sys.current, sys.c[i] = sys.current && sys.c[i] == c, c
	}
	for at := range k.budgets.terms {
		t := &k.budgets.terms[at]
		slope := w.value[t.row]
		if w.held[t.row] && slope != 0 {
			slope = math.Copysign(1, slope)
		}
		// The row's own multiplier takes over what the budget's no longer carries.
		if w.held[t.row] {
			e.y[t.row] += (t.slope - slope) * t.weight * e.y[t.budget]
		}
		sys.current, t.slope = sys.current && (t.slope == slope || !w.held[t.budget]), slope
	}
	k.budgets.linearize()
}

// minimize takes Newton steps on the face until the residual's norm is at most goal,
// or stops falling. It reports whether the face has a minimiser, and u is near it.
func (e *engine) minimize(goal float64) (bool, error) {
	sys, last, extra := e.system, math.Inf(1), 0
	for pass, idle := 0, 0; pass < mostFaceSteps && idle < idleSteps; pass++ {
		if pass == 0 || last > coarseTolerance && (extra > 0 || !e.hessian.constant) {
			e.measure()
			sys.weigh(&e.scales)
		}
		residual := e.faceResidual()
		debugf("      residual %.1e\n", residual)
		if residual <= goal {
			return true, nil
		}
		linear := e.hessian.constant || residual < coarseTolerance && !e.hessian.stale
		if linear && extra > 0 && !(residual < last/2) {
			sys.current = sys.current && residual <= coarseTolerance
			return residual <= coarseTolerance, nil
		}
		if idle++; residual < last/2 {
			idle = 0
		}
		if residual > forcing*last {
			extra = faceKrylovSteps
		}
		if err := e.factorize(); err != nil {
			return false, err
		}
		sys.solve(max(goal, krylovNoise, residual*square(forcing)), extra)
		if alpha, err := e.move(1); alpha == 0 {
			return residual <= coarseTolerance, err
		}
		last = residual
	}
	return false, nil
}

// faceResidual sets the system's right-hand side, and returns its norm.
func (e *engine) faceResidual() float64 {
	w, worst := &e.set, e.stationarity()
	_, rhs := e.system.split(e.system.rhs)
	e.k.apply(e.t, e.u)
	for i, held := range w.held {
		if rhs[i] = 0; held {
			rhs[i] = w.value[i] - e.t[i]
			worst = max(worst, math.Abs(rhs[i])/e.scales.row[i])
		}
	}
	return worst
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
				debugf("        free %d/%d y %.1e size %.1e was %.1e\n", i, k.n, y[i], e.scales.multiplier[i], e.saved.y[i])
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
			debugf("        hold %d/%d by %.1e size %.1e\n", i, k.n, e.t[i]-within, e.size(i))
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
