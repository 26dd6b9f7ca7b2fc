package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/picture"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// setBlur takes the value of --blur: a width if it is a number, and otherwise a file.
func (c *denoiseCommand) setBlur(value string) (err error) {
	c.opts.Blur, c.kernel = new(job.Blur), ""
	if _, err := strconv.ParseFloat(value, 64); errors.Is(err, strconv.ErrSyntax) {
		c.kernel = value
		return nil
	}
	c.opts.Blur.Width, err = positive.parse(value)
	return err
}

// readSideFiles reads the kernel and the mask, if the flags name them.
func (c *denoiseCommand) readSideFiles(s *invocation) (err error) {
	if c.kernel != "" {
		if c.opts.Blur.Kernel, err = s.readMatrix(c.kernel, nil, nil); errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("--blur %s: it is neither a width, such as 1.5, nor a file that exists", c.kernel)
		} else if err != nil {
			return fmt.Errorf("--blur: %w", err)
		}
	}
	if c.mask != "" {
		if c.opts.Mask, err = s.readMatrix(c.mask, checkMaskCell, s.thresholdMask); err != nil {
			return fmt.Errorf("--mask: %w", err)
		}
	}
	return nil
}

// readMatrix reads a table of numbers, or the brightness of a picture. Unless they are nil,
// checkCell may refuse a table's number, and adjust may change a picture's.
func (s *invocation) readMatrix(path string, checkCell func(float64) error, adjust func(*job.Matrix)) (*job.Matrix, error) {
	const maxBytes = 256 << 20 // A mask is as large as its image.
	m := &job.Matrix{Source: source(path)}
	return m, readSideFileUpTo(s, path, maxBytes, "a kernel or a mask", func(r io.Reader, opts table.Options) error {
		file := bufio.NewReader(r)
		if picture.Format(file) != "" {
			p, err := picture.Decode(file, func(pixels, planes int) error {
				return s.admit(phrase.Tallied(pixels, "pixel"), float64(pixels)*float64(planes+2))
			})
			if err != nil {
				return fmt.Errorf("%s: %w", m.Name, err)
			}
			if m.Rows, m.Cols, m.Values = p.Height, p.Width, p.Brightness(); adjust != nil {
				adjust(m)
			}
			return nil
		}
		t, err := table.Read(file, m.Name, opts)
		if err != nil {
			return err
		}
		cells, err := t.Matrix(checkCell)
		if err != nil {
			return err
		}
		s.relay(m.Name+": ", cells.Account)
		m.Rows, m.Cols, m.Values = cells.Rows, cells.Cols, cells.Values
		return nil
	})
}

func checkMaskCell(v float64) error {
	if v != 0 && v != 1 {
		return fmt.Errorf("%s is neither 1 (fill in) nor 0 (keep)", phrase.Exact(v))
	}
	return nil
}

// thresholdMask marks the pixels that are over half as bright as the brightest. That reads
// both a painted mask with soft edges, and one whose samples are the integers 0 and 1.
func (s *invocation) thresholdMask(m *job.Matrix) {
	white := slices.Max(m.Values)
	gray := floats.Count(func(v float64) bool { return math.Abs(v-white/2) < white/4 }, m.Values)
	if gray > len(m.Values)/10 {
		s.warn("the mask in %s is not black and white, as it has %s; those over half as bright as the brightest are filled in",
			m.Name, phrase.Tallied(gray, "gray pixel"))
	}
	for i, v := range m.Values {
		if m.Values[i] = 0; v > white/2 {
			m.Values[i] = 1
		}
	}
}
