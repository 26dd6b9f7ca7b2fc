package report

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Limits that keep a page small however long a series is.
const (
	maxPoints = 2400 // more are thinned
	maxGlyphs = 60   // a dotted line with more is a plain one
)

// points returns what is drawn of the series. A long one is cut into runs, and
// of each run the lowest and highest points stay, so that no spike is lost.
func (s series) points() plotter.XYs {
	run := 1
	if len(s.y) > maxPoints {
		run = 1 + 2*len(s.y)/maxPoints
	}
	var points plotter.XYs
	for start := 0; start < len(s.y); start += run {
		lo, hi := s.extremes(start, min(start+run, len(s.y)))
		if lo < 0 {
			continue
		}
		points = append(points, s.at(min(lo, hi)))
		if lo != hi {
			points = append(points, s.at(max(lo, hi)))
		}
	}
	return points
}

// extremes returns the indices of the lowest and highest points in [start, end), or −1.
func (s series) extremes(start, end int) (lo, hi int) {
	const largest = 1e300 // beyond it the range of an axis overflows
	lo, hi = -1, -1
	for i := start; i < end; i++ {
		if p := s.at(i); math.Abs(p.X) < largest && math.Abs(p.Y) < largest {
			if lo < 0 || p.Y < s.y[lo] {
				lo = i
			}
			if hi < 0 || p.Y > s.y[hi] {
				hi = i
			}
		}
	}
	return lo, hi
}

func (s series) at(i int) plotter.XY {
	if s.x == nil {
		return plotter.XY{X: float64(i), Y: s.y[i]}
	}
	return plotter.XY{X: s.x[i], Y: s.y[i]}
}

// DataRange implements plot.DataRanger.
func (s series) DataRange() (xmin, xmax, ymin, ymax float64) {
	xmin, xmax, ymin, ymax = plotter.XYRange(s.points())
	if s.mark == steps || s.mark == bars {
		xmin, xmax = xmin-0.5, xmax+0.5
	}
	return xmin, xmax, ymin, ymax
}

// Plot implements plot.Plotter.
func (s series) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	points := s.points()
	style := draw.LineStyle{Color: s.color, Width: s.width}
	if s.width == 0 {
		style.Width = 2
	}
	var path []vg.Point
	for _, q := range points {
		at := vg.Point{X: x(q.X), Y: y(q.Y)}
		switch {
		case s.mark == bars:
			half := min(0.36*(x(1)-x(0)), 22)
			c.FillPolygon(s.color, []vg.Point{
				{X: at.X - half, Y: y(0)}, {X: at.X - half, Y: at.Y}, {X: at.X + half, Y: at.Y}, {X: at.X + half, Y: y(0)},
			})
		case s.mark == steps && len(s.y) <= maxPoints:
			path = extend(extend(path, vg.Point{X: x(q.X - 0.5), Y: at.Y}), vg.Point{X: x(q.X + 0.5), Y: at.Y})
		case s.mark != dots:
			path = extend(path, at)
		}
		if s.mark == dots || s.mark == dotted && len(points) <= maxGlyphs {
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: s.color, Radius: style.Width/2 + 1.6, Shape: draw.CircleGlyph{}}, at)
		}
	}
	c.StrokeLines(style, path)
	for i, label := range s.labels {
		if q := s.at(i); label != "" && !math.IsNaN(q.X+q.Y) {
			c.FillText(textStyle(ink), vg.Point{X: x(q.X) + style.Width + 1, Y: y(q.Y) - fontSize/3}, label)
		}
	}
}

// extend appends p to a path, merging level stretches into one segment.
func extend(path []vg.Point, p vg.Point) []vg.Point {
	if n := len(path); n >= 2 && path[n-1].Y == p.Y && path[n-2].Y == p.Y {
		path = path[:n-1]
	}
	return append(path, p)
}

// fromOne returns 1, 2, …, n.
func fromOne(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(i + 1)
	}
	return x
}
