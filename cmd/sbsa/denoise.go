package main

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/picture"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/fusedlasso"
)

// maxOrder is the highest order of differences. Beyond it they are mostly rounding error.
const maxOrder = 6

// denoiseCommand is sbsa denoise.
type denoiseCommand struct {
	column  string
	order   int
	penalty fusedlasso.Penalty
}

func (*denoiseCommand) about() manual {
	return manual{
		name: "denoise", usage: "FILE", summary: "denoise a column or a PNG; find change points",
		details: `Minimises ½‖u - y‖² + τ1‖u‖₁ + τ2‖Du‖₁, where y is a column of a table and D takes differences
along it, or y is a PNG image scaled to [0, 1] and D takes differences across and down.`,
		out: "write data and fit as CSV, or the image as PNG",
		examples: `  sbsa denoise flow.csv --column volume
  sbsa denoise flow.csv --column volume --order 2 --tau2 5000 --report trend.html
  sbsa denoise photo.png --tau2 0.1 --out clean.png
  seq 100 | sbsa denoise - --tau2 50 --out -`,
	}
}

func (c *denoiseCommand) declare(f *flags) {
	c.order = 1
	f.section("Model")
	f.text(&c.column, "column", "NAME", "the column, by name or number (default: the only one)")
	f.whole(&c.order, "order", "K", 1, maxOrder, "1 fits levels (the default), 2 straight lines, 3 parabolas")
	f.real(&c.penalty.Tau1, "tau1", nonNegative, "penalty on the values, which pulls them to zero (default 0)")
	f.real(&c.penalty.Tau2, "tau2", nonNegative, "penalty on changes: more is smoother (default: from the noise)")
	declareReader(f)
	declareDates(f)
}

func (*denoiseCommand) check(o *options) ([]string, error) {
	return o.needInput("denoise", "a table or a PNG image")
}

func (c *denoiseCommand) load(s *invocation) (job, error) {
	f, err := s.open(s.input)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	if picture.IsPNG(f.Reader) {
		return c.loadImage(s, f.Reader)
	}
	return c.loadSeries(s, func() (*table.Table, error) { return table.Read(f, s.inputName(), s.reader) })
}

func (c *denoiseCommand) loadSeries(s *invocation, read func() (*table.Table, error)) (job, error) {
	if err := s.checkFormat("CSV"); err != nil {
		return nil, err
	}
	t, err := read()
	if err != nil {
		return nil, err
	}
	series, err := t.Series(c.column)
	if err != nil {
		return nil, err
	}
	s.relay("", series.Account)
	n := len(series.Values)
	perPoint := 12.0
	if c.order > 1 {
		perPoint = 180 // a factorisation takes the place of a single scan
	}
	if err := s.admit(counted(n, "point"), float64(n)*perPoint); err != nil {
		return nil, err
	}
	j := &seriesJob{denoiseCommand: *c, series: series}
	if !s.given("tau2") {
		// To hold a stretch flat, τ2 must outweigh the running sum of its noise. Each further
		// order sums that once more, against a polynomial that takes up most of it.
		stretch := float64(min(n, 100))
		sigma := noiseLevel(differences(series.Values, c.order), c.order)
		j.penalty.Tau2 = chooseTau2(s, sigma, math.Sqrt(stretch)*math.Pow(max(stretch/10, 1), float64(c.order-1)))
	}
	return j, nil
}

func (c *denoiseCommand) loadImage(s *invocation, r *bufio.Reader) (job, error) {
	err := cmp.Or(s.checkFormat("PNG"), s.refuse("is for a table, and this is a PNG image", append(tableFlags(), "column")...))
	if err != nil {
		return nil, err
	}
	if c.order != 1 {
		return nil, fmt.Errorf("--order %d is for a table; an image takes first differences", c.order)
	}
	p, err := picture.Decode(r, func(pixels, planes int) error {
		return s.admit(counted(pixels, "pixel"), float64(pixels)*float64(40+3*planes))
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.inputName(), err)
	}
	s.note("a PNG image of %v, scaled to [0, 1]", p)
	if len(p.Planes) > 1 {
		s.note("red, green and blue are denoised one by one, and the objective is their sum")
	}
	if s.out != "" {
		s.note("the output has the same depth and alpha, but no colour profile or other metadata")
	}
	j := &imageJob{penalty: c.penalty, data: p}
	if !s.given("tau2") {
		j.penalty.Tau2 = chooseTau2(s, noiseLevel(differences(p.Planes[len(p.Planes)/2], 1), 1), 1)
	}
	return j, nil
}

func chooseTau2(s *invocation, sigma, multiple float64) float64 {
	tau2 := rounded(min(sigma*multiple, huge/10), 2)
	s.note("chosen from the data, whose noise is about %v: %v", rounded(sigma, 2), flagList{}.withNumber("tau2", tau2))
	return tau2
}

// differences returns the differences of order k of y.
func differences(y []float64, k int) []float64 {
	for ; k > 0 && len(y) > 0; k-- {
		y = floats.SubTo(make([]float64, len(y)-1), y[1:], y[:len(y)-1])
	}
	return y
}

// noiseLevel estimates the standard deviation of white noise from the differences d of
// order k of a signal. It takes their median size, which the signal's few jumps do not
// move, or their mean size where most are zero, as in counts.
func noiseLevel(d []float64, k int) float64 {
	const sampled = 100_000 // enough for two digits
	var sizes []float64
	for i := 0; i < len(d); i += 1 + 2*(len(d)/sampled/2) {
		sizes = append(sizes, math.Abs(d[i]))
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	typical := cmp.Or(sizes[len(sizes)/2], floats.Sum(sizes)/float64(len(sizes)))
	return typical / distuv.UnitNormal.Quantile(0.75) / math.Sqrt(float64(combin.Binomial(2*k, k)))
}
