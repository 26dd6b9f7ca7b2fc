package job

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/job/noise"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// tidy rounds a chosen penalty to two digits, so that the settings repeat it.
func tidy(tau float64) float64 { return phrase.Rounded(min(tau, math.MaxFloat64/10), 2) }

func noteChoice(env *Env, level float64, choice Settings) {
	env.note("chosen from the data, whose noise is about %v: %v", phrase.Rounded(level, 2), choice)
}

// observed returns the entries of v at which the series has a value.
func (j *Denoising) observed(v []float64) []float64 {
	if j.Signal.Weights == nil {
		return v
	}
	var kept []float64
	for i, w := range j.Signal.Weights {
		if w > 0 {
			kept = append(kept, v[i])
		}
	}
	return kept
}

// blurredOrder is that of the differences that show the noise in blurred data. A blur
// turns each step into a long slope, which first differences would take for noise.
const blurredOrder = 2

// noiseLevel estimates the standard deviation of the noise, which is at least the rounding.
func (j *Denoising) noiseLevel() float64 {
	x, y := j.Signal.Positions, j.observed(j.Signal.Y)
	if x == nil && len(y) < len(j.Signal.Y) {
		x = floats.Span(make([]float64, len(j.Signal.Y)), 1, float64(len(j.Signal.Y)))
	}
	if x != nil {
		x = j.observed(x)
	}
	order := j.Order
	if j.blur != nil {
		order = max(order, blurredOrder)
	}
	return max(noise.Level(noise.Differences(x, y, order)), 1e-14*floats.Norm(y, math.Inf(1)))
}

// chooseTau2 sets τ2 from the noise. For levels it need only propose the steps, which
// --refit then judges. For a trend, or under a blur, it is about the largest that leaves a
// residual that looks like noise, and so has no kink at all if a polynomial does.
func (j *Denoising) chooseTau2(ctx context.Context, env *Env) (err error) {
	level := j.noiseLevel()
	if j.penalty.Tau2 = tidy(noise.Screening * level); j.Order > 1 || j.blur != nil {
		if j.penalty.Tau2, err = j.smoothest(ctx, env, level); err != nil {
			return err
		}
	}
	noteChoice(env, level, j.withPenalty(nil))
	return nil
}

// smoothest bisects between the τ2 that leaves no kink and one that hardly smooths. The choice
// does not depend on the solver's settings. A τ2 at which a high order stalls counts as too large.
func (j *Denoising) smoothest(ctx context.Context, env *Env, level float64) (float64, error) {
	largest, err := j.Signal.Penalties(ctx, fusedlasso.Penalty{Tau2: 1}, 1)
	if err != nil {
		return 0, err
	}
	low, high := level, tidy(1.05*largest[0].Tau2) // rounding must not take it below
	if x := j.Signal.Positions; len(x) > 1 {
		low *= math.Pow((x[len(x)-1]-x[0])/float64(len(x)-1), float64(j.Order-1))
	}
	if j.blur != nil {
		low *= j.blur.spread
	}
	const nearEnough = 1.5
	for tau := high; low > 0; tau = tidy(math.Sqrt(low) * math.Sqrt(high)) {
		e, err := j.estimate(ctx, fusedlasso.Penalty{Tau2: tau}, &bregman.Settings{Threads: env.Threads})
		switch {
		case e == nil || errors.Is(err, context.Canceled):
			return 0, err
		case err == nil && noise.Explains(j.observed(floats.SubTo(e.Values, j.Signal.Y, j.blur.of(e.Values))), level):
			low = tau
		default:
			high = tau
		}
		if high <= nearEnough*low {
			break
		}
	}
	return tidy(low), nil
}

// refitLevels keeps the clear steps among the jumps, and solves again with no penalty on
// those and with one on the others that holds them at zero.
func (j *Denoising) refitLevels(ctx context.Context, env *Env) error {
	n := len(j.Signal.Y)
	var rows []int // of the observed values
	y := make([]float64, n)
	for i, v := range j.Signal.Y {
		if !math.IsNaN(v) {
			rows, y[i] = append(rows, i), v
		}
	}
	var candidates []int
	for _, k := range j.jumps {
		if next, _ := slices.BinarySearch(rows, k+1); 0 < next && next < len(rows) {
			candidates = append(candidates, next)
		}
	}
	held, values := slices.Repeat([]float64{1}, n-1), j.observed(y)
	j.jumps = nil
	for _, step := range noise.Steps(values, slices.Compact(candidates), j.noiseLevel()) {
		held[rows[step-1]] = 0
		j.jumps = append(j.jumps, rows[step-1])
	}
	d, err := linalg.NewDifference(n, 1)
	if err != nil {
		return err
	}
	// No multiplier can exceed the sum of all the residuals.
	hold := min(float64(n)*(floats.Max(values)-floats.Min(values)+2*j.penalty.Tau1), math.MaxFloat64)
	j.Result, err = bregman.Solve(ctx, bregman.Problem{
		F: &loss.LeastSquares{Y: y, Weights: j.Signal.Weights}, D: d, Tau1: j.penalty.Tau1, Tau2: hold, Weights2: held,
	}, env.SolveSettings())
	if HasPoint(j.Result) { // τ1 can take both sides of a step to zero.
		j.jumps = slices.DeleteFunc(j.jumps, func(k int) bool { return j.Result.U[k] == j.Result.U[k+1] })
	}
	return err
}
