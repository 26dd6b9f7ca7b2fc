package graph

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// warmShare is the part of its last σ that a warm solve starts with.
	warmShare = 1e-2
	// maxSigma bounds the proximal step, which multiplies every rounding error.
	maxSigma = 1e10
	// maxSteps bounds the proximal steps, and maxSetbacks those that fail or
	// have the longest length. A problem that needs more is most likely
	// infeasible or unbounded, or asks for more than rounding allows.
	maxSteps    = 150
	maxSetbacks = 8
)

// fitter solves a problem with any smooth f by the proximal method of
// multipliers. Each step minimises the objective plus ‖u - centre‖²/2σ.
type fitter struct {
	*dual
	coarse *coarse // nil if steps are always taken on the whole problem

	start    model.Point
	polished bool // the centre minimises the objective on its face

	capacities, moved, slope, descent, multipliers []float64
}

func newFitter(m *model.Model, g *edges) *fitter {
	s := newSmooth(m)
	f := &fitter{dual: newDual(s), moved: make([]float64, m.N)}
	f.edges, f.proximal, f.metric, f.linear = g, newProximal(m.N, g), s.metric(m), m.Linear
	f.terms = penalty{L1: m.L1, Lower: m.Lower, Upper: m.Upper}
	f.allocate(m.N)
	if _, explicit := s.entries(); explicit && m.N >= leastCoarsened {
		f.coarse = newCoarse(f.dual)
	}
	return f
}

// Solve implements [model.OldEngine].
func (f *fitter) Solve(run *model.Run, p *model.Point) error {
	f.begin(run, p)
	err := f.descend(run, p)
	if errors.Is(err, model.ErrStalled) {
		// Iterates that run off to infinity are a worse start than none.
		if m := run.Model; !(m.Check(p).Excess < 1/math.Sqrt(m.Tol)) {
			p.Set(&f.start)
		}
		f.sigma = 0
	}
	return err
}

func (f *fitter) begin(run *model.Run, p *model.Point) {
	m := run.Model
	f.start.Set(p)
	f.capacities = f.edges.capacities(f.capacities, m.L2)
	f.terms.L2, f.centre = f.capacities, p.U
	copy(f.y, p.Y)
	copy(f.now.u, p.U)
	copy(f.now.flows, f.edges.flows(f.now.flows, p.Z))
	f.predict(f.now.image, p.U)
	f.unrelated = true
	if !run.Warm {
		f.sigma = 0
	}
	f.sigma = max(1, warmShare*f.sigma)
}

// descend takes proximal steps from p, which is always their centre.
func (f *fitter) descend(run *model.Run, p *model.Point) error {
	for steps, setbacks := 0, 0; steps < maxSteps && setbacks < maxSetbacks; steps++ {
		if err := run.Next(math.MaxInt); err != nil {
			return err
		}
		f.setSigma()
		if err := f.accelerate(run); err != nil {
			return err
		}
		if err := f.evaluate(run, f.now); err != nil {
			return err
		}
		f.edges.multipliers(p.Z, f.now.flows)
		copy(p.Y, f.now.slope[f.samples:])
		if !f.polished && setbacks == 0 && !f.stationary(run.Model.Tol) {
			run.Show(p)
		} else if run.Check(p).Optimal() {
			return nil
		}
		newtonSteps, solved, err := f.solveStep(run)
		if err != nil {
			return err
		}
		if !solved {
			copy(f.now.u, f.centre)
			f.predict(f.now.image, f.centre)
			f.sigma /= 10
			setbacks++
			continue
		}
		copy(f.centre, f.now.u)
		copy(f.y, f.now.slope[f.samples:])
		if f.sigma = min(f.sigma*growth(newtonSteps), maxSigma); f.sigma == maxSigma {
			setbacks++
		}
	}
	return model.ErrStalled
}

// solveStep solves the proximal step, on a coarser problem if there is one. The
// last steps before a stall are never coarse, so that nothing is overlooked.
func (f *fitter) solveStep(run *model.Run) (steps int, solved bool, err error) {
	if f.coarse != nil && f.sigma < maxSigma && f.coarse.contract(run) {
		return f.coarse.solve(run)
	}
	return f.minimise(run)
}

// growth returns the factor by which σ grows after a step that took the given
// number of Newton steps. Long steps converge faster but are harder to solve.
func growth(newtonSteps int) float64 {
	switch {
	case newtonSteps <= 2:
		return 5
	case newtonSteps <= 6:
		return 2
	}
	return 1.25
}

func (f *fitter) setSigma() {
	floats.ScaleTo(f.terms.Rho, 1/f.sigma, f.metric)
	// A stiff penalty speeds the multipliers up, but worsens Newton's matrices.
	f.stiffen(min(1e3*max(f.sigma, 1), 1e7), f.metric)
}

// stationary reports whether the centre is worth a full check: whether the
// proximal map, whose step measures the dual residual, has hardly moved it.
func (f *fitter) stationary(tol float64) bool {
	var residual float64
	for i, v := range f.now.u {
		residual = max(residual, f.terms.Rho[i]*math.Abs(v-f.centre[i]))
	}
	return residual <= 10*tol*max(simd.MaxAbs(f.pull), simd.MaxAbs(f.linear))
}
