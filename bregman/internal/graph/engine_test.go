package graph_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

var errDeclined = errors.New("another engine took the problem")

// denoise solves c and has the oracle judge it. The general engine may not cover for this one.
func denoise(t *testing.T, c oracle.Case) (*bregman.Result, error) {
	t.Helper()
	res, err := bregman.Solve(t.Context(), c.Problem, nil)
	switch {
	case res != nil && len(res.Handovers) > 0 && res.Handovers[0].Engine == "graph":
		return nil, errors.New(res.Handovers[0].Reason)
	case res != nil && res.Engine != "graph":
		return nil, errDeclined
	}
	return res, errors.Join(err, oracle.Check(c.Problem, res))
}

func denoising(d linalg.Operator) bregman.Problem {
	_, n := d.Dims()
	return bregman.Problem{F: &loss.LeastSquares{Y: oracle.Steps(n, 0.5)}, D: d, Tau1: 0.1, Tau2: 0.3}
}

func curvatures(f loss.Function) []float64 {
	if quadratic, ok := f.(*loss.Quadratic); ok {
		return quadratic.Q.(*linalg.Diagonal).Diag()
	}
	return f.(*loss.LeastSquares).Weights
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func trials(short uint64) uint64 {
	if os.Getenv("SBSA_LONG") == "1" {
		return 20 * short
	}
	return short
}

// unevenSignal returns a chain, an image or a masked volume. Each of the data, their
// weights and the penalties' weights may span 16 orders, by entry or by region.
func unevenSignal(seed uint64) oracle.Case {
	r := rand.New(rand.NewPCG(seed, 7))
	d := []linalg.Operator{
		must(linalg.NewDifference(2+r.IntN(400), 1)), must(linalg.NewGrid([]int{2 + r.IntN(20), 2 + r.IntN(20)}, nil)), oracle.Islands(),
	}[seed%3]
	rows, n := d.Dims()
	name := fmt.Sprintf("seed %d, %T", seed, d)
	sizes := func(what string, n int) []float64 {
		orders, region := []float64{0, 0, 6, 16}[r.IntN(4)], []int{1, 40}[r.IntN(2)]
		name += fmt.Sprintf(", %s over %g orders by %d", what, orders, region)
		v := make([]float64, n)
		for i := range v {
			if v[i] = math.Pow(10, orders*(r.Float64()-0.5)); i%region != 0 {
				v[i] = v[i-1]
			}
		}
		return v
	}
	unit, mass := math.Pow(10, float64(r.IntN(17)-8)), math.Pow(10, float64(r.IntN(17)-8))
	f := &loss.LeastSquares{Y: sizes("data", n), Weights: sizes("weights", n)}
	offset := []float64{0, 0, 1e6}[r.IntN(3)]
	for i, v := range oracle.Steps(n, 0.5) {
		f.Y[i], f.Weights[i] = unit*(f.Y[i]*v+offset), mass*f.Weights[i]
	}
	p := bregman.Problem{F: f, D: d, Tau2: unit * mass * math.Pow(10, 4*r.Float64()-2), Weights2: sizes("ties", rows)}
	if r.IntN(3) == 0 {
		p.Tau1, p.Weights1 = 0.3*unit*mass, sizes("zeros", n)
	}
	if r.IntN(4) == 0 {
		p.Lower, p.Upper = slices.Repeat([]float64{unit * (offset - 0.7)}, n), slices.Repeat([]float64{unit * (offset + 0.8)}, n)
	}
	return oracle.Case{Name: name, Problem: p}
}

func TestDenoiserInAnyUnits(t *testing.T) {
	for seed := range trials(240) {
		c := unevenSignal(seed)
		if _, err := denoise(t, c); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
}

// Short of one edge, a ring is a path. With it, only the cuts can take it.
func TestDenoiserTakesPathsInAnyOrder(t *testing.T) {
	for seed := range trials(60) {
		r := rand.New(rand.NewPCG(seed, 9))
		order := r.Perm(3 + r.IntN(40))
		var edges []linalg.Edge
		for k, i := range order {
			if seed%4 == 0 || r.IntN(6) > 0 {
				edges = append(edges, linalg.Edge{From: i, To: order[(k+1)%len(order)], Weight: r.NormFloat64()})
			}
		}
		c := oracle.Case{Name: fmt.Sprint("seed ", seed), Problem: denoising(must(linalg.NewGraph(len(order)+2, edges)))}
		if _, err := denoise(t, c); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
	}
}

func TestDenoiserFillsInMissingData(t *testing.T) {
	for seed := range trials(60) {
		r := rand.New(rand.NewPCG(seed, 8))
		p := denoising([]linalg.Operator{must(linalg.NewDifference(900, 1)), must(linalg.NewGrid([]int{30, 30}, nil))}[seed%2])
		f, share, gap := p.F.(*loss.LeastSquares), r.Float64()*0.9, []int{1, 7, 100}[r.IntN(3)]
		f.Weights = make([]float64, len(f.Y))
		for i := range f.Weights {
			if i%gap != 0 {
				f.Weights[i] = f.Weights[i-1]
			} else if i == 700 || r.Float64() > share {
				f.Weights[i] = 1
			}
			if f.Y[i] += 100 * float64(seed%3); f.Weights[i] == 0 {
				f.Y[i] = 0
			}
		}
		p.Tau1, p.Tau2 = 0.1*float64(r.IntN(2)), math.Pow(10, 4*r.Float64()-3)
		if _, err := denoise(t, oracle.Case{Name: fmt.Sprint("seed ", seed), Problem: p}); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestDenoiserFindsPlantedOptima(t *testing.T) {
	var taken uint64
	for seed := range trials(1500) {
		spec := oracle.RandomSpec(seed, 300)
		spec.F, spec.D, spec.A, spec.MatrixFree = []string{"denoising", "diagonal"}[seed/6%2], oracle.Graphs[seed%6], "none", false
		c := oracle.Plant(seed, spec)
		res, err := denoise(t, c)
		if errors.Is(err, errDeclined) {
			continue
		} else if slices.Contains(curvatures(c.Problem.F), 0) { // the solution need not be unique
			if err != nil {
				t.Errorf("%s: %v", c.Name, err)
			}
			continue
		}
		if taken++; err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		for i, want := range c.U {
			if math.Abs(res.U[i]-want) > 1e-9 {
				t.Fatalf("%s: u[%d] = %g, want %g", c.Name, i, res.U[i], want)
			}
		}
	}
	if taken < trials(1500)/4 {
		t.Errorf("only %d problems went to the denoiser", taken)
	}
}

func TestExtremeDataAreDenoisedDirectly(t *testing.T) {
	for _, d := range []linalg.Operator{must(linalg.NewDifference(3000, 1)), must(linalg.NewGrid([]int{50, 60}, nil))} {
		for _, c := range []struct{ offset, tau2, spread float64 }{{1e6, 1, 0}, {0, 1e-12, 0}, {0, 1e15, 0}, {0, 1, 9}, {1e6, 1, 3}} {
			f := &loss.LeastSquares{Y: oracle.Steps(3000, 0.5), Weights: make([]float64, 3000)}
			floats.AddConst(c.offset, f.Y)
			for i := range f.Weights {
				f.Weights[i] = math.Pow(10, c.spread*(float64(i*7%10)/9-0.5))
			}
			if _, err := denoise(t, oracle.Case{Problem: bregman.Problem{F: f, D: d, Tau2: c.tau2}}); err != nil {
				t.Errorf("%T, %+v: %v", d, c, err)
			}
		}
	}
}
