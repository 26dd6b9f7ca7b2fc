package fusedlasso

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// The default path.
const (
	pathLength = 100
	// With no more samples than columns, small penalties only interpolate the noise.
	tallDepth = 1e-4
	wideDepth = 1e-2
	// tightMargin keeps rounding from leaving a speck of detail at the largest penalty.
	tightMargin = 1 + 1e-9
)

// LargestPenalty returns the largest useful multiple of ratio: the least that makes
// every coefficient zero or, if ratio.Tau1 is zero, leaves no jump. With a Sum it may
// be larger than that. If no penalty leaves any detail, its larger weight is 1.
func (r Regression) LargestPenalty(ctx context.Context, ratio Penalty) (Penalty, error) {
	path, err := r.path(ctx, ratio, 1)
	if err != nil {
		return Penalty{}, err
	}
	return path[0], nil
}

// DefaultPath returns 100 multiples of ratio for [FitPath] and [CrossValidate]. They fall
// geometrically from the [Regression.LargestPenalty], to 10⁻⁴ of it if there are more
// samples than columns and to 10⁻² otherwise. Penalty{Tau1: 1} gives the lasso's path.
func (r Regression) DefaultPath(ctx context.Context, ratio Penalty) ([]Penalty, error) {
	return r.path(ctx, ratio, pathLength)
}

func (r Regression) path(ctx context.Context, ratio Penalty, n int) ([]Penalty, error) {
	g, err := newDesign(r)
	if err != nil {
		return nil, err
	}
	depth := wideDepth
	if len(g.samples.Y) > len(g.mean) {
		depth = tallDepth
	}
	return grid(ratio, n, depth, func(ratio Penalty) (float64, error) { return g.largestMultiple(ctx, ratio) })
}

func (g *design) largestMultiple(ctx context.Context, ratio Penalty) (float64, error) {
	p := g.problem
	if ratio.Tau2 == 0 {
		p.D = nil
	}
	gradient, err := flatGradient(ctx, p, ratio)
	if err != nil {
		return 0, err
	}
	if ratio.Tau2 > 0 || gradient == nil {
		return dualNorm(ctx, p, ratio, gradient, tightMargin)
	}
	gradient = gradient[:len(g.mean)]
	top := floats.Norm(gradient, math.Inf(1))
	if p.A != nil { // The multiplier of the sum centres the gradient.
		top = (floats.Max(gradient) - floats.Min(gradient)) / 2
	}
	if top == 0 {
		return 1, nil
	}
	return tightMargin * top, nil
}
