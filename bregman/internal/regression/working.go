package regression

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// tolerance returns the residual to reach. It is near rounding for a problem of this
// size, since the last digits cost little, and an entry without a penalty needs them.
func (f *engine) tolerance() float64 {
	var length, slope float64
	for _, i := range f.part.cells.Items {
		u, g, mass := f.p.U[i], f.whole.gradient[i], f.smooth.metric[i]
		if length += mass * u * u; g*g > slope*mass {
			slope = g * g / mass
		}
	}
	least := leastAccuracy
	if f.smooth.flat != nil { // The rows of a large operator are local, and the dark parts of an image have small terms.
		least /= float64(f.m.N)
	}
	return max(accuracy*f.m.Tol*f.tightened*f.smooth.fading, least)*(f.smooth.size+math.Sqrt(length)+math.Sqrt(slope)) +
		leastAccuracy*f.smooth.offsets
}

// relaxedTolerance returns the residual that the first penalty's own terms allow, or zero.
// It serves where each digit costs many steps, and all entries but an intercept have such terms.
func (f *engine) relaxedTolerance() float64 {
	if f.part.sub.inverse.factored || f.constrained {
		return 0
	}
	least, free := math.Inf(1), 0
	for _, i := range f.part.cells.Items {
		if w := f.m.L1[i]; w == 0 {
			free++
		} else if w*w < least*f.smooth.metric[i] {
			least = w * w / f.smooth.metric[i]
		}
	}
	if free > 1 {
		return 0
	}
	return relaxedAccuracy * f.m.Tol * f.tightened * math.Sqrt(simd.FiniteOrZero(least))
}

// restrict poses the problem on a new working set, and returns as chooseCells does.
func (f *engine) restrict(run *driver.Run) (postponed float64, err error) {
	r := f.part
	if postponed, err = f.chooseCells(run); err != nil {
		return 0, err
	}
	f.contraction.contract(&r.level, &f.whole, &r.cells)
	r.columns.Load(&r.cells)
	r.linear = scratch.Resize(r.linear, r.cells.Len())
	r.cells.Sum(r.linear, f.m.Linear)
	r.setRidge(f.m.Ridge())

	r.cells.Sum(r.level.gradient, f.smooth.gradient)
	t := r.sub.at.T
	if !f.resumed {
		r.columns.Apply(t, r.level.u)
		r.h.Shift(t, f.m.B)
	}
	r.h.Expand(r.sub.at, f.p.U, f.smooth.gradient)
	// Without constraints, whose multipliers have moved, the gradient is at hand.
	r.differentiated, f.resumed = !f.constrained, false
	if cblas.Axpy(1, r.linear, r.level.gradient); f.smooth.gram != nil {
		// The Gram matrix gives only the curvature, so the next gradient corrects its rounding.
		clear(t[:r.h.Samples])
		copy(r.linear, r.level.gradient)
		addRidge(r.linear, -1, r.ridge, r.level.u)
	}
	return postponed, nil
}

// chooseCells makes the working set the entries that are not zero or are about to
// leave it. On a chain each is a cell. On other graphs, where a proximal map costs far
// more, the cells are the pieces of the steepest direction. If a dense working set would
// grow too fast, chooseCells returns the largest residual that it has left for later.
func (f *engine) chooseCells(run *driver.Run) (postponed float64, err error) {
	l, cells := &f.whole, &f.part.cells
	apart := l.edges.IsChain() || len(l.terms.L2) == 0
	if len(l.terms.L2) == 0 || !f.directed {
		residual, err := l.steepest(run, lookahead)
		if err != nil {
			return 0, err
		} else if !f.directed {
			f.latest = residual
		}
	}
	room := max(2*f.part.sub.face.parts.Len(), leastCells)
	_, dense := f.part.columns.(*design.Dense)
	if dense && apart && len(l.terms.L2) > 0 && !f.directed {
		// Correlated columns can make a whole chain look as if it were about to leave zero.
		l.keepSteepestZeros(room)
	}
	l.partition(cells, true)
	if dense && f.smooth.gram == nil && cells.Len() > room {
		if postponed = l.keepBest(cells, room); postponed > 0 {
			l.partition(cells, true)
		}
	}
	if apart && cells.Len() < len(cells.Items) {
		for k, i := range cells.Items {
			cells.Set[i] = int32(k)
		}
		cells.Index(len(cells.Items))
	}
	return postponed, nil
}
