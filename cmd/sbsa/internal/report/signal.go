package report

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/png"
	"io"
	"math"
	"slices"

	xdraw "golang.org/x/image/draw"
	"gonum.org/v1/gonum/floats"
)

// Signal is the report of a denoised series.
type Signal struct {
	Run
	Name      string    // of the series
	LabelName string    // what the labels are, such as "year"
	Labels    []string  // one per point, or nil
	Positions []float64 // of the points, on an axis called LabelName; nil means evenly spaced
	Data, Fit []float64 // a missing datum is NaN
	Blurred   []float64 // the fit after the data's blur; nil if they have none
	Order     int       // of the differences that were penalised
	Changes   []Change
}

// A Change is a change point. With order 1 its values are levels, and with order 2 slopes.
type Change struct {
	After    string // the label of the last point before it
	From, To float64
}

// Write writes the page.
func (r *Signal) Write(w io.Writer) error {
	explained, residualIs := r.Fit, "Data less fit."
	if r.Blurred != nil {
		explained, residualIs = r.Blurred, "Data less the blurred fit."
	}
	residual := floats.SubTo(make([]float64, len(r.Data)), r.Data, explained)
	data := series{name: "Data", y: r.Data, color: mist, width: 1}
	if len(r.Data) <= 1000 {
		data.mark, data.width, data.color = dots, 1.5, slate
	}
	fit := series{name: "Fit", y: r.Fit, color: blue}
	if r.Order == 1 {
		fit.mark = steps
	}
	names := r.Labels
	if r.Positions != nil {
		data.x, names = r.Positions, nil
	} else if names == nil {
		data.x = fromOne(len(r.Data))
	}
	fit.x = data.x
	known := slices.DeleteFunc(slices.Clone(residual), math.IsNaN)
	both := chart{series: []series{data, fit}, names: names, xLabel: r.LabelName, yLabel: r.Name}
	left := chart{series: []series{{x: data.x, y: residual, color: slate, width: 1}}, names: names, xLabel: r.LabelName}
	p := page{
		Run: r.Run, Title: "Denoised signal", Subtitle: r.Name,
		Cards: []card{
			{count(len(r.Data)), "Points", ""},
			{count(len(r.Changes)), "Change points", fmt.Sprintf("nonzero differences of order %d", r.Order)},
			{number(floats.Norm(known, 2) / math.Sqrt(float64(len(known)))), "Noise removed", "root mean square"},
		},
		Sections: []section{
			both.section("Data and fit", "", false),
			left.section("Residuals", residualIs+" A pattern here is signal that the fit has lost.", true),
			r.changes(),
		},
	}
	return p.write(w)
}

// changes lists the largest change points, in the order in which they occur.
func (r *Signal) changes() section {
	const listed = 8
	s := section{Heading: "Change points", Half: true}
	if len(r.Changes) == 0 {
		s.Text = "There are none."
		return s
	}
	if len(r.Changes) > listed {
		s.Text = fmt.Sprintf("The largest %d of %s.", listed, count(len(r.Changes)))
	}
	s.Table = r.ChangesTable(listed)
	return s
}

// ChangesTable lists the n largest change points, in the order in which they occur.
func (r *Signal) ChangesTable(n int) *Table {
	what := fmt.Sprintf("Difference %d", r.Order-1)
	if names := []string{"Level", "Slope", "Curvature"}; r.Order <= len(names) {
		what = names[r.Order-1]
	}
	t := newTable("After", what+" before", what+" after", "Change")
	changes, size := largest(r.Changes, n, func(c Change) float64 { return c.To - c.From }), 0.0
	for _, c := range changes {
		size = max(size, math.Abs(c.From), math.Abs(c.To))
	}
	for _, c := range changes {
		t.add(c.After, amount(c.From, size), amount(c.To, size), signed(c.To-c.From, size))
	}
	return t
}

// largest returns the n items of the greatest absolute size, in their given order.
func largest[T any](items []T, n int, size func(T) float64) []T {
	if len(items) <= n {
		return items
	}
	sizes, order := make([]float64, len(items)), make([]int, len(items))
	for i, item := range items {
		sizes[i] = -math.Abs(size(item))
	}
	floats.ArgsortStable(sizes, order)
	slices.Sort(order[:n])
	kept := make([]T, n)
	for k := range kept {
		kept[k] = items[order[k]]
	}
	return kept
}

// Image is the report of a denoised picture.
type Image struct {
	Run
	Data, Fit image.Image
	Removed   float64 // the root mean square of data less fit, on the scale [0, 1]
	Restored  bool    // the fit also undoes a blur or fills pixels in, so more than noise is removed
}

// Write writes the page.
func (r *Image) Write(w io.Writer) error {
	size, title, removed := r.Data.Bounds().Size(), "Denoised image", "Noise removed"
	if r.Restored {
		title, removed = "Restored image", "Change"
	}
	p := page{
		Run: r.Run, Title: title, Subtitle: "total variation",
		Cards: []card{
			{count(size.X) + " × " + count(size.Y), "Pixels", ""},
			{percent(r.Removed), removed, "root mean square, of the full range"},
		},
	}
	for i, img := range []image.Image{r.Data, r.Fit} {
		url, err := preview(img)
		if err != nil {
			return fmt.Errorf("report: %w", err)
		}
		p.Sections = append(p.Sections, section{Heading: []string{"Data", "Fit"}[i], Half: true, Picture: url})
	}
	return p.write(w)
}

// preview returns a picture as a data URL, reduced if it has more pixels than the page can show.
func preview(img image.Image) (template.URL, error) {
	const side = 900
	size := img.Bounds().Size()
	if longest := max(size.X, size.Y); longest > side {
		small := image.NewNRGBA(image.Rect(0, 0, max(size.X*side/longest, 1), max(size.Y*side/longest, 1)))
		xdraw.ApproxBiLinear.Scale(small, small.Rect, img, img.Bounds(), xdraw.Src, nil)
		img = small
	}
	var b bytes.Buffer
	if err := png.Encode(&b, img); err != nil {
		return "", err
	}
	url := "data:image/png;base64," + base64.StdEncoding.EncodeToString(b.Bytes())
	return template.URL(url), nil //nolint:gosec // our own PNG, in base 64
}
