package newton

import "math"

// activeSet minimises on the face, and corrects the working set, for as long as the
// corrections get fewer. It reports whether the point is a solution, to all appearances.
func (e *engine) activeSet() bool {
	// Ill-conditioned rows need little regularisation. Redundant ones need much, or rounding
	// moves their multipliers out of range. So attempts take turns.
	little := e.history.attempts%2 == 0
	e.hessian.precise, e.system.trace, e.system.damping = true, e.trace(little), 0
	if !little && e.history.attempts > 1 {
		e.system.damping = faceDamping
	}
	patience, most := warmPatience, math.Inf(1)
	if e.path.started {
		patience, most = coldPatience, fewCorrections+hopeless*float64(len(e.interior.s))
	}
	for fewest := math.Inf(1); patience >= 0 && !e.stopped(); {
		e.run.Accelerations++
		if e.enterFace(); !e.evaluate(e.gradient, e.u) {
			return false
		}
		solved, changes := e.solveFace()
		if changes == 0 || changes > most || !solved && e.path.started && changes > fewCorrections {
			return solved && changes == 0
		}
		if 4*changes > 3*fewest || !solved {
			patience--
		}
		if fewest = min(fewest, changes); !solved {
			e.restore()
		}
	}
	return false
}

// solveFace minimises on the face, no more precisely than it takes to find the next
// corrections, and makes them. Each refused candidate makes it stricter.
func (e *engine) solveFace() (solved bool, changes float64) {
	solved = e.minimize(coarseTolerance / 10)
	count := e.correct(coarseTolerance, coarseTolerance)
	if solved && count == 0 {
		solved = e.minimize(rounding)
		count = e.correct(negligible, max(dualTolerance*math.Pow(forcing, float64(e.history.candidates)), rounding))
	}
	return solved, float64(count)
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
func (e *engine) minimize(goal float64) bool {
	sys, residual := e.system, math.Inf(1)
	for steps, idle, extra := 0, 0, 0; steps < mostFaceSteps; steps++ {
		last := residual
		if steps == 0 || last > coarseTolerance && (extra > 0 || !e.hessian.constant) {
			e.measure()
			sys.weigh(&e.scales)
		}
		if residual = e.faceResidual(); residual < last/2 {
			idle = 0
		} else if extra > 0 {
			idle++
		}
		if residual <= goal || idle >= e.idleLimit(residual) {
			break
		}
		if residual > forcing*last {
			extra = faceKrylovSteps
		}
		if e.factorize() != nil { // The fault may lie with this face alone.
			return false
		}
		sys.solve(max(goal, krylovNoise, residual*square(forcing)), extra)
		if alpha, err := e.move(1); err != nil {
			return false
		} else if alpha == 0 {
			break
		}
	}
	sys.current = sys.current && residual <= coarseTolerance
	return residual <= coarseTolerance
}

// idleLimit returns the number of steps in a row that may fail to halve the residual.
// One settles the matter for a quadratic, except for least squares near its minimiser:
// there a long step along a weak direction leaves as much rounding as it removed residual.
func (e *engine) idleLimit(residual float64) int {
	if h := e.hessian; h.constant && (residual > coarseTolerance || !h.sampled()) {
		return 1
	}
	return idleSteps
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

// cancels reports whether the multipliers dwarf the objective's own slopes. They may have
// drifted on the way, along a combination of redundant rows, and would hide a residual.
func (e *engine) cancels() bool {
	var all, own float64
	for j, u := range e.u {
		slopes := math.Abs(e.gradient[j]) + math.Abs(e.model.Linear[j]) + e.k.weight[j] + e.system.factor.hDiagonal[j]*math.Abs(u)
		all, own = all+e.scales.column[j]*math.Abs(u), own+slopes*math.Abs(u)
	}
	return own > 0 && all > own/coarseTolerance
}
