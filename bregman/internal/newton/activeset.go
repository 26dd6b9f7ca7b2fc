package newton

import (
	"math"

	"github.com/sbsa/sbsa/internal/face"
)

// activeSet is the method that minimises on a face, to rounding, and corrects that face.
type activeSet struct {
	*iterate
	set   workingSet
	saved struct{ u, y, gradient []float64 } // the iterate before an attempt
	// The attempts of this solve, and the candidates that came of them.
	attempts, candidates int

	links []link
	ties  face.Partition
}

func newActiveSet(x *iterate) *activeSet {
	a := &activeSet{iterate: x, links: linksOf(x.k.d.entries)}
	allocate(len(x.u), &a.saved.u, &a.saved.gradient)
	allocate(len(x.y), &a.saved.y, &a.set.value, &a.set.weight)
	a.set.held = make([]bool, len(x.y))
	return a
}

func (a *activeSet) save() {
	copy(a.saved.u, a.u)
	copy(a.saved.y, a.y)
	copy(a.saved.gradient, a.gradient)
}

func (a *activeSet) restore() {
	copy(a.u, a.saved.u)
	copy(a.y, a.saved.y)
	copy(a.gradient, a.saved.gradient)
	a.hessian.stale = a.hessian.stale || !a.hessian.constant
}

// solve minimises on the face, and corrects the working set, for as long as the
// corrections get fewer. It reports whether the point is a solution, to all appearances.
// The face may come from an interior point with so many pairs, and is then nearly right.
func (a *activeSet) solve(fromInterior bool, pairs int) bool {
	a.attempts++
	// Ill-conditioned rows need little regularisation. Redundant ones need much, or rounding
	// moves their multipliers out of range. So attempts take turns.
	little := a.attempts%2 == 0
	a.hessian.precise, a.system.trace, a.system.damping = true, a.trace(little), 0
	if !little && a.attempts > 1 {
		a.system.damping = faceDamping
	}
	patience, most := warmPatience, math.Inf(1)
	if fromInterior {
		patience, most = coldPatience, fewCorrections+hopeless*float64(pairs)
	}
	for fewest := math.Inf(1); patience >= 0 && !a.stopped(); {
		a.run.Accelerations++
		if a.enterFace(); !a.evaluate(a.gradient, a.u) {
			return false
		}
		solved, changes := a.solveFace()
		if changes == 0 || changes > most || !solved && fromInterior && changes > fewCorrections {
			return solved && changes == 0 && (fromInterior || !a.cancels())
		}
		if 4*changes > 3*fewest || !solved {
			patience--
		}
		if fewest = min(fewest, changes); !solved {
			a.restore()
		}
	}
	return false
}

// solveFace minimises on the face, no more precisely than it takes to find the next
// corrections, and makes them. Each refused candidate makes it stricter.
func (a *activeSet) solveFace() (solved bool, changes float64) {
	solved = a.minimize(coarseTolerance / 10)
	count := a.correct(coarseTolerance, coarseTolerance)
	if solved && count == 0 {
		solved = a.minimize(rounding)
		count = a.correct(negligible, max(dualTolerance*math.Pow(forcing, float64(a.candidates)), rounding))
	}
	return solved, float64(count)
}

// enterFace puts the iterate and the system on the working set.
func (a *activeSet) enterFace() {
	w, k, sys := &a.set, a.k, a.system
	for i, held := range w.held {
		c := 0.0
		if !held {
			c, a.y[i] = math.Inf(1), w.value[i]*k.weight[i]
		}
		if held && i < k.n {
			a.u[i] = w.value[i]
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
			a.y[t.row] += (t.slope - slope) * t.weight * a.y[t.budget]
		}
		sys.current, t.slope = sys.current && (t.slope == slope || !w.held[t.budget]), slope
	}
	k.budgets.linearize()
}

// minimize takes Newton steps on the face until the residual's norm is at most goal,
// or stops falling. It reports whether the face has a minimiser, and u is near it.
func (a *activeSet) minimize(goal float64) bool {
	sys, residual := a.system, math.Inf(1)
	for steps, idle, extra := 0, 0, 0; steps < mostFaceSteps; steps++ {
		last := residual
		if steps == 0 || last > coarseTolerance && (extra > 0 || !a.hessian.constant) {
			a.measure()
			sys.weigh(&a.scales)
		}
		if residual = a.faceResidual(); residual < last/2 {
			idle = 0
		} else if extra > 0 {
			idle++
		}
		if residual <= goal || idle >= idleSteps || idle > 0 && a.hessian.constant {
			break
		}
		if residual > forcing*last {
			extra = faceKrylovSteps
		}
		if a.factorize() != nil { // The fault may lie with this face alone.
			return false
		}
		sys.solve(max(goal, krylovNoise, residual*square(forcing)), extra)
		if alpha, err := a.move(1); err != nil {
			return false
		} else if alpha == 0 {
			break
		}
	}
	sys.current = sys.current && residual <= coarseTolerance
	return residual <= coarseTolerance
}

// faceResidual sets the system's right-hand side, and returns its norm.
func (a *activeSet) faceResidual() float64 {
	w, worst := &a.set, a.stationarity()
	_, rhs := a.system.split(a.system.rhs)
	a.k.apply(a.t, a.u)
	for i, held := range w.held {
		if rhs[i] = 0; held {
			rhs[i] = w.value[i] - a.t[i]
			worst = max(worst, math.Abs(rhs[i])/a.scales.row[i])
		}
	}
	return worst
}

// cancels reports whether the multipliers dwarf the objective's own slopes. They may have
// drifted on the way, along a combination of redundant rows, and would hide a residual.
func (a *activeSet) cancels() bool {
	var all, own float64
	for j, u := range a.u {
		slopes := math.Abs(a.gradient[j]) + math.Abs(a.model.Linear[j]) + a.k.weight[j] + a.system.factor.hDiagonal[j]*math.Abs(u)
		all, own = all+a.scales.column[j]*math.Abs(u), own+slopes*math.Abs(u)
	}
	return own > 0 && all > own/coarseTolerance
}
