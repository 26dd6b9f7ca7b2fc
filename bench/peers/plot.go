package main

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// savePlot draws a line per case, with each solver's time on a logarithmic axis.
// An answer that missed the accuracy is left out.
func savePlot(path string, sections []section) error {
	var rows []row
	for _, s := range sections {
		rows = append(rows, s.rows...)
	}
	slices.Reverse(rows) // the axis runs upwards
	p := plot.New()
	p.Title.Text, p.X.Label.Text = "Cold setup and solve on one thread; the ratio is best peer ÷ sbsa", "ms"
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	p.Add(plotter.NewGrid())
	if err := addSolvers(p, rows); err != nil {
		return err
	}
	labels := make([]string, len(rows))
	for k, r := range rows {
		labels[k] = r.name
		if ratio, _ := r.ratio(); !math.IsNaN(ratio) {
			labels[k] += ": " + threeDigits(ratio) + "×"
		}
	}
	p.NominalY(labels...)
	p.Y.Min, p.Y.Max = -0.5, float64(len(rows))-0.5
	if p.X.Min > p.X.Max { // no answer counted
		p.X.Min, p.X.Max = 1, 1
	}
	// The room on the right is for the legend.
	p.X.Min, p.X.Max = p.X.Min/1.5, p.X.Max*8
	p.Legend.Top = true
	return p.Save(18*vg.Centimeter, vg.Length(5+len(rows))*0.55*vg.Centimeter, path)
}

func addSolvers(p *plot.Plot, rows []row) error {
	styles := []draw.GlyphStyle{
		{Color: color.RGBA{0, 114, 178, 255}, Shape: draw.CircleGlyph{}},
		{Color: color.RGBA{213, 94, 0, 255}, Shape: draw.BoxGlyph{}},
		{Color: color.RGBA{0, 158, 115, 255}, Shape: draw.PyramidGlyph{}},
		{Color: color.RGBA{204, 121, 167, 255}, Shape: draw.SquareGlyph{}},
		{Color: color.RGBA{230, 159, 0, 255}, Shape: draw.RingGlyph{}},
		{Color: color.RGBA{86, 180, 233, 255}, Shape: draw.TriangleGlyph{}},
	}
	for i, solver := range (section{rows: rows}).solvers() {
		var points plotter.XYs
		for k, r := range rows {
			for _, o := range r.outcomes() {
				if o.solver == solver && o.accurate {
					points = append(points, plotter.XY{X: float64(o.time) / float64(time.Millisecond), Y: float64(k)})
				}
			}
		}
		if len(points) == 0 {
			continue
		}
		scatter, err := plotter.NewScatter(points)
		if err != nil {
			return err
		}
		scatter.GlyphStyle = styles[i%len(styles)]
		scatter.Radius = vg.Points(3.5)
		p.Add(scatter)
		p.Legend.Add(solver, scatter)
	}
	return nil
}

func decades(lo, hi float64) []plot.Tick {
	var ticks []plot.Tick
	for e := int(math.Ceil(math.Log10(lo))); math.Pow10(e) <= hi; e++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(e), Label: strconv.FormatFloat(math.Pow10(e), 'f', -1, 64)})
	}
	return ticks
}
