package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/linalg"
)

func init() {
	main, others := reference.Designs()
	for name, designs := range map[string][]reference.Design{"paths": main, "more-paths": others} {
		suiteMakers[name] = func(o *options, _ *reference.Folder) ([]suite, error) {
			return []suite{pathSuite(designs, o.seeds[0])}, nil
		}
	}
}

func pathSuite(designs []reference.Design, seed uint64) suite {
	s := suite{title: "Synthetic lasso paths of 100 points, judged by the worst point: sbsa is fusedlasso.FitPath"}
	for _, loss := range []fusedlasso.Loss{fusedlasso.Squared, fusedlasso.Logistic} {
		for _, d := range designs {
			s.entries = append(s.entries, entry{fmt.Sprintf("%s/%v", d.Name, loss), func() (*problem, error) {
				x, y := d.Draw(seed, loss == fusedlasso.Logistic)
				return newPath(fusedlasso.Regression{X: x, Y: y, Loss: loss})
			}})
		}
	}
	return s
}

// path is a lasso path. A solution lists, for each point, the number of its
// coefficients that are not zero, the intercept, and then their columns and values in pairs.
type path struct {
	fusedlasso.Regression
	x         linalg.Operator
	penalties []fusedlasso.Penalty
	bounds    []float64 // from below, on each point's objective
}

func newPath(r fusedlasso.Regression) (*problem, error) {
	p := &path{Regression: r}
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
		objective := p.penalties[k].Tau1 * floats.Norm(u, 1)
		for i, y := range p.Y {
			if p.Loss == fusedlasso.Squared {
				objective += (y - scores[i]) * (y - scores[i]) / 2
			} else {
				objective += math.Log1p(math.Exp(-y * scores[i]))
			}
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
		if slopes[i] = y - scores[i]; p.Loss == fusedlasso.Logistic {
			slopes[i] = y / (1 + math.Exp(y*scores[i]))
		}
	}
	excess := floats.Sum(slopes) / floats.Norm(slopes, 1)
	for i, s := range slopes {
		slopes[i] -= excess * math.Abs(s)
	}
	p.x.ApplyT(gradient, slopes)
	floats.Scale(min(1, tau/floats.Norm(gradient, math.Inf(1))), slopes)
	for i, s := range slopes {
		if q := math.Abs(s); p.Loss == fusedlasso.Squared {
			bound += s * (p.Y[i] - s/2)
		} else if q > 0 {
			bound -= q*math.Log(q) + (1-q)*math.Log1p(-q)
		}
	}
	return bound
}
