package report

import (
	"html/template"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sbsa/sbsa/internal/job"
)

// A mark is the way in which a series is drawn.
type mark int

const (
	line   mark = iota
	dots        // points alone
	dotted      // a line through points
	steps       // a level from x−½ to x+½
	bars        // a bar from zero
)

// A series is one set of points in a chart. Points that are not finite are left out.
type series struct {
	name  string    // in the legend, unless empty
	x     []float64 // nil means 0, 1, 2, …
	y     []float64
	mark  mark
	color color.NRGBA
	width vg.Length // of a line; zero means the usual one
	// labels, if not nil, has a text to stand beside each point.
	labels []string
}

// A chart is a set of series on shared axes.
type chart struct {
	series         []series
	names          []string // labels of x = 0, 1, 2, …; nil for a numeric axis
	xLabel, yLabel string
	logX, logY     bool                 // the values on that axis are base-ten logarithms
	fromZero       bool                 // the y axis includes zero
	years          bool                 // x is a date, in years
	room           float64              // more margin on the x axis, as a share of its range
	wholeY         bool                 // y counts something
	formatY        func(float64) string // nil means plain numbers
}

// section draws the chart under a heading.
func (c chart) section(heading, text string, half bool) section {
	s := section{Heading: heading, Text: text, Half: half}
	for _, r := range c.series {
		if r.name != "" {
			s.Legend = append(s.Legend, key{r.name, hex(r.color)})
		}
	}
	if half {
		s.Figure = c.draw(halfWidth, halfHeight)
	} else {
		s.Figure = c.draw(fullWidth, fullHeight)
	}
	return s
}

func (c chart) draw(width, height vg.Length) template.HTML {
	p := newPlot()
	p.X.Label.Text, p.Y.Label.Text = shorten(c.xLabel), shorten(c.yLabel)
	p.Add(gridLines{})
	for _, s := range c.series {
		p.Add(s)
	}
	if c.fromZero {
		p.Y.Min, p.Y.Max = min(p.Y.Min, 0), max(p.Y.Max, 0)
	}
	widen(&p.X, 0.01+c.room, c.logX)
	widen(&p.Y, 0.05, c.logY)
	switch {
	case c.names != nil:
		p.X.Tick.Marker = nameTicks(c.names, width-60)
	case c.years:
		p.X.Tick.Marker = roundTicks(p.X.Min, p.X.Max, 1, func(year float64) string { return strconv.Itoa(int(year)) })
	case c.logX:
		p.X.Tick.Marker = decadeTicks(p.X.Min, p.X.Max)
	default:
		p.X.Tick.Marker = roundTicks(p.X.Min, p.X.Max, 1, tickNumber)
	}
	p.Y.Tick.Marker = c.yTicks(p.Y.Min, p.Y.Max)
	return svg(p, width, height)
}

func (c chart) yTicks(lo, hi float64) plot.ConstantTicks {
	switch {
	case c.logY:
		return decadeTicks(lo, hi)
	case c.wholeY:
		return roundTicks(lo, hi, 1, tickNumber)
	case c.formatY != nil:
		return roundTicks(lo, hi, 0, c.formatY)
	}
	return roundTicks(lo, hi, 0, tickNumber)
}

// widen gives an axis a margin, and a range of its own if it has no points or only equal ones.
// A logarithmic axis grows to whole decades, so that it always has two labels.
func widen(a *plot.Axis, margin float64, decades bool) {
	if a.Min > a.Max {
		a.Min, a.Max = 0, 1
	}
	if decades {
		a.Min, a.Max = math.Floor(a.Min), math.Ceil(a.Max)
	}
	pad := margin * (a.Max - a.Min)
	if size := math.Abs(a.Max); a.Max-a.Min <= 1e-9*size+1e-300 {
		pad = max(0.1*size, 1)
	}
	a.Min, a.Max = a.Min-pad, a.Max+pad
}

// gridLines draws a faint line at each tick of the y axis.
type gridLines struct{}

func (gridLines) Plot(c draw.Canvas, p *plot.Plot) {
	_, y := p.Transforms(&c)
	for _, t := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		c.StrokeLine2(draw.LineStyle{Color: rule, Width: 1}, c.Min.X, y(t.Value), c.Max.X, y(t.Value))
	}
}

// convergence charts the solver's residuals, but for any that is zero throughout.
func convergence(history []job.Step) (section, bool) {
	const roundoff = 1e-16 // an exact zero has no place on a logarithmic axis
	all := []series{{name: "Primal residual", color: orange}, {name: "Dual residual", color: slate}, {name: "Duality gap", color: blue}}
	c := chart{logY: true, xLabel: "Iteration"}
	for k, s := range all {
		largest := 0.0
		for _, h := range history {
			r := math.Abs([]float64{h.Primal, h.Dual, h.Gap}[k])
			s.x, s.y = append(s.x, float64(h.Iteration)), append(s.y, math.Log10(max(r, roundoff)))
			largest = max(largest, r)
		}
		if s.mark = dotted; largest != 0 {
			c.series = append(c.series, s)
		}
	}
	return c.section("Convergence", "", true), len(history) > 1 && len(c.series) > 0
}
