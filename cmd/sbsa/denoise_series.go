package main

import (
	"cmp"
	"io"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A seriesTask shows a denoised column.
type seriesTask struct {
	*job.Denoising
	series *table.Series
	column string // as --column has it
}

// Settings puts the flag that chose the column before the job's own.
func (j *seriesTask) Settings() (l job.Settings) {
	if j.column != "" {
		l = l.With("column", j.column)
	}
	return append(l, j.Denoising.Settings()...)
}

func (j *seriesTask) text(t *output.Text) {
	r := j.view(report.Run{})
	t.Heading("Denoised %s: %s, %s", r.Name, phrase.Tallied(len(r.Fit), "point"), phrase.Tallied(len(r.Changes), "change point"))
	switch {
	case len(r.Changes) > 0:
		t.Table("l", r.ChangesTable(maxListed).Rows)
	case j.Refit:
		t.Line("No step stands out from the noise, and the level is %s. --tau2 without --refit keeps smaller ones.", phrase.Number(r.Fit[0]))
	default:
		t.Line("The fit goes from %s to %s; a smaller --tau2 keeps more detail.", phrase.Number(r.Fit[0]), phrase.Number(r.Fit[len(r.Fit)-1]))
	}
	if len(r.Changes) > maxListed {
		t.Line("These are the largest %d; --json has them all, and a larger --tau2 gives fewer.", maxListed)
	}
}

func (j *seriesTask) save(w io.Writer) error {
	header := []string{cmp.Or(j.series.LabelName, "point"), j.series.Name, "fit"}
	if header[1] == header[2] {
		header[1] = "data"
	}
	return output.CSV(w, header, len(j.series.Values), func(i int) (string, []float64) {
		return j.Label(i), []float64{j.series.Values[i], j.Result.U[i]}
	})
}

func (j *seriesTask) page(run report.Run) page { return j.view(run) }

func (j *seriesTask) view(run report.Run) *report.Signal {
	r := &report.Signal{
		Run: run, Name: j.series.Name, LabelName: cmp.Or(j.series.LabelName, "Point"), Labels: j.series.Labels,
		Data: j.Signal.Y, Fit: j.Result.U, Blurred: j.Blurred(), Order: j.Order,
	}
	if r.Positions = j.Signal.Positions; r.Positions != nil && j.series.Dated {
		r.LabelName = "Days from " + j.Label(0)
	} else if r.Positions != nil {
		r.LabelName = j.series.PositionName
	}
	for _, c := range j.Changes() {
		if j.series.Labels == nil {
			c.After = "point " + c.After
		}
		r.Changes = append(r.Changes, report.Change{After: c.After, From: float64(c.From), To: float64(c.To)})
	}
	return r
}
