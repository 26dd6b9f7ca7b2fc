package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/libsvm"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// samples are the data of a fit, from either kind of file.
type samples struct {
	job.Samples
	target string // its name
}

// readSamples reads a table, or a LIBSVM file if that is what the input holds.
func (c *fitCommand) readSamples(s *invocation) (*samples, error) {
	f, err := s.open(s.input)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	// An error comes again with the reading.
	if head, _ := f.Peek(libsvm.HeadSize); !libsvm.Detect(head) {
		return c.readDense(s, f)
	}
	if err := s.refuse("is for tables, and this is a LIBSVM file", append(tableFlags(), "offset")...); err != nil {
		return nil, err
	}
	data, err := c.readSparse(s, f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.inputName(), err)
	}
	return data, nil
}

func (c *fitCommand) readDense(s *invocation, r io.Reader) (*samples, error) {
	t, err := table.Read(r, s.inputName(), s.reader)
	if err != nil {
		return nil, err
	}
	l := c.opts.FitLoss()
	data, err := t.Samples(table.Roles{Target: c.target, Offset: c.offset, Drop: c.drop, Classes: l.Classes, Check: l.CheckTarget})
	if err != nil {
		return nil, err
	}
	s.relay("", data.Account)
	rows, columns := data.X.Dims()
	return &samples{job.Samples{X: data.X, Y: data.Y, Offset: data.Offset, Features: data.Features, Classes: data.Classes}, data.Target},
		s.admit(c.opts.Size(rows, columns, float64(rows)*float64(columns)))
}

func (c *fitCommand) readSparse(s *invocation, r io.Reader) (*samples, error) {
	text, err := textfile.ReadPlain(r)
	if err != nil {
		return nil, err
	}
	file, err := libsvm.Parse(text, s.reader.SkipIncomplete)
	if err != nil {
		return nil, err
	}
	rows := len(file.Labels)
	if err := s.admit(c.opts.Size(rows, file.Last-file.First+1, 2*float64(file.Entries()))); err != nil {
		return nil, err
	}
	data := &samples{job.Samples{Y: file.Labels}, cmp.Or(c.target, "label")}
	if data.X, data.Features, err = file.Matrix(c.drop); err != nil {
		return nil, err
	}
	s.note("read as LIBSVM: %s, with %d entries at the indices %d to %d; the target is the label that starts each line",
		phrase.Tallied(rows, "row"), file.Entries(), file.First, file.Last)
	if file.Skipped > 0 {
		s.note("left out %d of %s for a missing value", file.Skipped, phrase.Tallied(rows+file.Skipped, "row"))
	}
	labels := slices.Compact(slices.Sorted(slices.Values(data.Y)))
	l := c.opts.FitLoss()
	if l.Classes {
		return data, data.codeClasses(s, labels)
	} else if len(labels) == 2 && !s.given("loss") {
		s.note("the labels take two values; --loss logistic fits them as classes")
	}
	for i, y := range data.Y {
		if err := l.CheckTarget(y); err != nil {
			return nil, fmt.Errorf("line %d: %w", file.Lines[i], err)
		}
	}
	return data, nil
}

// codeClasses makes the lesser of two labels -1, and the greater +1.
func (d *samples) codeClasses(s *invocation, labels []float64) error {
	names := make([]string, len(labels))
	for k, label := range labels {
		names[k] = phrase.Exact(label)
	}
	if len(labels) != 2 {
		return fmt.Errorf("--loss logistic needs two classes, but the labels are %s", phrase.Listed(names))
	}
	for i, y := range d.Y {
		d.Y[i] = float64(2*slices.Index(labels, y) - 1)
	}
	d.Classes = [2]string(names)
	s.note("class %s is -1 and class %s is +1", phrase.Quoted(names[0]), phrase.Quoted(names[1]))
	return nil
}
