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
)

// An imageJob denoises a picture, one plane at a time.
type imageJob struct {
	penalty fusedlasso.Penalty
	data    *picture.Picture
	u       []float64 // the planes of the fit, one after another; nil unless each has a point
}

func (j *imageJob) solve(ctx context.Context, s *invocation) (*bregman.Result, error) {
	total := &bregman.Result{Status: bregman.Optimal}
	for k, plane := range j.data.Planes {
		signal := fusedlasso.Signal{Y: plane, Shape: []int{j.data.Height, j.data.Width}}
		e, err := fusedlasso.Denoise(ctx, signal, j.penalty, s.solveSettings())
		if e == nil {
			return nil, err
		}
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

// removed returns the root mean square of data less fit.
func (j *imageJob) removed() float64 {
	norm := 0.0
	for k, plane := range j.fit().Planes {
		norm = math.Hypot(norm, floats.Distance(plane, j.data.Planes[k], 2))
	}
	return norm / math.Sqrt(float64(len(j.u)))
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
