package fusedlasso

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/loss"
)

// Penalties returns n multiples of ratio for [DenoisePath]. They fall
// geometrically, by a factor of 10⁴ in all, from about the smallest that leaves
// no detail: an estimate of zero or, if ratio.Tau1 is zero, one with no jumps.
func (s Signal) Penalties(ctx context.Context, ratio Penalty, n int) ([]Penalty, error) {
	d, err := newDenoiser(s)
	if err != nil {
		return nil, err
	}
	return grid(ratio, n, 1e-4, func(ratio Penalty) (float64, error) {
		if d.order > 1 && ratio.Tau1 == 0 {
			return largestKinkWeight(d.samples, s.Positions, d.order)
		}
		return largestMultiple(ctx, d.problem, ratio)
	})
}

// Penalties returns n multiples of ratio for [FitPath] and [CrossValidate].
// They fall geometrically, by a factor of 10³ in all, from about the smallest
// that leaves no detail: coefficients of zero or, if ratio.Tau1 is zero, with
// no jumps. Equal weights are a fair ratio to start from.
func (r Regression) Penalties(ctx context.Context, ratio Penalty, n int) ([]Penalty, error) {
	d, err := newDesign(r)
	if err != nil {
		return nil, err
	}
	return grid(ratio, n, 1e-3, func(ratio Penalty) (float64, error) { return largestMultiple(ctx, d.problem, ratio) })
}

// margin lifts the first penalty just clear of the one at which detail appears.
const margin = 1.02

// grid returns n multiples of ratio, from the largest down to depth times that.
func grid(ratio Penalty, n int, depth float64, largest func(ratio Penalty) (float64, error)) ([]Penalty, error) {
	if !isWeight(ratio.Tau1) || !isWeight(ratio.Tau2) || ratio == (Penalty{}) {
		return nil, badInput("the ratio is %+v, but its weights must be finite, ≥ 0 and not both zero", ratio)
	}
	if n < 1 {
		return nil, badInput("the number of penalties is %d", n)
	}
	ratio = ratio.times(1 / max(ratio.Tau1, ratio.Tau2))
	top, err := largest(ratio)
	if err != nil {
		return nil, fmt.Errorf("fusedlasso: finding the largest penalty: %w", err)
	}
	penalties := make([]Penalty, n)
	for k := range penalties {
		penalties[k] = ratio.times(top * math.Pow(depth, float64(k)/float64(max(n-1, 1))))
	}
	return penalties, nil
}

// largestMultiple returns about the least multiple of ratio that leaves no detail.
func largestMultiple(ctx context.Context, p bregman.Problem, ratio Penalty) (float64, error) {
	g, err := flatGradient(ctx, p, ratio)
	if err != nil {
		return 0, err
	}
	return dualNorm(ctx, p, ratio, g, margin)
}

// flatGradient returns ∇f at the solution for a penalty that leaves no detail,
// less the part that a constraint on the sum absorbs. It is nil if that
// solution fits the data exactly.
func flatGradient(ctx context.Context, p bregman.Problem, ratio Penalty) ([]float64, error) {
	f, err := loss.NewEvaluator(p.F)
	if err != nil {
		return nil, badInput("%w", err)
	}
	g := make([]float64, f.Dim())
	f.Gradient(g, make([]float64, len(g)))
	size := floats.Norm(g, 1)
	if size == 0 && p.A == nil {
		return nil, nil
	}
	large := 4 * size // a flow on a graph need carry no more than is supplied
	if ratio.Tau1 > 0 {
		large = 4 * floats.Norm(g, math.Inf(1)) / ratio.Tau1
	}
	res, err := solve(ctx, p, ratio.times(large), nil)
	if err != nil {
		return nil, err
	}
	f.Gradient(g, res.U)
	if p.A != nil { // whose one row is Weights1
		floats.AddScaled(g, -floats.Dot(g, p.Weights1)/floats.Sum(p.Weights1), p.Weights1)
	}
	if floats.Norm(g, 1) <= 1e-10*size {
		return nil, nil
	}
	return g, nil
}

// dualNorm returns, to within the margin above, the largest gᵀv/P(v), where
// P is the penalty with the given ratio. Beyond that multiple of P, no step
// from a flat solution with gradient g pays. If none ever does, it returns 1.
//
// This is Dinkelbach's iteration: the proximal point v of g for one quotient
// has a larger one, until P(v) is zero.
func dualNorm(ctx context.Context, p bregman.Problem, ratio Penalty, g []float64, margin float64) (float64, error) {
	const mostSteps = 50
	if g == nil {
		return 1, nil
	}
	rows, _ := p.D.Dims()
	dv := make([]float64, rows)
	penalty := func(v []float64) float64 {
		p.D.Apply(dv, v)
		if p.Weights1 != nil {
			v = v[:len(v)-1] // the intercept is free
		}
		return ratio.Tau1*floats.Norm(v, 1) + ratio.Tau2*floats.Norm(dv, 1)
	}
	least := 1e-9 * penalty(g)
	if least == 0 {
		return 1, nil
	}
	proximal := bregman.Problem{F: &loss.LeastSquares{Y: g}, Weights1: p.Weights1, D: p.D}
	top, v := 0.0, g
	for range mostSteps {
		size := penalty(v)
		if size <= least || floats.Dot(g, v) <= top*size {
			break
		}
		top = margin * floats.Dot(g, v) / size
		res, err := solve(ctx, proximal, ratio.times(top), nil)
		if err != nil && !errors.Is(err, bregman.ErrStalled) { // Any v has a quotient.
			return 0, err
		}
		v = res.U
	}
	return top, nil
}
