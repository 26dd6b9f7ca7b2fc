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
	series *table.Series
	signal fusedlasso.Signal
	spaced bool // by --spacing

	result *bregman.Result // its U is the fit
	jumps  []int           // the rows of D at which the fit changes
}

func (j *seriesJob) solve(ctx context.Context, s *invocation) (*bregman.Result, error) {
	if !s.given("tau2") {
		if err := j.chooseTau2(ctx, s); err != nil {
			return nil, err
		}
	}
	estimate, err := fusedlasso.Denoise(ctx, j.signal, j.penalty, s.solveSettings())
	if estimate == nil {
		return nil, err
	}
	j.result, j.jumps = estimate.Result, estimate.Jumps()
	if err == nil && j.refit {
		err = j.refitLevels(ctx, s)
	}
	return j.result, err
}

func (j *seriesJob) settings() flagList {
	var l flagList
	if j.column != "" {
		l = l.with("column", j.column)
	}
	if j.spaced {
		l = l.with("spacing", j.spacing())
	}
	return j.withPenalty(l.with("order", strconv.Itoa(j.order)).withNumber("tau1", j.penalty.Tau1))
}

func (j *seriesJob) withPenalty(l flagList) flagList {
	if l = l.withNumber("tau2", j.penalty.Tau2); j.refit {
		return l.with("refit", "")
	}
	return l
}

// spacing returns the value of --spacing that gives the series' positions.
func (j *seriesJob) spacing() string {
	if j.series.Dated {
		return "dates"
	}
	return j.series.PositionName
}

func (j *seriesJob) positionLabel(i int) string {
	if j.series.Labels != nil {
		return j.series.Labels[i]
	}
	return j.series.PositionName + " = " + output.Exact(j.series.Positions[i])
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
	changes, from := []changePoint{}, 0
	for n, k := range j.jumps {
		to := len(j.result.U) - j.order
		if n+1 < len(j.jumps) {
			to = j.jumps[n+1]
		}
		i := k + j.order/2
		changes = append(changes, changePoint{i, j.label(i), j.derivative(from, k), j.derivative(k+1, to)})
		from = k + 1
	}
	return changes
}

// derivative returns the fit's of order - 1, which is constant from one point to another.
// It takes points as far apart as it can, since neighbours may differ by mere rounding.
func (j *seriesJob) derivative(from, to int) output.Number {
	degree := j.order - 1
	x, v := make([]float64, j.order), make([]float64, j.order)
	for l := range v {
		i := from + l*(to+degree-from)/max(degree, 1)
		if x[l], v[l] = float64(i), j.result.U[i]; j.signal.Positions != nil {
			x[l] = j.signal.Positions[i]
		}
	}
	for l := 1; l <= degree; l++ {
		for i := range j.order - l {
			v[i] = float64(l) * (v[i+1] - v[i]) / (x[i+l] - x[i])
		}
	}
	return output.Number(v[0])
}

func (j *seriesJob) object(sum summary) any {
	o := struct {
		summary
		penalties
		Refit        bool          `json:"refit"`
		U            output.Vector `json:"u"`
		ChangePoints []changePoint `json:"change_points"`
	}{summary: sum, penalties: newPenalties(j.penalty.Tau1, j.penalty.Tau2), Refit: j.refit}
	if hasPoint(j.result) {
		o.U, o.ChangePoints = j.result.U, j.changes()
	}
	return o
}

func (j *seriesJob) text(t *output.Text) {
	r := j.view(report.Run{})
	t.Heading("Denoised %s: %s, %s", r.Name, counted(len(r.Fit), "point"), counted(len(r.Changes), "change point"))
	switch {
	case len(r.Changes) > 0:
		t.Table("l", r.ChangesTable(maxListed).Rows)
	case j.refit:
		t.Line("No step stands out from the noise, and the level is %s. --tau2 without --refit keeps smaller ones.", number(r.Fit[0]))
	default:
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
		return j.label(i), []float64{j.series.Values[i], j.result.U[i]}
	})
}

func (j *seriesJob) page(run report.Run) page { return j.view(run) }

func (j *seriesJob) view(run report.Run) *report.Signal {
	r := &report.Signal{
		Run: run, Name: j.series.Name, LabelName: cmp.Or(j.series.LabelName, "Point"), Labels: j.series.Labels,
		Data: j.series.Values, Fit: j.result.U, Order: j.order,
	}
	if r.Positions = j.signal.Positions; r.Positions != nil && j.series.Dated {
		r.LabelName = "Days from " + j.label(0)
	} else if r.Positions != nil {
		r.LabelName = j.series.PositionName
	}
	for _, c := range j.changes() {
		if j.series.Labels == nil {
			c.After = "point " + c.After
		}
		r.Changes = append(r.Changes, report.Change{After: c.After, From: float64(c.From), To: float64(c.To)})
	}
	return r
}
