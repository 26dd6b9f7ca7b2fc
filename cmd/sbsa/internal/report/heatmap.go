package report

import (
	"fmt"
	"html/template"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A heatMap shows signed fractions in a grid: blue above zero, orange below.
type heatMap struct {
	rows, columns []string
	values        [][]float64 // by row, then column
	limit         float64     // the size that takes the darkest colour
}

// A colorScale is the legend of a heat map.
type colorScale struct {
	Low, High string
	Gradient  template.CSS
}

// depth maps a value to [0, 1]. The square root keeps small positions visible beside large ones.
func (h heatMap) depth(v float64) float64 {
	return math.Sqrt(min(math.Abs(v)/h.limit, 1))
}

func (h heatMap) color(v float64) color.NRGBA {
	if v == 0 || math.IsNaN(v) {
		return blank
	}
	to := blue
	if v < 0 {
		to = orange
	}
	t := 0.1 + 0.9*h.depth(v)
	mix := func(c uint8) uint8 { return uint8(math.Round(255 + t*(float64(c)-255))) }
	return color.NRGBA{mix(to.R), mix(to.G), mix(to.B), 0xff}
}

// scale returns the legend, with a half for short positions only if there are any.
func (h heatMap) scale(short bool) *colorScale {
	const stops = 12
	s := &colorScale{Low: "not held", High: percent(h.limit) + " long"}
	first := 0
	if short {
		first, s.Low = -stops, percent(h.limit)+" short"
	}
	gradient := "linear-gradient(to right"
	for k := first; k <= stops; k++ {
		gradient += "," + hex(h.color(h.limit*float64(k)/stops))
	}
	s.Gradient = template.CSS(gradient + ")") //nolint:gosec // made of our own colours alone
	return s
}

func (h heatMap) draw() template.HTML {
	n := len(h.rows)
	p := newPlot()
	p.Add(h)
	p.X.Min, p.X.Max = -0.5, float64(len(h.columns))-0.5
	p.Y.Min, p.Y.Max = -0.5, float64(n)-0.5
	p.Y.Tick.Label.Color = ink
	ticks := make(plot.ConstantTicks, n)
	var widest vg.Length
	for i, name := range h.rows {
		ticks[i] = plot.Tick{Value: float64(n - 1 - i), Label: shorten(name)}
		widest = max(widest, p.Y.Tick.Label.Width(ticks[i].Label))
	}
	p.Y.Tick.Marker = ticks
	p.X.Tick.Marker = nameTicks(h.columns, fullWidth-widest-20)
	rowHeight := min(max(360/vg.Length(n), 16), 30)
	return svg(p, fullWidth, 30+rowHeight*vg.Length(n))
}

// Plot implements plot.Plotter. The cells are one raster, a pixel each, which is
// many times smaller than a shape for each.
func (h heatMap) Plot(c draw.Canvas, p *plot.Plot) {
	n, m := len(h.rows), len(h.columns)
	cells := image.NewNRGBA(image.Rect(0, 0, m, n))
	for i, values := range h.values {
		for j, v := range values {
			cells.SetNRGBA(j, i, h.color(v))
		}
	}
	c.DrawImage(c.Rectangle, cells)

	x, y := p.Transforms(&c)
	cellWidth := x(1) - x(0)
	gap := draw.LineStyle{Color: white, Width: 1}
	for i := 1; i < n; i++ {
		c.StrokeLine2(gap, c.Min.X, y(float64(i)-0.5), c.Max.X, y(float64(i)-0.5))
	}
	for j := 1; j < m && cellWidth >= 12; j++ {
		c.StrokeLine2(gap, x(float64(j)-0.5), c.Min.Y, x(float64(j)-0.5), c.Max.Y)
	}
	if cellWidth >= 24 && n <= 2*mainRows {
		h.label(c, p, cellWidth >= 40)
	}
}

// label writes each nonzero percentage in its cell.
func (h heatMap) label(c draw.Canvas, p *plot.Plot, decimal bool) {
	x, y := p.Transforms(&c)
	style := textStyle(ink)
	style.Font.Size, style.XAlign, style.YAlign = 10, text.XCenter, text.YCenter
	for i, values := range h.values {
		for j, v := range values {
			s := fmt.Sprintf("%.0f", 100*v)
			if decimal {
				s = fmt.Sprintf("%.1f", 100*v)
			}
			if s == "0" || s == "-0" || s == "0.0" || s == "-0.0" {
				continue
			}
			style.Color = ink
			if h.depth(v) > 0.68 {
				style.Color = white
			}
			c.FillText(style, vg.Point{X: x(float64(j)), Y: y(float64(len(h.rows)-1-i)) + 1}, minus(s))
		}
	}
}
