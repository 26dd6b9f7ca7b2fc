package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/picture"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job"
)

// denoiseCommand is sbsa denoise.
type denoiseCommand struct {
	opts   job.DenoiseOptions
	column string
	refit  bool
	// The files of --blur and --mask.
	kernel, mask string
}

func (*denoiseCommand) about() manual {
	return manual{
		name: "denoise", usage: "FILE", summary: "denoise a column or an image; find change points",
		details: `Minimises ½‖u - y‖² + τ1‖u‖₁ + τ2‖Du‖₁, where y is a column of a table and D takes differences
along it, or y is a PNG, JPEG or TIFF image scaled to [0, 1] and D takes differences across and down.
With --blur, the first term compares y with u blurred. It leaves out the samples that --mask marks.`,
		out: "write data and fit as CSV, or the image as PNG",
		examples: `  sbsa denoise flow.csv --column volume
  sbsa denoise flow.csv --column volume --order 2 --tau2 5000 --report trend.html
  sbsa denoise visits.csv --order 2 --spacing dates
  sbsa denoise photo.png --tau2 0.1 --out clean.png
  sbsa denoise photo.png --blur 1.5 --mask scratches.png --out sharp.png
  seq 100 | sbsa denoise - --tau2 50 --out -`,
	}
}

func (c *denoiseCommand) declare(f *flags) {
	f.section("Model")
	f.text(&c.column, "column", "NAME", "the column, by name or number (default: the only one)")
	f.whole(&c.opts.Order, "order", "K", 1, job.MaxOrder, "1 fits levels (the default), 2 straight lines, 3 parabolas")
	f.real(&c.opts.Tau1, "tau1", nonNegative, "penalty on the values, which pulls them to zero (default 0)")
	optional(f, &c.opts.Tau2, "tau2", "X", nonNegative.parse, "penalty on changes: more is smoother (default: from the noise)")
	f.boolean(&c.refit, "refit", "keep only the clear steps, and fit the levels afresh (the default without --tau2 or --blur)")
	f.define("blur", "X|FILE", "undo a blur: a Gaussian's standard deviation in samples, or a kernel's file", c.setBlur)
	f.text(&c.mask, "mask", "FILE", "fill in the samples that are white or 1 in this image or table; black or 0 keeps")
	f.optionalText(&f.options.reader.Spacing, "spacing", "NAME", "place the points at this column's values, or with no name at their dates")
	declareReader(f)
	declareDates(f)
}

func (c *denoiseCommand) check(s *invocation) ([]string, error) {
	if _, err := os.Stat(s.reader.Spacing); s.input == "" && err == nil { // as in --spacing FILE
		s.input, s.reader.Spacing = s.reader.Spacing, bare
	}
	if s.reader.Spacing == bare {
		s.reader.Spacing = ""
	}
	c.opts.Refit, c.opts.Spaced = s.ifGiven("refit", c.refit), s.given("spacing")
	inputs, err := s.needInput("denoise", "a table or an image")
	if c.kernel != "" {
		inputs = append(inputs, c.kernel)
	}
	if c.mask != "" {
		inputs, c.opts.Mask = append(inputs, c.mask), new(job.Matrix) // It is read with the data.
	}
	return inputs, cmp.Or(c.opts.Check(), err)
}

func (c *denoiseCommand) load(s *invocation) (task, error) {
	f, err := s.open(s.input)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	if err := c.readSideFiles(s); err != nil {
		return nil, err
	}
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
	j, err := job.NewDenoising(&s.env, c.opts, job.Series{
		Values: series.Values, Labels: series.Labels, Positions: series.Positions, PositionName: series.PositionName, Dated: series.Dated,
		Rows: series.Rows,
	})
	return &seriesTask{j, series, c.column}, err
}

func (c *denoiseCommand) loadImage(s *invocation, r *bufio.Reader) (task, error) {
	format := picture.Format(r)
	err := cmp.Or(s.checkFormat("PNG"), s.refuse("is for a table, and this is a "+format+" image", append(tableFlags(), "column", "spacing", "refit")...))
	if err != nil {
		return nil, err
	}
	if c.opts.Order > 1 {
		return nil, fmt.Errorf("--order %d is for a table; an image takes first differences", c.opts.Order)
	}
	p, err := picture.Decode(r, func(pixels, planes int) error {
		return s.admit(job.ImageSize(pixels, planes, s.given("blur")))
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
	j, err := job.NewImageDenoising(&s.env, c.opts, job.Image{
		Name: s.inputName(), Width: p.Width, Height: p.Height, Planes: p.Planes, Visible: p.Visible(), Depth: p.Depth,
	})
	return &imageTask{j, p}, err
}
