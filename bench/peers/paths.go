package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func init() {
	main, others := reference.Designs()
	for name, designs := range map[string][]reference.Design{"paths": main, "more-paths": others} {
		suiteMakers[name] = func(o *options, _ *reference.Folder) ([]suite, error) {
			return []suite{pathSuite(designs, o.seeds[0])}, nil
		}
	}
}

// A family is one kind of path, from its definition.
type family struct {
	name, glmnet string
	draw         func(d reference.Design, seed uint64) fusedlasso.Regression
	// value returns the loss of the score s, less its least value, and its slope.
	value func(s, y float64) (value, slope float64)
	// conjugate returns the greatest value of slope·s less that loss.
	conjugate func(slope, y float64) float64
}

func squares(name string, ridgeRatio float64) family {
	return family{
		name, "gaussian", func(d reference.Design, seed uint64) fusedlasso.Regression {
			x, y := d.Draw(seed, false)
			if ridgeRatio > 0 { // glmnet divides the ridge by the deviation of y.
				floats.Scale(1/stat.PopStdDev(y, nil), y)
			}
			return fusedlasso.Regression{X: x, Y: y, RidgeRatio: ridgeRatio}
		},
		func(s, y float64) (float64, float64) { return (s - y) * (s - y) / 2, s - y },
		func(slope, y float64) float64 { return slope * (y + slope/2) },
	}
}

var families = []family{
	squares("squared", 0),
	{
		"logistic", "binomial", func(d reference.Design, seed uint64) fusedlasso.Regression {
			x, y := d.Draw(seed, true)
			return fusedlasso.Regression{X: x, Y: y, Loss: fusedlasso.Logistic}
		},
		func(s, y float64) (float64, float64) {
			return math.Log1p(math.Exp(-y * s)), -y / (1 + math.Exp(y*s))
		},
		func(slope, _ float64) float64 { return xLogX(math.Abs(slope)) + xLogX(1-math.Abs(slope)) },
	},
	{
		"poisson", "poisson", func(d reference.Design, seed uint64) fusedlasso.Regression {
			x, y := d.DrawCounts(seed)
			return fusedlasso.Regression{X: x, Y: y, Scalar: loss.Poisson{}}
		},
		func(s, y float64) (float64, float64) { return math.Exp(s) - y*s - y + xLogX(y), math.Exp(s) - y },
		func(slope, y float64) float64 { return xLogX(y+slope) - xLogX(y) - slope },
	},
	squares("elastic-net", 1), // α = ½
}

func xLogX(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x)
}

func pathSuite(designs []reference.Design, seed uint64) suite {
	s := suite{title: "Synthetic paths of 100 points, judged by the worst point: sbsa is fusedlasso.FitPath"}
	for _, f := range families {
		for _, d := range designs {
			s.entries = append(s.entries, entry{d.Name + "/" + f.name, func() (*problem, error) { return newPath(f, f.draw(d, seed)) }})
		}
	}
	return s
}

// path is a path of the lasso or the elastic net. A solution lists, for each point, the number of its
// coefficients that are not zero, the intercept, and then their columns and values in pairs.
type path struct {
	fusedlasso.Regression
	family    family
	x         linalg.Operator
	penalties []fusedlasso.Penalty
	bounds    []float64 // from below, on each point's objective
}

func newPath(f family, r fusedlasso.Regression) (*problem, error) {
	p := &path{Regression: r, family: f}
	var err error
	if p.x, err = linalg.FromMatrix(r.X); err != nil {
		return nil, err
	}
	if p.penalties, err = r.DefaultPath(context.Background(), fusedlasso.Penalty{Tau1: 1}); err != nil {
		return nil, err
	}
	solution, err := p.fit(nil)
	if err != nil {
		return nil, err
	}
	p.each(solution, func(k int, _, scores []float64) { p.bounds = append(p.bounds, p.dual(scores, p.penalties[k].Tau1)) })
	rows, cols := r.X.Dims()
	return &problem{
		size: fmt.Sprintf("%d × %d", rows, cols), optimum: 1, measure: p.measure, ours: ours(p.fit, 0), peers: linked(glmnet(p)),
	}, nil
}

func (p *path) fit(settings *bregman.Settings) (solution []float64, err error) {
	models, err := fusedlasso.FitPath(context.Background(), p.Regression, p.penalties, settings)
	for _, m := range models {
		head := len(solution)
		solution = append(solution, 0, m.Intercept)
		for j, v := range m.Coefficients {
			if v != 0 {
				solution = append(solution, float64(j), v)
				solution[head]++
			}
		}
	}
	return solution, err
}

// each visits the points of a solution, and returns their number.
func (p *path) each(solution []float64, visit func(k int, u, scores []float64)) (k int) {
	rows, cols := p.x.Dims()
	u, scores := make([]float64, cols), make([]float64, rows)
	for ; len(solution) > 0; k++ {
		clear(u)
		end := 2 + 2*int(solution[0])
		for i := 2; i < end; i += 2 {
			u[int(solution[i])] = solution[i+1]
		}
		p.x.Apply(scores, u)
		floats.AddConst(solution[1], scores)
		visit(k, u, scores)
		solution = solution[end:]
	}
	return k
}

// measure returns the greatest ratio of a point's objective to its bound.
func (p *path) measure(solution []float64) (ratio, violation float64) {
	points := p.each(solution, func(k int, u, scores []float64) {
		objective := p.penalties[k].Tau1 * (floats.Norm(u, 1) + p.RidgeRatio*floats.Dot(u, u)/2)
		for i, y := range p.Y {
			value, _ := p.family.value(scores[i], y)
			objective += value
		}
		ratio = max(ratio, objective/p.bounds[k])
	})
	if points < len(p.penalties) {
		return math.Inf(1), 0
	}
	return ratio, 0
}

// dual returns the dual objective at the slopes of the loss, once they have been
// centred and scaled to be feasible. No objective is below it, whatever the scores.
func (p *path) dual(scores []float64, tau float64) (bound float64) {
	_, cols := p.x.Dims()
	slopes, gradient := make([]float64, len(scores)), make([]float64, cols)
	for i, y := range p.Y {
		_, slopes[i] = p.family.value(scores[i], y)
	}
	excess := floats.Sum(slopes) / floats.Norm(slopes, 1)
	for i, s := range slopes {
		slopes[i] -= excess * math.Abs(s)
	}
	p.x.ApplyT(gradient, slopes)
	if p.RidgeRatio == 0 {
		floats.Scale(min(1, tau/floats.Norm(gradient, math.Inf(1))), slopes)
	} else {
		for _, g := range gradient {
			bound -= math.Pow(max(math.Abs(g)-tau, 0), 2) / (2 * p.RidgeRatio * tau)
		}
	}
	for i, s := range slopes {
		bound -= p.family.conjugate(s, p.Y[i])
	}
	return bound
}
