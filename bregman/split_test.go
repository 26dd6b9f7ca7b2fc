package bregman_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func inverse(kind string, side int) bregman.Problem {
	return reference.Inverse(kind, reference.Phantom(side, 3), 3)
}

// solvedBySplit checks that auto gives p to the split Bregman engine, which ends it by itself.
func solvedBySplit(t *testing.T, name string, p bregman.Problem) *bregman.Result {
	t.Helper()
	res, _ := bregman.Solve(t.Context(), p, nil)
	if err := oracle.Check(p, res); err != nil || res.Engine != "split" || len(res.Handovers) > 0 {
		t.Errorf("%s: %s after %v, declined by %v: %v", name, res.Engine, res.Handovers, res.Declined, err)
	}
	return res
}

func TestSplitRestoresImages(t *testing.T) {
	for _, kind := range reference.InverseProblems {
		solvedBySplit(t, kind, inverse(kind, 48))
	}
}

func TestSplitTakesEveryTerm(t *testing.T) {
	const side = 40
	n := side * side
	for name, change := range map[string]func(p *bregman.Problem){
		"a first penalty": func(p *bregman.Problem) { p.Tau1 = 0.003 },
		"a sum": func(p *bregman.Problem) {
			p.A, p.B = ok(linalg.NewTransform(linalg.Cosine, []int{n}, []int{0})), []float64{5}
		},
		"a chain":     func(p *bregman.Problem) { p.D = ok(linalg.NewDifference(n, 1)) },
		"a transform": func(p *bregman.Problem) { p.D = ok(linalg.NewTransform(linalg.Cosine, []int{side, side}, nil)) },
		"uneven bounds": func(p *bregman.Problem) {
			p.Upper = slices.Concat(slices.Repeat([]float64{0.2}, n/2), slices.Repeat([]float64{0.4}, n/2))
		},
		"limits on the steps": func(p *bregman.Problem) {
			rows, _ := p.D.Dims()
			p.G, p.GLower, p.GUpper = p.D, slices.Repeat([]float64{-0.1}, rows), slices.Repeat([]float64{0.1}, rows)
		},
		"a Huber loss": func(p *bregman.Problem) {
			f, _ := loss.SamplesOf(p.F)
			f.Loss = loss.Huber{Delta: 0.015}
			p.F = &f
		},
		"a gradient alone": func(p *bregman.Problem) {
			e := ok(loss.NewEvaluator(p.F))
			p.F = &loss.Func{N: n, Value: e.Value, Gradient: func(g, u []float64) { e.Gradient(g, u) }}
		},
	} {
		p := inverse("mri", side)
		change(&p)
		solvedBySplit(t, name, p)
	}
}

func TestSplitIsBlindToUnits(t *testing.T) {
	want := solvedBySplit(t, "as it is", inverse("deblur", 40))
	for _, unit := range []float64{0x1p-40, 0x1p40} {
		p := inverse("deblur", 40)
		for i, y := range p.F.(*loss.LeastSquares).Y {
			p.F.(*loss.LeastSquares).Y[i] = unit * y
		}
		p.Tau2 *= unit
		got := ok(bregman.Solve(t.Context(), p, nil))
		if got.Engine != "split" || got.Iterations > 2*want.Iterations || math.Abs(got.Objective/(unit*unit)/want.Objective-1) > 1e-9 {
			t.Errorf("in units of %g: %v after %d iterations of %s, want %v after %d", unit, got.Objective, got.Iterations, got.Engine, want.Objective, want.Iterations)
		}
	}
}

func TestSplitStoppedEarlyIsNearAndWithinItsBounds(t *testing.T) {
	p := inverse("deblur", 64)
	p.Lower = make([]float64, 64*64)
	optimum := solvedBySplit(t, "whole", p).Objective
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	res, err := bregman.Solve(ctx, p, &bregman.Settings{Observe: func(state bregman.Progress, u []float64) {
		if value, _ := oracle.Objective(p, u); slices.Min(u) < 0 || math.Abs(value-state.Objective) > 1e-12*value {
			t.Errorf("iteration %d shows a point from %v up, at %v and not %v", state.Iterations, slices.Min(u), value, state.Objective)
		}
		if clear(u); state.Iterations >= 60 { // u is a copy.
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || slices.Min(res.U) < 0 || res.Objective > (1+1e-3)*optimum {
		t.Errorf("%v at %v, where the optimum is %v", err, res.Objective, optimum)
	}
}

func TestSplitSolvesAgainWithTheSameBitsOnAnyThreads(t *testing.T) {
	p := inverse("motion", 192) // Its sweeps have several bands.
	var first *bregman.Result
	for _, threads := range []int{1, 2} {
		solver := ok(bregman.NewSolver(p, &bregman.Settings{Threads: threads}))
		cold := ok(solver.Solve(t.Context()))
		q := p
		q.Tau2 *= 1.1
		err := solver.SetTau(0, q.Tau2)
		warm := ok(solver.Solve(t.Context()))
		if err := errors.Join(err, oracle.Check(q, warm)); err != nil || warm.Engine != "split" || warm.Iterations >= cold.Iterations {
			t.Errorf("%d iterations of %s when warm, and %d when cold: %v", warm.Iterations, warm.Engine, cold.Iterations, err)
		}
		if first == nil {
			first = warm
		} else if !slices.Equal(first.U, warm.U) {
			t.Error("two threads change the solution")
		}
	}
}

// spoilt is an operator whose product, or whose transpose, goes wrong.
type spoilt struct {
	linalg.Operator
	calls, from *int
	skew        float64
}

func (s spoilt) Apply(dst, x []float64) {
	s.Operator.Apply(dst, x)
	if *s.calls++; *s.calls > *s.from {
		dst[3] = math.NaN()
	}
	dst[0] += s.skew * x[1]
}

func TestBadOperatorsAreNamed(t *testing.T) {
	for _, c := range []struct {
		from int
		skew float64
		want string
	}{{0, 0, "leaves NaN"}, {40, 0, "leaves NaN"}, {math.MaxInt, 0.1, "not the transpose"}} {
		for name, spoil := range map[string]func(p *bregman.Problem, bad func(linalg.Operator) linalg.Operator){
			"F.X": func(p *bregman.Problem, bad func(linalg.Operator) linalg.Operator) {
				f := p.F.(*loss.LeastSquares)
				f.X = bad(f.X)
			},
			"D": func(p *bregman.Problem, bad func(linalg.Operator) linalg.Operator) { p.D = bad(p.D) },
			"A: factor 0": func(p *bregman.Problem, bad func(linalg.Operator) linalg.Operator) {
				*p = inverse("mri-exact", 40)
				p.A = ok(linalg.NewProduct(bad(p.A), ok(linalg.NewDiagonal(slices.Repeat([]float64{1}, 40*40)))))
			},
		} {
			p := inverse("deblur", 40)
			spoil(&p, func(op linalg.Operator) linalg.Operator { return spoilt{op, new(int), &c.from, c.skew} })
			_, err := bregman.Solve(t.Context(), p, nil)
			if !errors.Is(err, bregman.ErrInput) || !strings.Contains(err.Error(), name+": ") || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s, from product %d: got %v, want %q", name, c.from, err, c.want)
			}
		}
	}
}

func TestDenseBlocksRunOnRegression(t *testing.T) {
	x, y := counts(12, 40)
	block := ok(linalg.NewDense(x))
	p := bregman.Problem{
		F: &loss.LeastSquares{X: ok(linalg.NewBlockDiagonal(block, block, block)), Y: slices.Concat(y, y[1:], y[:1], y[5:], y[:5])},
		D: ok(linalg.NewGrid([]int{3, 40}, nil)), Tau1: 0.3, Tau2: 0.5,
	}
	res, _ := bregman.Solve(t.Context(), p, nil)
	if err := oracle.Check(p, res); err != nil || res.Engine != "regression" {
		t.Errorf("%s: %v", res.Engine, err)
	}
}

// Photon counts have a loss that is not finite at the cold start, and no curvature where they are zero.
func TestSplitEntersTheDomain(t *testing.T) {
	const side = 40
	y := reference.Phantom(side, 1)
	for i, mean := range y {
		y[i] = math.Floor(20 * mean * (1 + math.Sin(float64(i*i))))
	}
	f := &loss.Func{N: len(y)}
	f.Value = func(u []float64) (sum float64) {
		for i, v := range u {
			if sum += v; y[i] > 0 {
				sum -= y[i] * math.Log(max(v, 0))
			}
		}
		return sum
	}
	f.Gradient = func(g, u []float64) {
		for i, v := range u {
			if g[i] = 1; y[i] > 0 {
				g[i] -= y[i] / v
			}
		}
	}
	solvedBySplit(t, "counts", bregman.Problem{F: f, D: ok(linalg.NewGrid([]int{side, side}, nil)), Tau2: 0.5, Lower: make([]float64, len(y))})
}

func TestStoredChainsAreLeftToAFactorisation(t *testing.T) {
	p := oracle.Plant(1, oracle.Spec{N: 1600, F: "blocks", D: "none", A: "none"}).Problem
	p.D, p.Tau2 = ok(linalg.NewDifference(1600, 20)), 0.1
	if res := ok(bregman.Solve(t.Context(), p, nil)); res.Engine == "split" {
		t.Errorf("the engine is %s", res.Engine)
	}
}
