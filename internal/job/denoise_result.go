package job

import (
	"strconv"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Settings implements [Job].
func (j *Denoising) Settings() Settings {
	l := j.opts.withDamage(nil)
	if j.opts.Spaced {
		l = l.With("spacing", j.spacing())
	}
	return j.withPenalty(l.With("order", strconv.Itoa(j.Order)).withNumber("tau1", j.penalty.Tau1))
}

func (j *Denoising) withPenalty(l Settings) Settings {
	if l = l.withNumber("tau2", j.penalty.Tau2); j.Refit {
		return l.With("refit", "")
	}
	return l
}

// spacing returns the value of --spacing that gives the series' positions.
func (j *Denoising) spacing() string {
	if j.series.Dated {
		return "dates"
	}
	return j.series.PositionName
}

func (j *Denoising) positionLabel(i int) string {
	if j.series.Labels != nil {
		return j.series.Labels[i]
	}
	return j.series.PositionName + " = " + phrase.Exact(j.series.Positions[i])
}

// Label names a point by its date, or else by its number from 1.
func (j *Denoising) Label(i int) string {
	if j.series.Labels != nil {
		return j.series.Labels[i]
	}
	return strconv.Itoa(i + 1)
}

// Blurred returns the fit after the blur, which is what the data show of it. It is nil with no blur.
func (j *Denoising) Blurred() []float64 {
	if j.blur == nil {
		return nil
	}
	return j.blur.of(j.Result.U)
}

// A ChangePoint is the place of a change: between the point that it follows, and the next.
type ChangePoint struct {
	Index int    `json:"index"` // in u, from 0, of the point that it follows
	After string `json:"after"` // that point's label
	From  Number `json:"from"`
	To    Number `json:"to"`
}

// Changes returns the level before and after each jump, or the slope on both sides of each kink, and so on.
func (j *Denoising) Changes() []ChangePoint {
	changes, from := []ChangePoint{}, 0
	for n, k := range j.jumps {
		to := len(j.Result.U) - j.Order
		if n+1 < len(j.jumps) {
			to = j.jumps[n+1]
		}
		i := k + j.Order/2
		changes = append(changes, ChangePoint{i, j.Label(i), j.derivative(from, k), j.derivative(k+1, to)})
		from = k + 1
	}
	return changes
}

// derivative returns the fit's of order - 1, which is constant from one point to another.
// It takes points as far apart as it can, since neighbours may differ by mere rounding.
func (j *Denoising) derivative(from, to int) Number {
	degree := j.Order - 1
	x, v := make([]float64, j.Order), make([]float64, j.Order)
	for l := range v {
		i := from + l*(to+degree-from)/max(degree, 1)
		if x[l], v[l] = float64(i), j.Result.U[i]; j.Signal.Positions != nil {
			x[l] = j.Signal.Positions[i]
		}
	}
	for l := 1; l <= degree; l++ {
		for i := range j.Order - l {
			v[i] = float64(l) * (v[i+1] - v[i]) / (x[i+l] - x[i])
		}
	}
	return Number(v[0])
}

// Object implements [Job].
func (j *Denoising) Object(sum Summary) any {
	o := struct {
		Summary
		Penalties
		Refit        bool          `json:"refit"`
		U            Vector        `json:"u"`
		ChangePoints []ChangePoint `json:"change_points"`
	}{Summary: sum, Penalties: NewPenalties(j.penalty.Tau1, j.penalty.Tau2), Refit: j.Refit}
	if HasPoint(j.Result) {
		o.U, o.ChangePoints = j.Result.U, j.Changes()
	}
	return o
}
