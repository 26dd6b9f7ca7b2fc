package trend

import (
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/spline"
)

// New returns the engine for m, or says why m is no trend filter.
func New(m *model.Model) (model.Engine, error) {
	if err := m.IsTrend(); err != nil {
		return nil, err
	}
	return &engine{model: m}, nil
}

type engine struct {
	model *model.Model
	face  *spline.Face
	set   workingSet
	point *model.Point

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
	wrongSigns bool    // refinement has turned some jumps round
	solved     bool
}

func (*engine) Traits() model.Traits {
	return model.Traits{Name: "trend", MaxIterations: mostIterations, Patience: 1, ProgressEvery: progressEvery}
}

// Start chooses the first knots: the rows that are not penalised, and either a guess
// for the crowded windows or, failing any, those of the last solve.
func (e *engine) Start(run *model.Run, p *model.Point) (err error) {
	e.point, e.idle, e.careful = p, 0, false
	e.last, e.leastObjective, e.leastViolation = progress{objective: math.MaxFloat64}, math.Inf(1), math.Inf(1)
	if e.face, err = e.model.Trend(); err != nil {
		return fmt.Errorf("%w: %w", model.ErrStalled, err)
	}
	first := slices.DeleteFunc(e.set.knots, func(k knot) bool { return k.sign == 0 || e.face.Limit[k.row] == 0 })
	if windows := crowdedWindows(e.face); len(windows) > 0 || !run.Warm {
		first, err = guess(run, e.face.Series, windows, first[:0])
	}
	var free []knot
	for row, limit := range e.face.Limit {
		if limit == 0 {
			free = append(free, knot{row: int32(row)})
		}
	}
	load(e.face, first, free)
	e.set.knots, e.set.violators = first, nil
	e.set.keep(e.face)
	return err
}

// Iterate is one iteration of the active-set method:
//
//  1. Add the rows whose multipliers broke their limits the most.
//  2. Minimise over the face. While jumps change sign on the way there, stop
//     short, drop their knots, and minimise again.
//  3. Find the multipliers. If none breaks its limit, propose the spline.
//  4. If the objective has risen, undo all that, and try a longer reach next time.
func (e *engine) Iterate(run *model.Run) (model.Step, error) {
	entering := e.set.entering
	if e.idle >= 2*patience && len(entering) > 0 {
		// Where samples are missing, rows that enter together can make the face singular.
		entering = entering[e.idle%len(entering):][:1]
	}
	load(e.face, e.set.knots, entering)
	exactTest := e.reach() >= len(e.face.Segments)
	if err := e.descend(run); err != nil {
		return model.Step{}, err
	}
	now := e.price()
	switch rise := now.objective/e.last.objective - 1; {
	case now.solved:
		e.set.keep(e.face)
		e.model.SetTrendPoint(e.point)
		return model.Step{Candidate: e.point}, nil
	case rise > visibleRise+now.rounding+e.last.rounding && !exactTest:
		run.Safeguards++
		e.idle, e.careful = e.idle+patience, now.wrongSigns || e.careful
	default:
		e.set.keep(e.face)
		e.observe(now)
	}
	return model.Step{Setback: e.idle > mostIdle}, nil
}

// descend drops knots until the minimiser over the face has their signs.
func (e *engine) descend(run *model.Run) error {
	for f := e.face; run.Err() == nil; {
		run.Accelerations++
		run.Factorizations++
		if f.Minimise(); e.careful {
			f.RefineJumps()
		}
		if e.set.advance(f, e.reach()) {
			return nil
		}
	}
	return run.Err()
}

// price finds the multipliers and the rows that break their limits. Double precision
// serves while its rounding is small beside the violation.
func (e *engine) price() progress {
	f, tol := e.face, e.model.Tol
	objective, miss := f.Price()
	violation := e.set.findViolators(f, enteringShare*tol)
	if violation > finalShare*tol && miss <= trustedMiss*violation && !e.careful {
		return progress{objective: objective, rounding: min(miss, mostRounding), violation: violation}
	}
	c := f.Certify()
	violation = e.set.findViolators(f, enteringShare*tol)
	return progress{
		objective: c.Fit + c.Penalty, violation: violation, wrongSigns: c.WrongSigns > enteringShare*tol*c.Penalty,
		solved: violation <= finalShare*tol && e.model.TrendExcess(c) <= 1,
	}
}

// observe counts the iterations that gain nothing. Near the solution the gain in the
// objective is below its rounding, and only the violation shows it.
func (e *engine) observe(now progress) {
	e.idle++
	if now.objective < (1-visibleGain)*e.leastObjective || now.violation < e.leastViolation {
		e.idle = 0
	}
	// The same objective means that every row that entered has been dropped, which
	// exact arithmetic never does.
	e.careful = e.idle >= patience || now.wrongSigns || now.objective == e.last.objective
	e.last = now
	e.leastObjective, e.leastViolation = min(e.leastObjective, now.objective), min(e.leastViolation, now.violation)
}

// reach is that of the ratio test, which grows until the iterations gain again.
func (e *engine) reach() int { return firstReach << (2 * (e.idle / patience)) }

// Point returns the minimiser over the face of the working set.
func (e *engine) Point() *model.Point {
	if e.face != nil {
		load(e.face, e.set.knots, nil)
		e.face.Minimise()
		e.face.Certify()
		e.model.SetTrendPoint(e.point)
	}
	return e.point
}
