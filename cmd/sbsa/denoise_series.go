package main

import (
	"cmp"
	"context"
	"io"
	"strconv"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/fusedlasso"
)

// A seriesJob denoises a column.
type seriesJob struct {
	denoiseCommand
	series   *table.Series
	estimate *fusedlasso.Estimate
}

func (j *seriesJob) solve(ctx context.Context, s *invocation) (_ *bregman.Result, err error) {
	signal := fusedlasso.Signal{Y: j.series.Values, Order: j.order}
	if j.estimate, err = fusedlasso.Denoise(ctx, signal, j.penalty, s.solveSettings()); j.estimate == nil {
		return nil, err
	}
	return j.estimate.Result, err
}

func (j *seriesJob) settings() flagList {
	var l flagList
	if j.column != "" {
		l = l.with("column", j.column)
	}
	return l.with("order", strconv.Itoa(j.order)).withTau(j.penalty.Tau1, j.penalty.Tau2)
}

// label names a point by its date, or else by its number from 1.
func (j *seriesJob) label(i int) string {
	if j.series.Labels != nil {
		return j.series.Labels[i]
	}
	return strconv.Itoa(i + 1)
}

// A changePoint is the place of a change: between the point that it follows, and the next.
type changePoint struct {
	Index int           `json:"index"` // in u, from 0, of the point that it follows
	After string        `json:"after"` // that point's label
	From  output.Number `json:"from"`
	To    output.Number `json:"to"`
}

// changes returns the level before and after each jump, or the slope on both sides of each kink, and so on.
func (j *seriesJob) changes() []changePoint {
	d := differences(j.estimate.Values, j.order-1)
	changes := []changePoint{}
	for _, k := range j.estimate.Jumps() {
		i := k + j.order/2
		changes = append(changes, changePoint{i, j.label(i), output.Number(d[k]), output.Number(d[k+1])})
	}
	return changes
}

func (j *seriesJob) object(sum summary) any {
	o := struct {
		summary
		penalties
		U            output.Vector `json:"u"`
		ChangePoints []changePoint `json:"change_points"`
	}{summary: sum, penalties: newPenalties(j.penalty.Tau1, j.penalty.Tau2)}
	if j.estimate != nil && hasPoint(j.estimate.Result) {
		o.U, o.ChangePoints = j.estimate.Values, j.changes()
	}
	return o
}

func (j *seriesJob) text(t *output.Text) {
	r := j.view(report.Run{})
	t.Heading("Denoised %s: %s, %s", r.Name, counted(len(r.Fit), "point"), counted(len(r.Changes), "change point"))
	if len(r.Changes) > 0 {
		t.Table("l", r.ChangesTable(maxListed).Rows)
	} else {
		t.Line("The fit goes from %s to %s; a smaller --tau2 keeps more detail.", number(r.Fit[0]), number(r.Fit[len(r.Fit)-1]))
	}
	if len(r.Changes) > maxListed {
		t.Line("These are the largest %d; --json has them all, and a larger --tau2 gives fewer.", maxListed)
	}
}

func (j *seriesJob) save(w io.Writer) error {
	header := []string{cmp.Or(j.series.LabelName, "point"), j.series.Name, "fit"}
	if header[1] == header[2] {
		header[1] = "data"
	}
	return output.CSV(w, header, len(j.series.Values), func(i int) (string, []float64) {
		return j.label(i), []float64{j.series.Values[i], j.estimate.Values[i]}
	})
}

func (j *seriesJob) page(run report.Run) page { return j.view(run) }

func (j *seriesJob) view(run report.Run) *report.Signal {
	r := &report.Signal{
		Run: run, Name: j.series.Name, LabelName: cmp.Or(j.series.LabelName, "Point"), Labels: j.series.Labels,
		Data: j.series.Values, Fit: j.estimate.Values, Order: j.order,
	}
	for _, c := range j.changes() {
		if j.series.Labels == nil {
			c.After = "point " + c.After
		}
		r.Changes = append(r.Changes, report.Change{After: c.After, From: float64(c.From), To: float64(c.To)})
	}
	return r
}
