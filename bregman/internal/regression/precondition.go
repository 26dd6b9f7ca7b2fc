package regression

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// preconditioner stands for the inverse of the reduced Hessian: by its diagonal, or by
// a Cholesky factor for the curvatures at some earlier point. It pays for a new factor
// once slow steps have cost as much, so it never spends more than twice the better choice.
type preconditioner struct {
	factor     design.Factor
	factored   bool // the factor is in use
	stale      bool // it must be computed afresh
	current    bool // it, or the diagonal, is that of the present face
	reweighted bool // the penalties on the rows have changed
	given      bool // z is set already, for a single step
	wasted     float64
	identity   bool // X is
	weights    []float64
	diagonal   []float64
}

// costs returns those of one step on s's face, and of a factor, in multiply-adds at
// the speed of a product with a vector.
func costs(s *subspace) (step, factor float64) {
	product, order := float64(s.columns.Cost()), float64(len(s.face.x))
	step, factor = 2*product+sampleCost*float64(s.h.Len()), order*(product+float64(s.h.Len()))
	if _, dense := s.columns.(*design.Dense); dense {
		factor = order*product/2/matrixSpeedup + product
	} else if _, stored := s.columns.(design.Stored); !stored {
		factor = order * step
	}
	return step, factor + order*order*order/6/matrixSpeedup
}

// observe takes note of a step that changed Newton's decrement by the given ratio.
func (p *preconditioner) observe(s *subspace, ratio float64) {
	if ratio < slowStep || !s.h.Separable || p.factored && s.h.Quadratic && len(s.face.ridge) == 0 {
		return
	}
	step, factor := costs(s)
	if p.wasted += step; p.wasted > factor && affordable(s) {
		p.factored, p.stale, p.current = true, true, false
	}
}

// affordable reports whether a factor fits in memory, and solving with it takes no
// longer than a few products.
func affordable(s *subspace) bool {
	step, _ := costs(s)
	order := float64(len(s.face.x))
	return order <= maxOrder && order*order <= maxSolveCost*step
}

// enter takes note of a new face.
func (p *preconditioner) enter(s *subspace) {
	_, dense := s.columns.(*design.Dense)
	was := p.factored
	p.factored, p.current = (was || dense) && affordable(s), false
	p.stale, p.given = p.stale || !was, false
}

// apply sets s.z from s.g, which is the reduced gradient at the given predictions.
func (p *preconditioner) apply(run *driver.Run, s *subspace, at *design.Predictions) error {
	if err := run.Err(); err != nil {
		return err
	}
	if !p.current {
		if err := p.update(run, s, at); err != nil {
			return err
		}
	}
	switch {
	case p.given:
	case p.factored:
		p.factor.Solve(s.z, s.g)
	default:
		floats.DivTo(s.z, s.g, p.diagonal)
	}
	p.given = false
	return nil
}

// findDiagonal sets the diagonal of the reduced Hessian, without any ridge. A few rows below X are
// left out, as they only add a few large eigenvalues. The metric then gives the diagonal unless
// a part sums columns of X, or the curvatures vary.
func (p *preconditioner) findDiagonal(s *subspace, at *design.Predictions) {
	h, mass := s.h, s.face.mass
	columns, known := s.columns.(design.Diagonal)
	few := len(h.Penalties) <= maxConstraints
	if !known || few && (!h.Separable || h.Quadratic && (p.identity || s.face.parts.Singletons())) {
		copy(p.diagonal, mass)
		return
	}
	if p.weights = append(p.weights[:0], at.Curvature...); few {
		clear(p.weights[h.Samples:])
	}
	columns.Diagonal(p.diagonal, p.weights, p.reweighted && !few)
	p.reweighted = false
	for k, m := range mass {
		if p.diagonal[k] = max(simd.FiniteOrZero(p.diagonal[k]), leastDiagonal*m); !h.Separable {
			p.diagonal[k] += m
		}
	}
}

func (p *preconditioner) update(run *driver.Run, s *subspace, at *design.Predictions) error {
	mass := s.face.mass
	if p.current = true; !p.factored {
		p.diagonal = scratch.Resize(p.diagonal, len(mass))
		p.findDiagonal(s, at)
		cblas.Axpy(1, s.face.ridge, p.diagonal[:len(s.face.ridge)])
		return nil
	}
	for {
		if p.stale {
			run.Factorizations++
			p.factor.Reset(at.Curvature)
			p.stale, p.wasted = false, 0
		}
		if err := p.factor.Update(s.columns, &s.face.parts, s.face.ridge, mass, run); !errors.Is(err, design.ErrNotDefinite) {
			return err
		}
		if p.stale = true; !p.factor.RaiseShift() {
			return errNotFinite
		}
	}
}
