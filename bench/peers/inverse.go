package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/loss"
)

func init() {
	suiteMakers["inverse"] = func(o *options, folder *reference.Folder) ([]suite, error) {
		s := suite{title: "Restoration from synthetic measurements: sbsa is stopped as soon as it is accurate, unless the column says otherwise"}
		images := []string{"phantom-256", "phantom-512"}
		if folder != nil {
			images = append(images, "camera-256")
		}
		for _, name := range images {
			for _, kind := range reference.InverseProblems {
				s.entries = append(s.entries, entry{name + "/" + kind, func() (*problem, error) {
					image, err := loadImage(name, o.seeds[0], folder)
					if err != nil {
						return nil, err
					}
					return newInverse(reference.Inverse(kind, image, o.seeds[0]), len(image), o.accuracy)
				}})
			}
		}
		return []suite{s}, nil
	}
}

func loadImage(name string, seed uint64, folder *reference.Folder) ([]float64, error) {
	var side int
	if _, err := fmt.Sscanf(name, "phantom-%d", &side); err == nil {
		return reference.Phantom(side, seed), nil
	}
	s, _, err := readCamera(folder)
	if err != nil {
		return nil, err
	}
	image, width := make([]float64, len(s.y)/4), s.shape[1]
	for i, v := range s.y {
		image[i/width/2*width/2+i%width/2] += v / 4
	}
	return image, nil
}

// inverse is a problem of [reference.Inverse].
type inverse struct {
	bregman.Problem
	f *loss.Evaluator
}

func newInverse(given bregman.Problem, pixels int, accuracy float64) (*problem, error) {
	f, err := loss.NewEvaluator(given.F)
	if err != nil {
		return nil, err
	}
	p := &inverse{given, f}
	exact, err := bregman.Solve(context.Background(), given, nil)
	if err != nil {
		return nil, err
	}
	stopped := iterationLadder("stopped", 1e4, func(iterations int) run { return p.solver(bregman.Settings{MaxIterations: iterations}) })
	stopped.start += 2 * stopped.stride
	to := func(name string, tol float64) *entrant {
		return &entrant{name: name, ladders: []ladder{{rungs: []attempt{{name, func() run { return p.solver(bregman.Settings{Tol: tol}) }}}}}}
	}
	return &problem{
		size: fmt.Sprint(pixels, " pixels"), optimum: exact.Objective, measure: p.measure,
		ours: &entrant{name: "sbsa", ladders: []ladder{stopped}}, also: []*entrant{to("optimal at 1e-4", 1e-4), to("optimal at 1e-9", 0)},
		peers: []*entrant{p.primalDual(exact.Objective, accuracy)},
	}, nil
}

func (p *inverse) solver(s bregman.Settings) run {
	s.Threads = 1
	return func(time.Duration) ([]float64, error) {
		res, err := bregman.Solve(context.Background(), p.Problem, &s)
		if err != nil && !errors.Is(err, bregman.ErrIterationLimit) {
			return nil, err
		}
		return res.U, nil
	}
}

// measure gives the violation as a share of the length of b.
func (p *inverse) measure(u []float64) (objective, violation float64) {
	rows, _ := p.D.Dims()
	du, au := make([]float64, rows), make([]float64, len(p.B))
	if p.D.Apply(du, u); p.A != nil {
		p.A.Apply(au, u)
		violation = floats.Distance(au, p.B, 2) / floats.Norm(p.B, 2)
	}
	for j, lower := range p.Lower {
		violation = math.Max(violation, lower-u[j])
	}
	return p.f.Value(u) + p.Tau2*floats.Norm(du, 1), violation
}
