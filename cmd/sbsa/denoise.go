package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/noise"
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
	refit   bool
	penalty fusedlasso.Penalty
}

func (*denoiseCommand) about() manual {
	return manual{
		name: "denoise", usage: "FILE", summary: "denoise a column or an image; find change points",
		details: `Minimises ½‖u - y‖² + τ1‖u‖₁ + τ2‖Du‖₁, where y is a column of a table and D takes differences
along it, or y is a PNG, JPEG or TIFF image scaled to [0, 1] and D takes differences across and down.`,
		out: "write data and fit as CSV, or the image as PNG",
		examples: `  sbsa denoise flow.csv --column volume
  sbsa denoise flow.csv --column volume --order 2 --tau2 5000 --report trend.html
  sbsa denoise visits.csv --order 2 --spacing dates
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
	f.boolean(&c.refit, "refit", "keep only the clear steps, and fit the levels afresh (the default without --tau2)")
	f.optionalText(&f.options.reader.Spacing, "spacing", "NAME", "place the points at this column's values, or with no name at their dates")
	declareReader(f)
	declareDates(f)
}

func (c *denoiseCommand) check(o *options) ([]string, error) {
	if _, err := os.Stat(o.reader.Spacing); o.input == "" && err == nil { // as in --spacing FILE
		o.input, o.reader.Spacing = o.reader.Spacing, bare
	}
	if o.reader.Spacing == bare {
		o.reader.Spacing = ""
	}
	if c.refit && c.order > 1 {
		return nil, fmt.Errorf("--refit is for levels, and not for --order %d", c.order)
	}
	return o.needInput("denoise", "a table or an image")
}

func (c *denoiseCommand) load(s *invocation) (job, error) {
	f, err := s.open(s.input)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	if picture.Format(f.Reader) != "" {
		return c.loadImage(s, f.Reader)
	}
	if err := s.checkFormat("CSV"); err != nil {
		return nil, err
	}
	s.reader.KeepMissing = true
	t, err := table.Read(f, s.inputName(), s.reader)
	if err != nil {
		return nil, err
	}
	series, err := t.Series(c.column)
	if err != nil {
		return nil, err
	}
	s.relay("", series.Account)
	return c.newSeriesJob(s, series)
}

func (c *denoiseCommand) newSeriesJob(s *invocation, series *table.Series) (job, error) {
	n := len(series.Values)
	refit := c.refit || c.order == 1 && !s.given("tau2") && !s.given("refit")
	perPoint := 12.0
	if c.order > 4 || c.order > 1 && c.penalty.Tau1 > 0 {
		perPoint = 180 // a factorisation takes the place of a few scans
	} else if c.order > 1 || refit {
		perPoint = 40
	}
	if err := s.admit(counted(n, "point"), float64(n)*perPoint); err != nil {
		return nil, err
	}
	j := &seriesJob{denoiseCommand: *c, series: series, signal: fusedlasso.Signal{Y: series.Values, Order: c.order}}
	j.refit, j.spaced = refit, s.given("spacing")
	j.markMissing(s)
	return j, j.place(s)
}

// markMissing gives the missing values no weight.
func (j *seriesJob) markMissing(s *invocation) {
	missing := floats.Count(math.IsNaN, j.signal.Y)
	if missing == 0 {
		return
	}
	j.signal.Weights = make([]float64, len(j.signal.Y))
	for i, y := range j.signal.Y {
		if !math.IsNaN(y) {
			j.signal.Weights[i] = 1
		}
	}
	s.note("no weight is given to %s, which the fit fills in", counted(missing, "missing value"))
}

// place gives the signal its positions under --spacing, and otherwise warns if it needs them.
func (j *seriesJob) place(s *invocation) error {
	series := j.series
	switch {
	case j.spaced && series.Positions == nil:
		return errors.New("--spacing needs distinct dates or times; name a column of positions, as in --spacing x")
	case j.spaced && j.order == 1:
		s.note("--spacing orders the rows, but levels do not depend on how far apart they are")
	case j.spaced:
		j.signal.Positions = series.Positions
		if series.Dated {
			s.note("the points lie at their dates, so slopes are per day")
		} else {
			s.note("the points lie at column %s, so slopes are per unit of it", series.PositionName)
		}
	case j.order > 1:
		if i, uneven := oddestGap(series.Positions, series.Dated); uneven {
			s.warn("the rows are not evenly spaced, as from %s to %s, but the fit takes them to be; --spacing %s uses their positions",
				j.positionLabel(i), j.positionLabel(i+1), j.spacing())
		}
	}
	return nil
}

// oddestGap returns the position that begins the gap least like the usual one, and whether
// the positions are plainly uneven. Months of unequal length and trading days are not.
func oddestGap(positions []float64, dated bool) (at int, uneven bool) {
	if len(positions) < 3 {
		return 0, false
	}
	gaps := floats.SubTo(make([]float64, len(positions)-1), positions[1:], positions[:len(positions)-1])
	sorted := slices.Sorted(slices.Values(gaps))
	narrowest, usual, widest := sorted[0], sorted[(len(sorted)-1)/2], sorted[len(sorted)-1]
	const plain, longWeekend, tradingDay = 1.5, 5, 1.55 // 252 trading days a year are 1.45 days apart
	if dated && narrowest == 1 && widest <= longWeekend && floats.Sum(gaps) <= tradingDay*float64(len(gaps))+2 {
		return 0, false
	}
	if widest/usual >= usual/narrowest {
		return floats.MaxIdx(gaps), widest > plain*usual
	}
	return floats.MinIdx(gaps), usual > plain*narrowest
}

func (c *denoiseCommand) loadImage(s *invocation, r *bufio.Reader) (job, error) {
	format := picture.Format(r)
	err := cmp.Or(s.checkFormat("PNG"), s.refuse("is for a table, and this is a "+format+" image", append(tableFlags(), "column", "spacing", "refit")...))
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
	s.note("a %s image of %v, scaled to [0, 1]", format, p)
	if p.MorePages {
		s.warn("the file has further pages, and only the first is read")
	}
	if len(p.Planes) > 1 {
		s.note("red, green and blue are denoised one by one, and the objective is their sum")
	}
	if s.out != "" {
		s.note("the output has the same depth and alpha, but no colour profile, orientation or other metadata")
	}
	j := &imageJob{penalty: c.penalty, data: p, visible: p.Visible()}
	middle := j.seen(p.Planes[len(p.Planes)/2])
	if len(middle) == 0 {
		return nil, fmt.Errorf("%s: every pixel is fully transparent", s.inputName())
	} else if j.visible != nil {
		s.note("the fit leaves out %s", counted(len(j.visible)-len(middle), "fully transparent pixel"))
	}
	if !s.given("tau2") {
		level := noise.Level(noise.Differences(nil, middle, 1))
		j.penalty.Tau2 = tidy(level)
		noteChoice(s, level, flagList{}.withNumber("tau2", j.penalty.Tau2))
	}
	return j, nil
}
