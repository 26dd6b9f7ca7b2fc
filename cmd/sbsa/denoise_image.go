package main

import (
	"context"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/picture"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/linalg"
)

// An imageJob denoises a picture, one plane at a time.
type imageJob struct {
	penalty fusedlasso.Penalty
	data    *picture.Picture
	visible []bool    // nil if every pixel is
	u       []float64 // the planes of the fit, one after another; nil unless each has a point
}

func (j *imageJob) solve(ctx context.Context, s *invocation) (*bregman.Result, error) {
	total := &bregman.Result{Status: bregman.Optimal}
	grid, err := linalg.NewGrid([]int{j.data.Height, j.data.Width}, j.visible)
	if err != nil {
		return nil, err
	}
	for k, plane := range j.data.Planes {
		e, err := fusedlasso.Denoise(ctx, fusedlasso.Signal{Y: j.seen(plane), D: grid}, j.penalty, s.solveSettings())
		if e == nil {
			return nil, err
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
		s.history = nil // it is the last plane's alone
	}
	return total, nil
}

// seen returns the visible pixels of a plane.
func (j *imageJob) seen(plane []float64) []float64 {
	if j.visible == nil {
		return plane
	}
	var values []float64
	for i, visible := range j.visible {
		if visible {
			values = append(values, plane[i])
		}
	}
	return values
}

// paint returns a plane with the given values in place of its visible pixels.
func (j *imageJob) paint(plane, values []float64) []float64 {
	if j.visible == nil {
		return values
	}
	plane = slices.Clone(plane)
	for i, visible := range j.visible {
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

func (j *imageJob) settings() flagList { return flagList{}.withTau(j.penalty.Tau1, j.penalty.Tau2) }

func (j *imageJob) fit() *picture.Picture {
	fit := *j.data
	fit.Planes = slices.Collect(slices.Chunk(j.u, fit.Width*fit.Height))
	return &fit
}

// removed returns the root mean square of data less fit, over the visible pixels.
func (j *imageJob) removed() float64 {
	norm := 0.0
	for k, plane := range j.fit().Planes {
		norm = math.Hypot(norm, floats.Distance(plane, j.data.Planes[k], 2))
	}
	return norm / math.Sqrt(float64(len(j.data.Planes)*len(j.seen(j.data.Planes[0]))))
}

func (j *imageJob) object(sum summary) any {
	shape := []int{j.data.Height, j.data.Width}
	if planes := len(j.data.Planes); planes > 1 {
		shape = slices.Insert(shape, 0, planes)
	}
	return struct {
		summary
		penalties
		Shape []int         `json:"shape"`
		U     output.Vector `json:"u"`
	}{sum, newPenalties(j.penalty.Tau1, j.penalty.Tau2), shape, j.u}
}

func (j *imageJob) text(t *output.Text) {
	t.Heading("Denoised an image of %v", j.data)
	t.Line("It changed by %.2g%% of the full range (root mean square). --out FILE.png saves it.", 100*j.removed())
}

func (j *imageJob) save(w io.Writer) error { return j.fit().Encode(w) }

func (j *imageJob) page(run report.Run) page {
	return &report.Image{Run: run, Data: j.data.Image(), Fit: j.fit().Image(), Removed: j.removed()}
}
