package graph

import (
	"bytes"
	"math"
	"unsafe"

	"github.com/sbsa/sbsa/bregman/internal/graph/tv"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// penalty holds the curvatures, weights and bounds of a proximal map. L2 has a
// value per edge.
type penalty = prox.ChainPenalty

// proximal is the exact proximal map of the penalties and bounds on one graph.
type proximal interface {
	// solve sets x to the map's value at y, and z to the flows that prove it.
	// If near is set they hold the answer to a problem much like this one; else
	// z is a rough guess, or zero. It fails only when the run is canceled.
	solve(run *model.Run, x, z, y []float64, p penalty, near bool) error
}

func newProximal(n int, g *edges) proximal {
	if g.isChain() {
		return &chainMap{}
	}
	if paths, ok := newPathMap(n, g); ok {
		return paths
	}
	return graphMap{tv.New(n, g.from, g.to)}
}

// maxSweeps bounds the estimate before a graph is cut. It ends by itself long before,
// unless a flat region is thousands of nodes across.
const maxSweeps = 4000

// graphMap is the map on any graph.
type graphMap struct{ *tv.Prox }

func (g graphMap) solve(run *model.Run, x, z, y []float64, p penalty, near bool) error {
	if !near {
		run.InnerIterations += g.Estimate(run, run.Pool, x, z, y, p, maxSweeps)
	}
	return g.Solve(run, run.Pool, x, z, y, p)
}

// chainMap is the direct map on a chain.
type chainMap struct {
	chain    prox.Chain
	face     face.Chains
	gradient []float64
}

func (c *chainMap) solve(run *model.Run, x, z, y []float64, p penalty, _ bool) error {
	switch {
	case len(z) == 0:
		for i, v := range y {
			t := at(p.L1, i, 0) / at(p.Rho, i, 1)
			x[i] = simd.Clamp(v-simd.Clamp(v, -t, t), at(p.Lower, i, -math.MaxFloat64), at(p.Upper, i, math.MaxFloat64))
		}
	case uniform(p.Rho) && uniform(p.L2) && uniform(p.L1) && uniform(p.Lower) && uniform(p.Upper):
		c.solveUniform(x, z, y, p)
	default:
		c.chain.Weighted(x, y, p)
		c.gradient = scratch.Resize(c.gradient, len(x))
		for i := range x {
			c.gradient[i] = at(p.Rho, i, 1) * (x[i] - y[i])
		}
		c.face.Stride, c.face.L1, c.face.L2, c.face.Lower, c.face.Upper = 1, p.L1, p.L2, p.Lower, p.Upper
		c.face.Multipliers(z, x, c.gradient)
	}
	return run.Err()
}

// solveUniform is solve when all entries have the same terms. Thresholding and
// clipping then keep the order of neighbours, and so the multipliers.
func (c *chainMap) solveUniform(x, z, y []float64, p penalty) {
	rho, capacity := at(p.Rho, 0, 1), p.L2[0]
	tau := capacity / rho
	c.chain.TotalVariation(x, y, tau)
	simd.ChainMultipliers(z, x, y, tau)
	if rho != 1 && tau > 0 {
		for k := range z {
			z[k] = z[k] / tau * capacity // which is exact at a step
		}
	}
	if t := at(p.L1, 0, 0); t > 0 {
		prox.SoftThreshold(x, x, t/rho)
	}
	for i, lower := range p.Lower {
		x[i] = simd.Clamp(x[i], lower, p.Upper[i])
	}
}

// at returns s[i], or the default where s is empty.
func at(s []float64, i int, otherwise float64) float64 {
	if uint(i) < uint(len(s)) {
		return s[i]
	}
	return otherwise
}

// uniform reports whether all entries have the same bits. Comparing memory is
// several times as fast as a loop.
func uniform(s []float64) bool {
	const size = 8
	memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size*len(s))
	return len(s) == 0 || bytes.Equal(memory[size:], memory[:len(memory)-size])
}

// nonzero returns s, or nil if it holds only zeros.
func nonzero(s []float64) []float64 {
	if simd.MaxAbs(s) == 0 {
		return nil
	}
	return s
}
