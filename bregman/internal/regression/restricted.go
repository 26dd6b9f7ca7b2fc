package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// restricted is the problem on the working set, h(Cu) + linearᵀu + ridge + penalties, and the
// active-set method that solves it.
type restricted struct {
	level   level
	cells   design.Partition
	columns design.Columns // C
	linear  []float64
	ridge   []float64 // empty if there is none
	h       *design.Loss
	sub     *subspace
	// rank bounds that of J. A face with more parts is singular.
	rank int
	// differentiated says that level.gradient is that at the predictions.
	differentiated bool
}

func newRestricted(h *design.Loss, x linalg.Operator, a linalg.Operator, ridged bool) *restricted {
	cells, parts := design.Stack(x, a)
	r := &restricted{columns: cells, h: h, sub: newSubspace(h, parts), rank: h.Len()}
	r.sub.inverse.identity = x == nil
	if r.sub.face.parts.Parent = &r.cells; x == nil || ridged {
		r.rank = math.MaxInt32 // No face is singular, however many parts it gains.
	}
	return r
}

// setRidge sums the ridge over the cells.
func (r *restricted) setRidge(ridge []float64) {
	if ridge != nil {
		r.ridge = scratch.Resize(r.ridge, r.cells.Len())
		r.cells.Sum(r.ridge, ridge)
	}
}

// addRidge adds α times the gradient of a ridge at x to g.
func addRidge(g []float64, alpha float64, ridge, x []float64) {
	for k, r := range ridge {
		g[k] += alpha * r * x[k]
	}
}

// solve moves u until its residual is at most the tolerance, or it stops making
// progress. The predictions must be those at u.
func (r *restricted) solve(run *driver.Run, tolerance float64) error {
	l, forcing := &r.level, looseForcing
	clear(l.d)
	r.identify()
	r.reduce()
	for round, idle := 0, 0; round < maxRounds && idle < maxIdleRounds; round++ {
		if r.columns.Cost() > roundCost*r.sub.columns.Cost() {
			forcing = 0
		}
		moved, err := r.descend(run, max(tolerance/2, forcing*r.sub.norm(r.sub.reduced)), round == 0)
		if err != nil {
			return err
		}
		r.differentiate()
		residual, err := l.steepest(run, 1)
		if residual <= tolerance || err != nil {
			return err
		}
		if idle++; moved || round == 0 {
			idle = 0
		}
		if forcing = tightForcing; r.release(idle > 0) {
			forcing = looseForcing
		}
	}
	return nil
}

// differentiate sets the gradient on the cells, unless it is known.
func (r *restricted) differentiate() {
	if !r.differentiated {
		r.columns.ApplyT(r.level.gradient, r.sub.at.Slope)
		cblas.Axpy(1, r.linear, r.level.gradient)
		addRidge(r.level.gradient, 1, r.ridge, r.level.u)
	}
	r.differentiated = true
}

// complete is differentiate after a step inside the face, whose last reduced gradient
// has that of every cell which is a part by itself. If those are few, one product does better.
func (r *restricted) complete() {
	s, parts := r.sub, &r.sub.face.parts
	columns, stored := r.columns.(design.Stored)
	if !stored || 2*parts.Len() < len(parts.Set) {
		return
	}
	for i, k := range parts.Set {
		if k != design.None && len(parts.Members(int(k))) == 1 {
			r.level.gradient[i] = r.linear[i] + s.smooth[k]
		} else {
			r.level.gradient[i] = r.linear[i] + columns.Dot(i, s.at.Slope)
		}
	}
	addRidge(r.level.gradient, 1, r.ridge, r.level.u)
	r.differentiated = true
}

// reduce sets the reduced gradient at u, from that on the cells if it is known.
func (r *restricted) reduce() {
	s := r.sub
	if !r.differentiated {
		s.differentiate(s.reduced, s.at)
		return
	}
	copy(s.reduced, s.face.slope)
	for _, i := range s.face.parts.Items {
		s.reduced[s.face.parts.Set[i]] += r.level.gradient[i] - r.linear[i]
	}
}

// identify makes the face that d leads to the current one.
func (r *restricted) identify() {
	r.level.partition(&r.sub.face.parts, false)
	r.enter()
}

func (r *restricted) enter() {
	r.sub.face.describe(&r.level, r.linear, r.ridge)
	r.sub.load()
	r.sub.inverse.enter(r.sub)
}

// release enters the face of the steepest direction, and reports whether that has more
// parts. It frees only so many that the face stays regular and its factor cheap. Newton's
// step may undo them all. If it has, a step along the direction itself cannot fail.
func (r *restricted) release(undone bool) bool {
	l, s := &r.level, r.sub
	parts := &s.face.parts
	before := parts.Len()
	room := max(r.rank-before, 0)/2 + leastRoom
	if s.inverse.factored {
		room = min(room, max(before, leastGrowth))
	}
	l.partition(parts, false)
	if !undone && parts.Len() > before+room && l.keepBest(parts, room) > 0 {
		l.partition(parts, false)
	}
	r.enter()
	if s.inverse.given = undone; undone {
		for _, i := range parts.Items {
			s.z[parts.Set[i]] = -l.d[i]
		}
	}
	r.reduce()
	return parts.Len() > before
}

// descend minimises over the current face and those on its boundary, until the reduced
// gradient is at most goal. Each face has fewer parts than the last. With refine set
// it steps even if the goal is met, which mends the entries that are too small to count.
func (r *restricted) descend(run *driver.Run, goal float64, refine bool) (moved bool, err error) {
	l, s, f := &r.level, r.sub, &r.sub.face
	for norm := s.norm(s.reduced); !(norm <= goal) || refine && norm > 0; norm, refine = s.norm(s.reduced), false {
		parts := len(f.x)
		inside, err := s.minimise(run, goal)
		if err != nil {
			return moved, err
		}
		if inside {
			cblas.Axpy(1, s.step, f.x)
			f.project(f.x, f.lower, f.upper, f.orders, nil) // against rounding
			r.accept()
			r.complete()
			return true, nil
		}
		if s.projectedSearch(run) {
			moved = true
			r.accept()
			clear(l.d)
		} else {
			f.deflect(s.step)
			f.parts.Spread(l.d, s.step)
		}
		if r.identify(); len(f.x) >= parts {
			return moved, nil
		}
		r.reduce()
	}
	return moved, nil
}

// settleIntercept takes one exact step in the parts that have no first penalty.
func (r *restricted) settleIntercept(run *driver.Run) error {
	clear(r.level.d)
	r.identify()
	r.reduce()
	s := r.sub
	floats.DivTo(s.z, s.reduced, s.face.mass)
	for _, i := range s.face.parts.Items {
		if r.level.terms.L1[i] > 0 {
			s.z[s.face.parts.Set[i]] = 0
		}
	}
	if s.inverse.given = simd.MaxAbs(s.z) > 0; !s.inverse.given {
		return nil
	}
	inside, err := s.minimise(run, 0)
	if inside {
		cblas.Axpy(1, s.step, s.face.x)
		r.accept()
	}
	return err
}

// accept moves u to the face's point, whose predictions are the trial's.
func (r *restricted) accept() {
	s := r.sub
	s.face.parts.Spread(r.level.u, s.face.x)
	s.at, s.trial, r.differentiated = s.trial, s.at, false
}
