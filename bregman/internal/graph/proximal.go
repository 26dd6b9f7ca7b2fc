package graph

import (
	"bytes"
	"math"
	"unsafe"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph/tv"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// Penalty holds the curvatures, weights and bounds of a proximal map. L2 has a
// value per edge.
type Penalty = prox.ChainPenalty

// Proximal is the exact proximal map of the penalties and bounds on one graph.
type Proximal interface {
	// Map sets x to the map's value at y, and z to the flows that prove it.
	// If near is set they hold the answer to a problem much like this one; else
	// z is a rough guess, or zero. It fails only when the run is canceled.
	Map(run *driver.Run, x, z, y []float64, p Penalty, near bool) error
}

// NewProximal returns the fastest map for g, a graph on n entries.
func NewProximal(n int, g *Edges) Proximal {
	if g.IsChain() {
		return &chainMap{}
	}
	if paths, ok := newPathMap(n, g); ok {
		return paths
	}
	return Cuts{tv.New(n, g.From, g.To)}
}

// maxSweeps bounds the estimate before a graph is cut. It ends by itself long before,
// unless a flat region is thousands of nodes across.
const maxSweeps = 4000

// Cuts is the map on any graph, by minimum cuts.
type Cuts struct{ *tv.Prox }

// Map implements [Proximal].
func (g Cuts) Map(run *driver.Run, x, z, y []float64, p Penalty, near bool) error {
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

func (c *chainMap) Map(run *driver.Run, x, z, y []float64, p Penalty, _ bool) error {
	switch {
	case len(z) == 0:
		for i, v := range y {
			t := scratch.At(p.L1, i, 0) / scratch.At(p.Rho, i, 1)
			x[i] = simd.Clamp(v-simd.Clamp(v, -t, t), scratch.At(p.Lower, i, -math.MaxFloat64), scratch.At(p.Upper, i, math.MaxFloat64))
		}
	case Uniform(p.Rho) && Uniform(p.L2) && Uniform(p.L1) && Uniform(p.Lower) && Uniform(p.Upper):
		c.mapUniform(x, z, y, p)
	default:
		c.chain.Weighted(x, y, p)
		c.gradient = scratch.Resize(c.gradient, len(x))
		for i := range x {
			c.gradient[i] = scratch.At(p.Rho, i, 1) * (x[i] - y[i])
		}
		c.face.Stride, c.face.L1, c.face.L2, c.face.Lower, c.face.Upper = 1, p.L1, p.L2, p.Lower, p.Upper
		c.face.Multipliers(z, x, c.gradient)
	}
	return run.Err()
}

// mapUniform is Map when all entries have the same terms. Thresholding and
// clipping then keep the order of neighbours, and so the multipliers.
func (c *chainMap) mapUniform(x, z, y []float64, p Penalty) {
	rho, capacity := scratch.At(p.Rho, 0, 1), p.L2[0]
	tau := capacity / rho
	c.chain.TotalVariation(x, y, tau)
	simd.ChainMultipliers(z, x, y, tau)
	if rho != 1 && tau > 0 {
		for k := range z {
			z[k] = z[k] / tau * capacity // which is exact at a step
		}
	}
	if t := scratch.At(p.L1, 0, 0); t > 0 {
		prox.SoftThreshold(x, x, t/rho)
	}
	for i, lower := range p.Lower {
		x[i] = simd.Clamp(x[i], lower, p.Upper[i])
	}
}

// Uniform reports whether all entries have the same bits. Comparing memory is
// several times as fast as a loop.
func Uniform(s []float64) bool {
	const size = 8
	memory := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size*len(s))
	return len(s) == 0 || bytes.Equal(memory[size:], memory[:len(memory)-size])
}
