package trend

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/spline"
)

// activeSet is the primal active-set method, on a whole series or on a window of one.
type activeSet struct {
	face      *spline.Face
	set       workingSet
	tolerance float64
	// excess is the ratio of a certificate's gap to what is allowed.
	excess func(spline.Certificate) float64

	last progress // of the working set
	// idle counts the iterations since the objective or the violation was at its least.
	idle                           int
	leastObjective, leastViolation float64
	// careful says that rounding may be deciding the signs of the jumps.
	careful bool
}

// progress is how good a face's minimiser is.
type progress struct {
	objective  float64
	rounding   float64 // the share of it that may be rounding
	violation  float64 // the most by which a multiplier exceeds its limit, as a share
	violators  int
	wrongSigns bool // refinement has turned some jumps round
	solved     bool
}

// begin starts from the knots that the face has.
func (a *activeSet) begin() {
	a.set.violators = a.set.violators[:0]
	a.set.keep(a.face)
	a.last, a.idle, a.careful = progress{objective: math.MaxFloat64}, 0, false
	a.leastObjective, a.leastViolation = math.Inf(1), math.Inf(1)
}

// iterate reports whether the face holds the solution, after these steps:
//
//  1. Add the rows whose multipliers broke their limits the most.
//  2. Minimise over the face. While jumps change sign on the way there, stop
//     short, drop their knots, and minimise again.
//  3. Find the multipliers, and the rows at which they break their limits.
//  4. If the objective has risen, undo all that, and try a longer reach next time.
func (a *activeSet) iterate(run *driver.Run) (solved bool, err error) {
	entering := a.set.entering
	if a.idle >= 2*patience && a.idle%2 == 0 && len(entering) > 0 {
		// Where samples are missing, rows that enter together can make the face singular.
		entering = entering[a.idle/2%len(entering):][:1]
	}
	load(a.face, a.set.knots, entering)
	exactTest := a.reach() >= len(a.face.Segments)
	if err := a.descend(run); err != nil {
		return false, err
	}
	now := a.price()
	if rise := now.objective/a.last.objective - 1; rise > visibleRise+now.rounding+a.last.rounding && !exactTest && !now.solved {
		run.Safeguards++
		a.idle, a.careful = a.idle+patience, now.wrongSigns || a.careful
		return false, nil
	}
	if now.wrongSigns && !now.solved {
		a.set.advance(a.face, a.reach())
	}
	a.set.keep(a.face)
	a.observe(now)
	return now.solved, nil
}

// prune drops the knots of a solution that only fit the rounding of the samples, if it is
// still one without them. Noiseless data leave such knots wherever a multiplier stays at
// its limit, and they would be reported as kinks.
func (a *activeSet) prune() {
	f := a.face
	isFaint := func(p int) bool { return f.Segments[p].Sign != 0 && f.Faint(p) }
	first := 1
	for first < len(f.Segments) && !isFaint(first) {
		first++
	}
	if first == len(f.Segments) {
		return
	}
	var kept []knot
	for i, k := range a.set.knots {
		if !isFaint(i + 1) {
			kept = append(kept, k)
		}
	}
	load(f, kept, nil)
	if f.Minimise(); !a.price().solved {
		load(f, a.set.knots, nil)
		f.Minimise()
		f.Certify(a.tolerance)
	}
}

// descend drops knots until the minimiser over the face has their signs.
func (a *activeSet) descend(run *driver.Run) error {
	for f := a.face; run.Err() == nil; {
		run.Accelerations++
		run.Factorizations++
		if f.Minimise(); a.careful {
			f.RefineJumps()
		}
		if a.set.advance(f, a.reach()) {
			return nil
		}
	}
	return run.Err()
}

// price finds the multipliers and the rows that break their limits. Double precision
// serves while its rounding is small beside the violation.
func (a *activeSet) price() progress {
	f, tol := a.face, a.tolerance
	objective, miss := f.Price()
	violation := a.set.findViolators(f, enteringShare*tol)
	if violation > finalShare*tol && miss <= trustedMiss*violation && !a.careful {
		return progress{objective: objective, rounding: min(miss, mostRounding), violation: violation, violators: len(a.set.violators)}
	}
	c := f.Certify(tol)
	violation = a.set.findViolators(f, enteringShare*tol)
	// A small gap alone would leave knots misplaced, so it suffices only where rounding rules.
	exact := violation <= finalShare*tol || c.Clipped || c.Gap <= c.Rounding || a.idle >= 2*patience
	return progress{
		objective: c.Fit + c.Penalty, violation: violation, violators: len(a.set.violators),
		wrongSigns: c.WrongSigns > enteringShare*tol*c.Penalty,
		solved:     exact && a.excess(c) <= 1,
	}
}

// observe counts the iterations that gain nothing. Near the solution the gain in the
// objective is below its rounding, and only the violations show it.
func (a *activeSet) observe(now progress) {
	fell := now.objective < (1-visibleGain)*a.leastObjective
	switch {
	case fell || now.violation < a.leastViolation:
		a.idle = 0
	case now.violators >= a.last.violators:
		a.idle++
	}
	// The same objective means that every row that entered has been dropped, which
	// exact arithmetic never does.
	a.careful = a.careful && !fell || a.idle >= patience || now.wrongSigns || now.objective == a.last.objective
	a.last = now
	a.leastObjective, a.leastViolation = min(a.leastObjective, now.objective), min(a.leastViolation, now.violation)
}

// reach is that of the ratio test, which grows until the iterations gain again.
func (a *activeSet) reach() int { return firstReach << (2 * (a.idle / patience)) }
