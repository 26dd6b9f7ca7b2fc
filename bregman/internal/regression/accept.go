package regression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
)

// New returns the engine for regressions, or says why m is better left to another.
func New(m *model.Model) (driver.Engine, error) {
	if m.Inequalities() > 0 {
		return nil, errors.New("there are rows of G or budgets")
	}
	if len(m.B) > maxConstraints {
		return nil, fmt.Errorf("there are %d rows of A, which is more than %d", len(m.B), maxConstraints)
	}
	g, ok := graph.EdgesOf(m.D)
	if !ok {
		return nil, errors.New("the rows of D are not stored as differences of two entries")
	}
	if m.Samples() == nil && !m.IsQuadratic() {
		return nil, errors.New("f is known only by its gradient")
	}
	if f, separable := m.Separable(); !(separable && !slices.Contains(f.Weights, 0)) && (m.N < leastVolume || g.Count <= 2*m.N) {
		if err := suitsDesign(m); err != nil {
			return nil, err
		}
	}
	if m.N < leastFitted && (len(m.B) > 0 || m.Lower != nil || !m.ZeroLinear) {
		return nil, fmt.Errorf("there are fewer than %d unknowns, with constraints or a linear term", leastFitted)
	}
	return newEngine(m, g), nil
}

// NewSubspace returns the engine for a caller that starts it near the solution. It then takes any m
// without budgets. g is the graph of D, or nil if that is none, and proximal is its map, which
// the caller may use between solves. A solve stalls after the given conjugate gradients, even in the
// midst of an iteration. flat gives a curvature to measure by if f has none.
func NewSubspace(m *model.Model, g *graph.Edges, proximal graph.Proximal, steps int, flat func() float64) driver.Engine {
	f := newEngine(m, g)
	f.whole.cuts, f.smooth.flat, f.mostSteps = proximal, flat, steps
	if !f.constrained { // The method of multipliers has a rule of its own.
		f.forcing = outerForcing
	}
	return f
}

// suitsDesign returns nil if f is a loss of samples whose Hessian, over all the
// unknowns, would be singular or have a dense factor.
func suitsDesign(m *model.Model) error {
	f := m.Samples()
	if f == nil || f.X == nil {
		return errors.New("f is neither separable nor a loss of samples with a matrix X")
	}
	if design.DenseBlocks(f.X) != nil || 2*len(f.Y) < m.N {
		return nil
	}
	if x, sparse := f.X.(*linalg.CSR); sparse && !banded(x) {
		return nil
	}
	return errors.New("the matrix X is banded or matrix-free, and has at least half as many rows as columns")
}

// banded reports whether the rows of x span few of its columns on average, apart from
// their first and last entries, where an intercept would be.
func banded(x *linalg.CSR) bool {
	rows, n := x.Dims()
	var span float64
	for i := range rows {
		if cols, _ := x.Row(i); len(cols) > 1 {
			last := len(cols) - 1
			span += float64(min(cols[last]-cols[1], cols[last-1]-cols[0]))
		}
	}
	return span < bandShare*float64(n)*float64(rows)
}
