package split

import (
	"errors"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/regression"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// New returns the engine, or says why m is better left to another.
func New(m *model.Model) (driver.Engine, error) {
	if len(m.Budgets.Limit) > 0 {
		return nil, errors.New("there are budgets")
	}
	if m.N < leastUnknowns {
		return nil, errors.New("there are few unknowns")
	}
	edges, isGraph := graph.EdgesOf(m.D)
	image := isGraph && edges.Count > m.N // Chains, and sets of them, have a narrow factor.
	if _, err := regression.New(m); err == nil {
		_, separable := m.Separable()
		blocks := denseBlocks(m)
		if _, sparse := m.StoredDesign(); separable || blocks == 1 || (sparse != nil || blocks > 1) && !image {
			return nil, errors.New("a working set of the stored columns of X is cheaper")
		}
	}
	c := costsOf(m)
	switch {
	case !c.matrixFree && (!image || len(m.GLower) > 0):
		return nil, errors.New("every matrix is stored, and D is not the graph of an image or there are rows of G")
	case c.factorizing() < typicalIterations*c.iteration():
		return nil, errors.New("factorisations are cheaper")
	}
	return newEngine(m, edges, int(min(c.factorizing()/c.iteration(), mostIterations))), nil
}

// denseBlocks returns the number of dense blocks that X is made of, or zero.
func denseBlocks(m *model.Model) int {
	f, _ := loss.SamplesOf(m.Loss)
	return len(design.DenseBlocks(f.X))
}

// NewAlways returns the engine for any m without budgets, however small.
func NewAlways(m *model.Model) driver.Engine {
	edges, _ := graph.EdgesOf(m.D)
	return newEngine(m, edges, mostIterations)
}

// costs estimates the work of the two general engines, in multiply-adds of a vector.
type costs struct {
	n, entries float64
	// reach is the most entries in a typical row of any matrix.
	reach      float64
	border     float64 // the number of rows that are too long and few to count in that
	matrixFree bool
}

func costsOf(m *model.Model) costs {
	c := costs{n: float64(m.N)}
	if f, ok := m.Loss.(*loss.Quadratic); ok {
		c.add(f.Q)
	} else if f := m.Samples(); f == nil {
		c.add(model.Identity(m.N)) // Nothing is known of it.
	} else if f.X != nil {
		c.add(f.X)
	}
	for _, op := range [...]linalg.Operator{m.D, m.A, m.G} {
		c.add(op)
	}
	return c
}

// add counts a matrix.
func (c *costs) add(op linalg.Operator) {
	r, n := op.Dims()
	rows, entries := float64(r), 2*float64(r)
	switch op := op.(type) {
	case *linalg.BlockDiagonal:
		for _, block := range op.Blocks() {
			c.add(block)
		}
		return
	case *linalg.Sum:
		for _, term := range op.Terms() {
			c.add(term)
		}
		return
	case *linalg.CSR:
		entries = float64(op.NNZ())
	case *linalg.Dense:
		entries = rows * float64(n)
	case *linalg.LowRank:
		rows = float64(op.Factors().Rows)
		entries = rows * float64(n)
	default:
		if !model.Explicit(op) {
			entries, c.matrixFree = matrixFreeEntries*(rows+float64(n)), true
		}
	}
	if c.entries += entries; entries > rows*rows {
		c.border += rows
	} else if rows > 0 {
		c.reach = max(c.reach, entries/rows)
	}
}

func (c *costs) iteration() float64 { return 2*c.entries + vectorPasses*c.n }

// factorizing returns the cost of an interior-point solve. Nested dissection of an image leaves a
// separator whose order is the side of the image times that of a row's stencil.
func (c *costs) factorizing() float64 {
	work := c.n * c.n * c.n / 3 / denseSpeedup
	if !c.matrixFree {
		work = (dissectionFlops*math.Pow(c.n*max(c.reach, 1), 1.5) + c.n*c.border*c.border) / sparseSpeedup
	}
	return factorizations * (work + sparseOverhead*c.n)
}
