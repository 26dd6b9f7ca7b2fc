package fusedlasso_test

import (
	"bytes"
	"flag"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// command is a reference case's command line.
type command struct {
	folder               *reference.Folder
	verb, path           string
	column, target, loss string
	drop                 []string
	order                int
	sum                  *float64
	penalty              fusedlasso.Penalty
}

func parseCommand(t *testing.T, folder *reference.Folder, line string) command {
	args := strings.Fields(line)
	c := command{verb: args[0], path: args[1], folder: folder}
	flags := flag.NewFlagSet(c.verb, flag.ContinueOnError)
	flags.StringVar(&c.column, "column", "", "")
	flags.StringVar(&c.target, "target", "", "")
	flags.StringVar(&c.loss, "loss", "", "")
	flags.IntVar(&c.order, "order", 0, "")
	flags.Float64Var(&c.penalty.Tau1, "tau1", 0, "")
	flags.Float64Var(&c.penalty.Tau2, "tau2", 0, "")
	flags.Func("drop", "", func(s string) error { c.drop = strings.Split(s, ","); return nil })
	flags.Func("sum", "", func(s string) error { v, err := strconv.ParseFloat(s, 64); c.sum = &v; return err })
	check(t, flags.Parse(args[2:]))
	return c
}

func (c command) signal(t *testing.T) fusedlasso.Signal {
	if !strings.HasSuffix(c.path, ".png") {
		y, err := c.folder.Series(c.path)
		check(t, err)
		return fusedlasso.Signal{Y: y, Order: c.order}
	}
	data, err := c.folder.ReadFile(c.path)
	check(t, err)
	img, err := png.Decode(bytes.NewReader(data))
	check(t, err)
	s := fusedlasso.Signal{Shape: []int{img.Bounds().Dy(), img.Bounds().Dx()}}
	for i := range s.Shape[0] * s.Shape[1] {
		s.Y = append(s.Y, float64(color.GrayModel.Convert(img.At(i%s.Shape[1], i/s.Shape[1])).(color.Gray).Y)/255)
	}
	return s
}

func (c command) regression(t *testing.T) fusedlasso.Regression {
	x, y, err := c.folder.Samples(c.path, c.target)
	check(t, err)
	loss := fusedlasso.Squared
	if c.loss == "logistic" {
		loss = fusedlasso.Logistic
	}
	return fusedlasso.Regression{X: x, Y: y, Loss: loss, Sum: c.sum}
}

func TestReferenceCases(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	cases, err := folder.Signals()
	check(t, err)
	for _, want := range cases {
		t.Run(want.Name, func(t *testing.T) {
			c := parseCommand(t, folder, want.Command)
			var res *bregman.Result
			var u []float64
			if c.verb == "denoise" {
				e, err := fusedlasso.Denoise(t.Context(), c.signal(t), c.penalty, nil)
				check(t, err)
				res, u = e.Result, e.Values
				if jumps := len(e.Jumps()); want.Jumps > 0 && jumps != want.Jumps {
					t.Errorf("%d jumps, want %d", jumps, want.Jumps)
				}
				if points := e.ChangePoints(); want.Name == "nile" && !slices.Equal(points, []int{1899 - 1871}) {
					t.Errorf("the change points are %v, want the one after 1898", points)
				}
			} else {
				r := c.regression(t)
				m, err := fusedlasso.Fit(t.Context(), r, c.penalty, nil)
				check(t, err)
				res, u = m.Result, m.Coefficients
				near(t, "the objective of the model", objective(r, m), want.Objective, 1e-8)
			}
			tol := 1e-8
			if want.Name == "camera" {
				tol = 1e-6
			}
			if res.Status != bregman.Optimal || !(math.Abs(res.Objective/want.Objective-1) <= tol) {
				t.Errorf("%v at %.12g, want %.12g", res.Status, res.Objective, want.Objective)
			}
			if n := floats.Count(func(x float64) bool { return x != 0 }, u); want.Nonzeros > 0 && n != want.Nonzeros {
				t.Errorf("%d nonzeros, want %d", n, want.Nonzeros)
			}
		})
	}
}
