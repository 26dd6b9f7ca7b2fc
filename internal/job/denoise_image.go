package job

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/job/noise"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/linalg"
)

// An Image is planes of samples, each row by row.
type Image struct {
	Name          string // starts the messages about the image
	Width, Height int
	Planes        [][]float64
	Visible       []bool // nil if every pixel is
	Depth         int    // the bits to which the samples were rounded; 0 if they were not
}

// ImageSize describes the denoising of an image, and estimates the float64s that it needs.
// It takes sizes alone, so that a reader can refuse an image before it decodes one.
func ImageSize(pixels, planes int, blurred bool) (what string, float64s float64) {
	perPixel := 40
	if blurred {
		perPixel = 190
	}
	return phrase.Tallied(pixels, "pixel"), float64(pixels) * float64(perPixel+3*planes)
}

// An ImageDenoising denoises an image, one plane at a time.
type ImageDenoising struct {
	opts    DenoiseOptions
	penalty fusedlasso.Penalty
	data    Image
	weights []float64 // 1 for a pixel that is data, else 0; nil if all are
	blur    *blurring // nil for none
	u       []float64 // the planes of the fit, one after another; nil unless each has a point
}

// NewImageDenoising chooses τ2 from the noise, unless it is given.
func NewImageDenoising(env *Env, o DenoiseOptions, p Image) (*ImageDenoising, error) {
	pixels := p.Width * p.Height
	misfits := func(plane []float64) bool { return len(plane) != pixels }
	if len(p.Planes) == 0 || slices.ContainsFunc(p.Planes, misfits) || p.Visible != nil && len(p.Visible) != pixels {
		return nil, fmt.Errorf("%s: it needs at least one plane, and %d×%d entries in each", p.Name, p.Width, p.Height)
	}
	j := &ImageDenoising{opts: o, penalty: o.penalty(), data: p}
	middle := j.seen(p.Planes[len(p.Planes)/2])
	if len(middle) == 0 {
		return nil, fmt.Errorf("%s: every pixel is fully transparent", p.Name)
	} else if j.data.Visible != nil {
		env.note("the fit leaves out %s", phrase.Tallied(len(j.data.Visible)-len(middle), "fully transparent pixel"))
	}
	var err error
	if j.weights, err = p.weights(env, o.Mask); err != nil {
		return nil, err
	}
	if j.blur, err = o.Blur.on(env, p.Height, p.Width); err != nil {
		return nil, err
	}
	if o.Tau2 == nil {
		j.chooseTau2(env)
	}
	return j, nil
}

// Restores reports whether the fit undoes a blur or fills pixels in.
func (j *ImageDenoising) Restores() bool { return j.opts.Blur != nil || j.opts.Mask != nil }

// chooseTau2 sets τ2 to the size of the noise in the gradient of the first term. That is the
// data's own noise, or what is left of it after the transpose of the blur.
func (j *ImageDenoising) chooseTau2(env *Env) {
	var x, y []float64
	for i, v := range j.data.Planes[len(j.data.Planes)/2] {
		if j.weights == nil || j.weights[i] > 0 {
			if y = append(y, v); j.blur != nil {
				x = append(x, float64(i))
			}
		}
	}
	order, spread := 1, 1.0
	if j.blur != nil {
		order, spread = blurredOrder, j.blur.spread
	}
	level := noise.Level(noise.Differences(x, y, order))
	if j.Restores() && j.data.Depth > 0 { // A τ2 of zero would leave the fit open.
		level = max(level, math.Ldexp(1, -j.data.Depth)/math.Sqrt(12))
	}
	j.penalty.Tau2 = tidy(level * spread)
	noteChoice(env, level, Settings{}.withNumber("tau2", j.penalty.Tau2))
}

// Solve implements [Job].
func (j *ImageDenoising) Solve(ctx context.Context, env *Env) (*bregman.Result, error) {
	total := &bregman.Result{Status: bregman.Optimal}
	estimate, err := j.estimator(ctx, env)
	if err != nil {
		return nil, err
	}
	for k, plane := range j.data.Planes {
		e, err := estimate(plane)
		if e == nil {
			return nil, err
		}
		if j.blur != nil {
			e.Values = j.seen(e.Values)
		}
		e.Result.U = j.paint(plane, e.Values)
		addPlane(total, e.Result)
		if k == len(j.data.Planes)-1 {
			j.u = total.U
		} else if err != nil {
			total.U = nil
		}
		if err != nil {
			return total, err
		}
	}
	if len(j.data.Planes) > 1 {
		env.History = nil // it is the last plane's alone
	}
	return total, nil
}

// estimator returns the solve of one plane. Its unknowns are the visible pixels, or all of
// them under a blur, which brings light from the transparent ones into view.
func (j *ImageDenoising) estimator(ctx context.Context, env *Env) (func(plane []float64) (*fusedlasso.Estimate, error), error) {
	shape := []int{j.data.Height, j.data.Width}
	if j.blur != nil {
		return func(plane []float64) (*fusedlasso.Estimate, error) {
			m := fusedlasso.Measurements{Operator: j.blur.Convolution, Y: plane, Weights: j.weights, Shape: shape}
			return fusedlasso.Restore(ctx, m, j.penalty, env.SolveSettings())
		}, nil
	}
	var weights []float64
	if j.opts.Mask != nil {
		weights = j.seen(j.weights)
	}
	grid, err := linalg.NewGrid(shape, j.data.Visible)
	return func(plane []float64) (*fusedlasso.Estimate, error) {
		return fusedlasso.Denoise(ctx, fusedlasso.Signal{Y: j.seen(plane), Weights: weights, D: grid}, j.penalty, env.SolveSettings())
	}, err
}

// seen returns the visible pixels of a plane.
func (j *ImageDenoising) seen(plane []float64) []float64 {
	if j.data.Visible == nil {
		return plane
	}
	var values []float64
	for i, visible := range j.data.Visible {
		if visible {
			values = append(values, plane[i])
		}
	}
	return values
}

// paint returns a plane with the given values in place of its visible pixels.
func (j *ImageDenoising) paint(plane, values []float64) []float64 {
	if j.data.Visible == nil {
		return values
	}
	plane = slices.Clone(plane)
	for i, visible := range j.data.Visible {
		if visible {
			plane[i], values = values[0], values[1:]
		}
	}
	return plane
}

// addPlane joins the result of a plane to those before it. The problems are independent, so this is the result of their sum.
func addPlane(total, r *bregman.Result) {
	if r.Status != bregman.Optimal {
		total.Status = r.Status
	}
	total.U = append(total.U, r.U...)
	total.Objective += r.Objective
	total.Iterations += r.Iterations
	total.Engine, total.Handovers, total.Declined = r.Engine, append(total.Handovers, r.Handovers...), r.Declined
	total.Residuals.Dual = max(total.Residuals.Dual, r.Residuals.Dual)
	total.Residuals.Gap += r.Residuals.Gap
}

// Settings implements [Job].
func (j *ImageDenoising) Settings() Settings {
	return j.opts.withDamage(nil).WithTau(j.penalty.Tau1, j.penalty.Tau2)
}

// Planes returns those of the fit.
func (j *ImageDenoising) Planes() [][]float64 {
	return slices.Collect(slices.Chunk(j.u, j.data.Width*j.data.Height))
}

// Removed returns the root mean square of data less fit, over the visible pixels.
func (j *ImageDenoising) Removed() float64 {
	norm := 0.0
	for k, plane := range j.Planes() {
		norm = math.Hypot(norm, floats.Distance(plane, j.data.Planes[k], 2))
	}
	return norm / math.Sqrt(float64(len(j.data.Planes)*len(j.seen(j.data.Planes[0]))))
}

// Object implements [Job].
func (j *ImageDenoising) Object(sum Summary) any {
	shape := []int{j.data.Height, j.data.Width}
	if planes := len(j.data.Planes); planes > 1 {
		shape = slices.Insert(shape, 0, planes)
	}
	return struct {
		Summary
		Penalties
		Shape []int  `json:"shape"`
		U     Vector `json:"u"`
	}{sum, NewPenalties(j.penalty.Tau1, j.penalty.Tau2), shape, j.u}
}
